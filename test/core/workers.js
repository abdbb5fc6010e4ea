// Three workers open one shared tree. One is terminated while it works; the others must agree.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { KdTree } from 'orthant';
import { makePoints } from '../support/points.js';

const queries = Float64Array.from(makePoints(50_000, 3, 2).flat());

if (isMainThread) {
  const tree = new KdTree(makePoints(20_000, 3, 1), { shared: true });
  const [doomed, ...others] = [true, false, false].map(
    (endless) =>
      new Worker(new URL(import.meta.url), { workerData: { bytes: tree.toBytes(), endless } }),
  );
  const answers = Promise.all(others.map((worker) => once(worker, 'message')));
  await once(doomed, 'message');
  await doomed.terminate();
  const { ids } = tree.nearestBatch(queries);
  console.log(...(await answers).map(([theirs]) => ids.every((id, row) => id === theirs[row])));
} else {
  const tree = KdTree.fromBytes(workerData.bytes);
  do {
    const running = tree.withinBatchAsync(queries, 0.1);
    parentPort.postMessage((await tree.nearestBatchAsync(queries)).ids);
    await running;
  } while (workerData.endless);
}
