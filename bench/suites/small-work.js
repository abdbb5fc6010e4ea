// Work so small that the cost of a call shows: single queries, tiny async batches, and two threads.
import { execFileSync } from 'node:child_process';
import KDBush from 'kdbush';
import { Capt, KdTree, MeshBvh, RTree } from '../../bundles/node/index.mjs';
import { toRows, uniform } from '../harness/data.js';
import { checkAgreement, milliseconds, perCall, RUNS } from '../harness/timing.js';

const QUERIES = 100_000;

function singleNearest(report) {
  const tree = new KdTree(uniform(Float64Array, 100, 2, 1), { dimensions: 2 });
  const queries = toRows(uniform(Float64Array, 1000, 2, 2), 2);
  const limited = { maxDistance: 1 };
  for (const [work, ask] of [
    ['100 points: one nearest', (query) => tree.nearest(query).id],
    ['100 points: one nearest, with an option', (query) => tree.nearest(query, limited).id],
  ])
    report.row({ work, unit: 'ns', value: perCall(queries, ask).value });
}

function singleWithin(report, size) {
  const points = uniform(Float64Array, size, 2, 1);
  const queries = toRows(uniform(Float64Array, QUERIES, 2, 2), 2);
  const radius = Math.sqrt(5 / size / Math.PI);
  const [theirs] = [16, 64]
    .map((nodeSize) => {
      const kdbush = new KDBush(size, nodeSize);
      for (const [x, y] of toRows(points, 2)) kdbush.add(x, y);
      kdbush.finish();
      return perCall(queries, (query) => kdbush.within(query[0], query[1], radius).length);
    })
    .sort((a, b) => a.value - b.value);
  const tree = new KdTree(points, { dimensions: 2 });
  const unsorted = { sorted: false };
  const { value, answers } = perCall(
    queries,
    (query) => tree.within(query, radius, unsorted).length,
  );
  checkAgreement('kdbush', theirs.answers, answers);
  report.row({
    work: `${size.toLocaleString('en-US')} points: one within, 5 hits`,
    unit: 'ns',
    value,
    peers: [{ name: 'kdbush', value: theirs.value, target: 1.5 }],
  });
}

async function tinyAsync(report) {
  const tree = new KdTree(uniform(Float32Array, 100_000, 3, 1), { dimensions: 3 });
  const batches = Array.from({ length: 10_000 }, (_, seed) => uniform(Float32Array, 8, 3, seed));
  const plain = milliseconds(() => batches.forEach((batch) => tree.nearestBatch(batch)));
  let best = Infinity;
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    for (const batch of batches) await tree.nearestBatchAsync(batch);
    best = Math.min(best, performance.now() - start);
  }
  const work = 'nearestBatchAsync of 8 queries';
  report.ceiling({ work, unit: 'x the plain call', value: best / plain, most: 2 });
}

/** Each gives an index, a method, and what makes its arguments for any number of queries. */
const BATCHES = {
  'KdTree, nearest'() {
    const tree = new KdTree(uniform(Float32Array, 100_000, 3, 1), { dimensions: 3 });
    return [tree, 'nearestBatch', (count) => [uniform(Float32Array, count, 3, 2)]];
  },
  'RTree, intersecting'() {
    const boxes = (count, seed, side) =>
      Float64Array.from(
        toRows(uniform(Float64Array, count, 2, seed), 2).flatMap(([x, y]) => [
          x,
          y,
          x + side,
          y + side,
        ]),
      );
    const tree = new RTree(boxes(100_000, 1, 0.002), { dimensions: 2 });
    return [tree, 'intersectingBatch', (count) => [boxes(count, 2, 0.005)]];
  },
  'Capt, spheres'() {
    const points = uniform(Float32Array, 10_000, 3, 1);
    const capt = new Capt(points, { dimensions: 3, radiusRange: [0.01, 0.03] });
    return [capt, 'collidesBatch', (count) => [uniform(Float32Array, count, 3, 2), 0.02]];
  },
  'MeshBvh, rays'() {
    const corners = uniform(Float32Array, 20_000, 3, 1);
    const positions = uniform(Float32Array, 60_000, 3, 3).map(
      (share, at) => corners[3 * Math.floor(at / 9) + (at % 3)] + 0.03 * share,
    );
    return [
      new MeshBvh({ positions }),
      'castRayBatch',
      (count) => [uniform(Float32Array, count, 6, 2)],
    ];
  },
};

/** The median time of `work`, with a pause of so many milliseconds before each run. */
function medianTime(work, pause) {
  const times = Array.from({ length: 101 }, () => {
    const rested = performance.now() + pause;
    while (performance.now() < rested);
    const start = performance.now();
    work();
    return performance.now() - start;
  });
  return times.sort((a, b) => a - b)[50];
}

function twoThreads(report, name) {
  const [index, method, argumentsFor] = BATCHES[name]();
  const timerFor = (count) => {
    const given = argumentsFor(count);
    const out = index[method](...given);
    return (threads, pause = 0) =>
      medianTime(() => index[method](...given, { threads, out }), pause);
  };
  const time = timerFor(Math.round(2000 / timerFor(2000)(1)));
  const row = (when, pause, target) =>
    report.row({
      work: `${name}: 1 ms of work on two threads, ${when}`,
      unit: 'ms',
      value: time(2, pause),
      peers: [{ name: 'one thread', value: time(1, pause), target }],
    });
  row('batch after batch', 0, 1.6);
  row('after the helper has fallen asleep', 1, 1);
}

function importing(report) {
  const script = `const start = performance.now();
    await import('orthant');
    console.log(performance.now() - start);`;
  const options = { cwd: new URL('../..', import.meta.url), encoding: 'utf8' };
  const times = Array.from({ length: 4 * RUNS }, () =>
    Number(execFileSync(process.execPath, ['--input-type=module', '-e', script], options)),
  );
  report.ceiling({ work: "import 'orthant'", unit: 'ms', value: Math.min(...times), most: 30 });
}

export default async function (report) {
  if (report.wants('one nearest')) singleNearest(report);
  if (report.wants('one within'))
    for (const size of [100, 1000, 10_000]) singleWithin(report, size);
  if (report.wants('import')) importing(report);
  if (report.wants('async')) await tinyAsync(report);
  if (report.wants('two threads'))
    for (const name of Object.keys(BATCHES)) twoThreads(report, name);
}
