// Every threaded path of every index at once: builds, batches, changes under an async batch, and
// four workers on one shared block while a fifth is terminated. ThreadSanitizer runs this too.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { catalog, classes } from './catalog.js';

const ITEMS = 3000;
const QUERIES = 600;

function runBatch(entry, index, suffix, options) {
  const { method, args } = entry.batch(QUERIES, 2);
  return index[method + suffix](...args, options);
}

async function exerciseThreads(entry) {
  const options = { ...entry.options, threads: 3 };
  const data = entry.data(ITEMS, 1);
  const building = entry.Index.buildAsync(data, options);
  const expected = runBatch(entry, new entry.Index(data, { ...options, threads: 1 }), '', {
    threads: 1,
  });
  const index = await building;
  const running = [1, 2].map((threads) => runBatch(entry, index, 'Async', { threads }));
  assert.deepEqual(runBatch(entry, index, '', { threads: 3 }), expected, entry.name);
  // A batch that meets a change finishes on the old contents.
  await new Promise(setImmediate);
  entry.explore(index);
  for (const result of await Promise.all(running)) assert.deepEqual(result, expected, entry.name);
}

/** The queries of a k-d tree about its own points, whose threads write to one result. */
async function exerciseCloud(entry) {
  const index = new entry.Index(entry.data(ITEMS, 1), entry.options);
  const calls = { neighborGraph: [8], pairsWithin: [0.2], normals: [] };
  for (const [method, args] of Object.entries(calls)) {
    const expected = index[method](...args, { threads: 1 });
    const running = index[`${method}Async`](...args, { threads: 2 });
    assert.deepEqual(index[method](...args, { threads: 3 }), expected, method);
    assert.deepEqual(await running, expected, method);
  }
  const cluster = (threads) => index.clustersAsync(0.2, { minPoints: 4, threads });
  assert.deepEqual(...(await Promise.all([cluster(1), cluster(2)])));
}

async function exerciseWorkers() {
  const indexes = classes.map(
    (entry) => new entry.Index(entry.data(ITEMS, 1), { ...entry.options, shared: true }),
  );
  const blocks = indexes.map((index) => index.toBytes());
  const start = (endless) =>
    new Worker(new URL(import.meta.url), { workerData: { blocks, endless } });
  const answers = Promise.all([1, 2, 3, 4].map(() => once(start(false), 'message')));
  const doomed = start(true);
  await once(doomed, 'message');
  await doomed.terminate();
  const expected = classes.map((entry, at) => runBatch(entry, indexes[at], ''));
  for (const [theirs] of await answers) assert.deepEqual(theirs, expected);
}

async function work({ blocks, endless }) {
  const indexes = classes.map(({ Index }, at) => Index.fromBytes(blocks[at]));
  indexes.forEach((index, at) =>
    assert.equal(index.toBytes().buffer, blocks[at].buffer, `${classes[at].name} was copied`),
  );
  const runAll = () =>
    Promise.all(classes.map((entry, at) => runBatch(entry, indexes[at], 'Async', { threads: 2 })));
  if (!endless) return parentPort.postMessage(await runAll());
  for (;;) {
    const running = runAll();
    setImmediate(() => parentPort.postMessage('working'));
    await running;
  }
}

if (isMainThread) {
  for (const entry of catalog) await exerciseThreads(entry);
  await exerciseCloud(catalog.find(({ name }) => name === 'kd-tree-float32-3d'));
  await exerciseWorkers();
  console.log(`threads: ${catalog.length + classes.length} passed, 0 failed`);
} else {
  await work(workerData);
}
