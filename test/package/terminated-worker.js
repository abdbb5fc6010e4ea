// Ends workers in the middle of their async builds and batches, which must not end the process.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { KdTree } from 'orthant';

if (isMainThread) {
  for (let round = 0; round < 12; round++) {
    const worker = new Worker(new URL(import.meta.url));
    await once(worker, 'message');
    await new Promise((resolve) => setTimeout(resolve, 9 * round));
    await worker.terminate();
  }
  // Long enough for work that outlived its worker to touch freed memory.
  await new Promise((resolve) => setTimeout(resolve, 500));
  console.log('survived');
} else {
  const points = Float32Array.from({ length: 1_500_000 }, (_, at) => Math.sin(at * at));
  const tree = new KdTree(points, { dimensions: 3 });
  parentPort.postMessage('working');
  for (;;)
    await Promise.all([
      KdTree.buildAsync(points, { dimensions: 3 }),
      tree.withinBatchAsync(points, 0.01),
    ]);
}
