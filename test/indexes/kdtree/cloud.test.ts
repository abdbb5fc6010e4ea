import { isDeepStrictEqual } from 'node:util';
import { GeoIndex, KdTree, NO_ID } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { clustersModel, graphModel, idsWithin, pairsModel } from '../../support/cloud-model.js';
import { expectError } from '../../support/expectations.js';
import { chordOracle, makePositions } from '../../support/globe.js';
import { makePoints } from '../../support/points.js';
import { metricModel, scan } from '../../support/scan.js';

const SEED = Number(process.env.ORTHANT_TEST_SEED ?? 1);

/** `toEqual` is slow on long typed arrays, so it only explains a difference. */
function expectSame(actual, expected, label) {
  if (!isDeepStrictEqual(actual, expected)) expect(actual, label).toStrictEqual(expected);
}

function treeCase(count, dimensions, shape, precision, metric = 'euclidean', change = (x) => x) {
  const model = metricModel(metric, precision);
  return {
    name: `${count} ${shape} points in ${dimensions} axes, ${precision}, ${JSON.stringify(metric)}`,
    points: makePoints(count, dimensions, SEED, shape).map((point) => point.map(change)),
    make: (points, backend) => new KdTree(points, { backend, precision, metric }),
    oracle: (points, query) => scan(points, query, model),
  };
}

/** Far apart, and a few units from a lattice, so that float64 cannot order their distances. */
const spread = (value, axis) => (axis === 0 ? Math.floor(value) * 7e8 : Math.round(value * 10));

const CASES = [
  treeCase(1, 3, 'uniform', 'float64'),
  treeCase(33, 2, 'uniform', 'float32'),
  treeCase(300, 3, 'uniform', 'float32'),
  treeCase(300, 2, 'tenths', 'float64'),
  treeCase(300, 3, 'lattice', 'float32'),
  treeCase(150, 3, 'clustered', 'float64'),
  treeCase(150, 2, 'scales', 'float64'),
  treeCase(150, 5, 'tenths', 'float32'),
  treeCase(150, 1, 'offset', 'float64'),
  treeCase(150, 2, 'tenths', 'float32', 'manhattan'),
  treeCase(150, 3, 'tenths', 'float64', 'chebyshev'),
  treeCase(70, 2, 'lattice', 'int32', { minkowski: 3 }, (value) => value * 1e5),
  treeCase(150, 3, 'tenths', 'int32', 'euclidean', (value) => Math.round(value * 10)),
  treeCase(100, 2, 'tenths', 'int32', 'euclidean', spread),
  treeCase(300, 2, 'uniform', 'float32', { weights: [3, 0.5], periods: [0.7, 2] }),
  {
    name: 'positions on the globe',
    points: makePositions(150, SEED, 'globe'),
    make: (points, backend) => new GeoIndex(points, { backend }),
    oracle: chordOracle,
  },
];

describe.each(CASES)('a cloud of $name', ({ points, make, oracle }) => {
  const near = points.map((point) => oracle(points, point));
  const indexes = backends.map((backend) => make(points, backend));
  // Distances that occur, so that the bounds are put to the test.
  const radii = [0, 2, 9, points.length >> 1].map(
    (rank) => near[0].at(rank % points.length).distance,
  );
  const mask = Uint8Array.from(points, (_, id) => id % 3);

  function expectEverywhere(method, args, options, expected) {
    for (const index of indexes) {
      for (const threads of index.backend.name === 'js' ? [1] : [1, 3]) {
        const label = `${index.backend.name} ${JSON.stringify([args.at(-1), options.minPoints])}`;
        expectSame(index[method](...args, { ...options, threads }), expected, label);
      }
    }
    const running = indexes[0][`${method}Async`](...args, options);
    return running.then((found) => expectSame(found, expected));
  }

  it('has the neighbour graph of a scan', async () => {
    for (const k of [0, 1, 7, 45])
      await expectEverywhere('neighborGraph', [k], {}, graphModel(near, k));
    for (const limits of [{ maxDistance: radii[2] }, { mask }])
      await expectEverywhere('neighborGraph', [6], limits, graphModel(near, 6, limits));
  });

  it('has the pairs and counts of a scan', async () => {
    for (const radius of radii) {
      await expectEverywhere('pairsWithin', [radius], {}, pairsModel(near, radius));
      const within = idsWithin(near, radius);
      const counts = (keep) => Uint32Array.from(within, (ids) => ids.filter(keep).length);
      await expectEverywhere(
        'countWithinBatch',
        [points, radius],
        {},
        counts(() => true),
      );
      await expectEverywhere(
        'countWithinBatch',
        [points, radius],
        { mask },
        counts((id) => mask[id]),
      );
    }
  });

  it('has the clusters of plain DBSCAN', async () => {
    for (const radius of [...radii, Infinity]) {
      for (const minPoints of [1, 4, 11, points.length >> 1 || 2]) {
        const expected = clustersModel(near, radius, minPoints);
        await expectEverywhere('clusters', [radius], { minPoints }, expected);
      }
    }
  });
});

describe.each(backends)('clouds on %s', (backend) => {
  const square = [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
  ];

  it('agree with plain batches in a tree of several levels', () => {
    // A sheet of uneven density, a heap of equal points, and a few that are far from all.
    const points = makePoints(5000, 3, SEED).map(([x, y, z], id) =>
      id % 9 === 0
        ? [0.5, 0.5, 0]
        : id % 500 === 1
          ? [x * 50, y * 50, z * 50]
          : [x ** 3, y, z / 100],
    );
    const tree = new KdTree(points, { backend, precision: 'float32' });
    const { offsets, ids, distances } = tree.withinBatch(points, 0.025);
    const listed = (id) => Array.from(ids.subarray(offsets[id], offsets[id + 1]));
    const near = points.map((_, own) =>
      listed(own).map((id, at) => ({ id, distance: distances[offsets[own] + at] })),
    );
    for (const minPoints of [1, 5])
      expectSame(tree.clusters(0.025, { minPoints }), clustersModel(near, 0.025, minPoints));
    expectSame(tree.pairsWithin(0.025), pairsModel(near, 0.025));
    // A mask that hides nothing takes the way of `kNearestBatch`.
    const mask = new Uint8Array(points.length).fill(1);
    for (const k of backend === 'js' ? [20] : [20, 150, 210])
      expectSame(tree.neighborGraph(k), tree.neighborGraph(k, { mask }));
  });

  it('cluster masses of pairs without listing them', () => {
    const count = 100_000;
    const equal = new KdTree(new Float32Array(3 * count), { backend, dimensions: 3 });
    const line = new KdTree(
      Float64Array.from({ length: count }, (_, id) => id),
      { backend, dimensions: 1 },
    );
    const one = { labels: new Int32Array(count), count: 1 };
    expectSame(equal.clusters(0, { minPoints: 10 }), one);
    expectSame(line.clusters(count / 3, { minPoints: 10 }), one);
    expect([...equal.neighborGraph(2).ids.subarray(0, 8)]).toEqual([1, 2, 0, 2, 0, 1, 0, 1]);
    expectError(() => equal.neighborGraph(3000), RangeError, 'ERR_TOO_LARGE');
    if (backend !== 'js')
      expectError(() => equal.pairsWithin(0), RangeError, 'ERR_TOO_LARGE', /pairs/);
  });

  it('give a border point to its nearest core point, the lowest id of equals', () => {
    const labelOf = (border) => {
      const points = [20, 21, 22, 23, 0, -1, -2, -3, border].map((x) => [x]);
      return new KdTree(points, { backend }).clusters(10.5, { minPoints: 4 }).labels[8];
    };
    expect([9.6, 10, 10.4, 40].map(labelOf)).toEqual([1, 0, 0, -1]);
  });

  it('of no points are empty', async () => {
    for (const index of [new KdTree([], { backend }), new GeoIndex([], { backend })]) {
      expect(index.neighborGraph(Infinity).ids).toHaveLength(0);
      expect(index.neighborGraph(3, { epsilon: 1 }).ids).toHaveLength(0);
      expect(await index.pairsWithinAsync(1)).toHaveLength(0);
      expect([...index.countWithinBatch(square, 1)]).toEqual([0, 0, 0, 0]);
      expect(index.clusters(1)).toEqual({ labels: new Int32Array(0), count: 0 });
    }
  });

  it('fill `out`, and pad a row that has too few', async () => {
    const tree = new KdTree(square, { backend });
    const out = { ids: new Uint32Array(20), distances: new Float64Array(20) };
    const { ids } = await tree.neighborGraphAsync(4, { out });
    expect(ids.buffer).toBe(out.ids.buffer);
    expect([...ids.subarray(0, 4)]).toEqual([1, 2, 3, NO_ID]);
    expect(tree.neighborGraph(Infinity).ids).toHaveLength(12);
    expect(tree.countWithinBatch(square, 9, { out: out.ids, maxDistance: 1 })).toHaveLength(4);
    expect([...out.ids.subarray(0, 4)]).toEqual([3, 3, 3, 3]);
  });

  it('refuse bad arguments, and stop at a signal', async () => {
    const tree = new KdTree(square, { backend });
    const calls = {
      neighborGraph: [1],
      pairsWithin: [1],
      countWithinBatch: [square, 1],
      clusters: [1],
    };
    for (const [method, args] of Object.entries(calls)) {
      expectError(() => tree[method](...args, { surprise: 1 }), TypeError, 'ERR_UNKNOWN_OPTION');
      expectError(() => tree[method](...args, { threads: 0 }), RangeError, 'ERR_OUT_OF_RANGE');
      expectError(() => tree[method](...args.with(-1, -1)), RangeError, 'ERR_OUT_OF_RANGE');
      expectError(() => tree[method](...args.slice(0, -1)), TypeError, 'ERR_INVALID_TYPE');
      await expect(tree[`${method}Async`](...args.with(-1, NaN))).rejects.toThrow(RangeError);
      const controller = new AbortController();
      const running = tree[`${method}Async`](...args, { signal: controller.signal });
      controller.abort(new Error('enough'));
      await expect(running).rejects.toThrow('enough');
    }
    expectError(
      () => tree.clusters(1, { minPoints: 0 }),
      RangeError,
      'ERR_OUT_OF_RANGE',
      /minPoints/,
    );
  });
});
