import { deepStrictEqual as same } from 'node:assert';
import fc from 'fast-check';
import { BallTree, FormatError, KdTree, MutableKdTree, RTree, VpTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { seal } from '../../../dist/core/bytes/header.js';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { makePoints, SHAPES } from '../../support/points.js';
import { metricModel, scan } from '../../support/scan.js';

const TURN = 2 * Math.PI;

/** Grows, shrinks and is saved, so that the weights must move from block to block. */
function churned(points, options) {
  const tree = new MutableKdTree([], options);
  tree.addAll(points);
  tree.clear();
  for (const point of points) tree.add(point);
  tree.removeAll(tree.addAll([...points, ...points, ...points]));
  return MutableKdTree.fromBytes(tree.clone().toBytes(), { backend: options.backend });
}

it('weights and periods give the answers of a scan', () => {
  const axis = fc.tuple(
    fc.constantFrom(1, 0, 0.3, 7, 1e-3),
    fc.constantFrom(Infinity, TURN, 2, 0.4, 1e-3),
  );
  const scenes = fc.record({
    axes: fc.array(axis, { minLength: 1, maxLength: 7 }),
    precision: fc.constantFrom('float32', 'float64'),
    shape: fc.constantFrom(...Object.keys(SHAPES).filter((name) => name !== 'scales')),
    count: fc.constantFrom(1, 40, 500),
    seed: fc.nat(),
  });
  const check = ({ axes, precision, shape, count, seed }) => {
    const metric = {
      weights: axes.map(([weight]) => weight),
      periods: axes.map(([, period]) => period),
    };
    const points = makePoints(count, axes.length, seed, shape);
    const queries = [...makePoints(5, axes.length, seed + 1, shape), axes.map(() => -9)];
    const expected = queries.map((query) => scan(points, query, metricModel(metric, precision)));
    const rough = [];
    for (const backend of backends) {
      const options = { metric, precision, backend };
      const trees = [
        KdTree.fromBytes(new KdTree(points, options).toBytes(), { backend }),
        churned(points, options),
      ];
      for (const tree of trees) {
        queries.forEach((query, row) => {
          const all = expected[row];
          const { distance: radius } = all[count >> 3];
          same(tree.nearest(query), all[0]);
          same(tree.kNearest(query, 9), all.slice(0, 9));
          same(
            tree.within(query, radius),
            all.filter(({ distance }) => distance <= radius),
          );
        });
        same(
          [...tree.nearestBatch(queries).ids],
          expected.map(([{ id }]) => id),
        );
      }
      // This depends on the shape of the tree.
      rough.push(trees.map((tree) => tree.kNearestBatch(queries, 4, { epsilon: 2 })));
      same(rough.at(-1), rough[0]);
    }
  };
  fc.assert(fc.property(scenes, check), { numRuns: 40, endOnFailure: true });
});

describe.each(backends)('weights and periods on %s', (backend) => {
  it('measure the short way round, from any turn', () => {
    const metric = { weights: [2, 0.5], periods: [TURN, Infinity] };
    const points = makePoints(200, 2, 1).map(([angle, y]) => [20 * angle, y]);
    const tree = new KdTree(points, { backend, metric });
    for (const { id, distance } of tree.kNearest([3, 0], Infinity)) {
      const [angle, y] = points[id];
      const turn = Math.atan2(Math.sin(angle - 3), Math.cos(angle - 3));
      expect(distance).toBeCloseTo(Math.hypot(2 * turn, 0.5 * y), 12);
    }
    expect([...tree.entries()].map(([, point]) => point)).toEqual(points);
  });

  it('stay finite at the limits', () => {
    const metric = { weights: [2 ** 56] };
    const tree = new KdTree(Float32Array.of(2 ** 56), { backend, metric });
    expect(tree.nearest([-(2 ** 56)])).toEqual({ id: 0, distance: 2 ** 113 });
  });

  it('take integers', () => {
    const tree = new KdTree(Int32Array.of(10, 350), { backend, metric: { periods: [360] } });
    expect(tree.nearest([-5])).toEqual({ id: 1, distance: 5 });
  });
});

it.each([KdTree, MutableKdTree])('bad weights and periods are refused', (Tree) => {
  const make = (metric, options) => () => new Tree([[1, 2]], { metric, ...options });
  expectError(make({ weights: [1] }), RangeError, 'ERR_DIMENSION_MISMATCH', /metric.weights/);
  expectError(
    make({ weights: [1, 1], periods: [] }),
    RangeError,
    'ERR_DIMENSION_MISMATCH',
    /periods/,
  );
  for (const weight of [-1, NaN, Infinity])
    expectError(make({ weights: [1, weight] }), RangeError, 'ERR_OUT_OF_RANGE', /weights\[1\]/);
  for (const period of [0, -1, NaN])
    expectError(
      make({ periods: [period, 1] }),
      RangeError,
      'ERR_OUT_OF_RANGE',
      /Infinity for none/,
    );
  expectError(make({ periods: [1, null] }), TypeError, 'ERR_INVALID_TYPE', /periods\[1\]/);
  expectError(make({ periods: 360 }), TypeError, 'ERR_INVALID_TYPE', /each axis/);
  expectError(make({ weights: [1, 1], minkowski: 3 }), TypeError, 'ERR_UNKNOWN_OPTION');
  expect(make({ weights: undefined })().toBytes()).toEqual(make('euclidean')().toBytes());

  const bytes = make({ periods: [1, 2] })().toBytes();
  new Float64Array(bytes.buffer, bytes.length - 64)[1] = 3;
  expect(() => Tree.fromBytes(seal(bytes))).toThrow(FormatError);
});

it.each([RTree, BallTree, VpTree])('other indexes name those that take them', (Tree) => {
  const make = () => new Tree([[1, 2]], { metric: { periods: [1, 1] } });
  expectError(make, RangeError, 'ERR_UNSUPPORTED', /KdTree and MutableKdTree/);
});
