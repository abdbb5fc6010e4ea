import { deepStrictEqual as same } from 'node:assert';
import { FormatError } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from './backends.js';
import { expectError } from './expectations.js';
import { describeNeighborCases } from './neighbor-cases.js';
import { describeIntegers, describeMetric, describeMetrics } from './neighbor-metrics.js';
import { describeNeighbors, pointScenes } from './neighbor-suite.js';
import { makePoints } from './points.js';
import { angularModel, euclideanModel } from './scan.js';
import { describeStorage } from './stored-suite.js';

/** Enough points and queries that batches travel in packets, on data that is hard for the sieve. */
function describePackets(Tree) {
  const cases = [
    ['float64', 'uniform', 1],
    ['float32', 'uniform', 1],
    ['float64', 'lattice', 1],
    ['float32', 'offset', 1],
    ['float64', 'clustered', 1],
    ['float64', 'uniform', 4e18],
    ['float64', 'uniform', 1e-22],
    ['float32', 'uniform', 1e17],
    ['float32', 'uniform', 1e-21],
  ];
  it.each(cases)(
    'answers batches as single queries: %s, %s, times %d',
    (precision, shape, scale) => {
      const make = (count, seed) =>
        makePoints(count, 13, seed, shape).map((point) => point.map((value) => value * scale));
      const [points, queries] = [make(2500, 1), make(70, 2)];
      const mask = Uint8Array.from(points, (_, id) => +(id % 50 !== 0));
      const filter = (id) => mask[id] !== 0;
      const idsOf = (lists) => Uint32Array.from(lists.flat(), ({ id }) => id);
      for (const backend of backends.filter((name) => name !== 'js')) {
        const tree = new Tree(points, { precision, backend });
        const nearest = queries.map((query) => tree.kNearest(query, 5, { filter }));
        same(tree.kNearestBatch(queries, 5, { mask, threads: 1 }).ids, idsOf(nearest));
        const radius = nearest[9][4].distance;
        const within = queries.map((query) => tree.within(query, radius));
        same(tree.withinBatch(queries, radius, { threads: 1 }).ids, idsOf(within));
      }
    },
  );
}

/** What `BallTree` and `VpTree` both promise for points. */
export function describeMetricTree(Tree) {
  const { name } = Tree;
  const create = (items, options) => new Tree(items, options);

  for (const precision of ['float32', 'float64']) {
    describeNeighbors(`${name} in ${precision}`, {
      create: (items, options) => create(items, { ...options, precision }),
      scenes: pointScenes({
        dimensions: [1, 2, 3, 17],
        counts: [0, 1, 32, 33, 257, 700],
        brief: true,
      }),
      model: euclideanModel(precision),
      runs: 6,
    });
    describeMetric(name, create, 'hamming', precision, {
      shapes: ['lattice'],
      dimensions: [3, 20],
    });
  }
  describeNeighbors(`${name} with angles`, {
    create: (items, options) => create(items, { ...options, metric: 'angular' }),
    scenes: pointScenes({
      shapes: ['uniform'],
      dimensions: [4, 12],
      counts: [40, 300],
      brief: true,
    }),
    model: angularModel,
    tolerance: 1e-12,
    runs: 3,
  });
  for (const suite of [describeNeighborCases, describeMetrics, describeIntegers])
    suite(name, create);
  describeStorage(Tree, {
    data: (count) => makePoints(count, 3, count, 'tenths'),
    options: { dimensions: 3 },
    ask: (tree) => [tree.kNearest([1, 1, 1], 20, { epsilon: 1 }), tree.within([2, 0, 1], 0.7)],
  });

  describe(name, () => {
    describePackets(Tree);

    it.each(['euclidean', 'manhattan', 'hamming', 'angular', { minkowski: 3 }])(
      'builds the same valid bytes on every backend with %j',
      (metric) => {
        const points = makePoints(600, 5, 3, 'tenths');
        for (const precision of ['float32', 'float64']) {
          const [first, ...rest] = backends.map((backend) =>
            create(points, { metric, precision, backend }).toBytes(),
          );
          for (const bytes of rest) same(bytes, first);
          expect(Tree.fromBytes(first).size).toBe(600);
        }
      },
    );

    it('notices a point that has left its bounds', () => {
      const bytes = create(makePoints(64, 2, 1), {}).toBytes();
      const tree = Tree.fromBytes(bytes);
      new Float64Array(bytes.buffer)[bytes.length / 8 - 17] = 50;
      expectError(() => tree.validate(), FormatError, 'ERR_FORMAT', /enclose/);
    });

    it.each(backends)('measures angles of any length of vector on %s', (backend) => {
      const points = [
        [0, 5],
        [3, 3],
        [-7, -7],
        [1, 1],
        [2, 0],
      ];
      for (const precision of ['float32', 'float64', 'int32']) {
        const tree = create(points, { metric: 'angular', precision, backend });
        const found = tree.kNearest([1e-30, 1e-30], 5);
        expect(found.map(({ id }) => id)).toEqual([1, 3, 0, 4, 2]);
        expect([0, 1, 4].map((rank) => found[rank].distance)).toEqual([0, 0, Math.PI]);
        expect(found[2].distance).toBeCloseTo(Math.PI / 4, 6);
        expect(tree.countWithin([1, 1], found[2].distance)).toBe(4);
        expect(tree.countWithin([1, 1], 3.1415926)).toBe(4);
        expect(Tree.fromBytes(tree.toBytes()).countWithin([1, 1], Math.PI)).toBe(5);
        const refuses = (action, message) =>
          expectError(action, RangeError, 'ERR_OUT_OF_RANGE', message);
        refuses(() => tree.nearest([0, 0]), /query is the zero vector/);
        refuses(() => tree.nearestBatch([1, 1, 0, 0]), /queries row 1 is the zero/);
        refuses(() => create([...points, [0, 0]], { metric: 'angular' }), /data row 5 is the zero/);
      }
    });
  });
}
