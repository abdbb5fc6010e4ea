import {
  angular,
  BallTree,
  chebyshev,
  euclidean,
  exactSquaredDistance,
  hamming,
  KdTree,
  manhattan,
  minkowski,
  VpTree,
} from 'orthant';
import { describe, expect, it } from 'vitest';
import { expectError } from '../../support/expectations.js';
import { makePoints } from '../../support/points.js';

const ALL = [euclidean, manhattan, chebyshev, minkowski(3), angular, hamming];

describe('the built-in Proximities', () => {
  it('give the worked values', () => {
    const distances = ALL.map((metric) => metric.distance([1, 1, 1, 1], [4, 5, 6, 1]));
    [Math.sqrt(50), 12, 5, 6, Math.acos(8 / Math.sqrt(78)), 3].forEach((expected, i) =>
      expect(distances[i]).toBeCloseTo(expected, 13),
    );
    expect(euclidean.monotonic.distance([3, 4], [7, 7])).toBe(25);
    expect(euclidean.monotonic.to(euclidean.monotonic.from(5))).toBe(5);
    expect(minkowski(Infinity).distance([0, 0], [3, 4])).toBe(4);
    expect(angular.distance([1, 0], [1, 1e-20])).toBe(1e-20);
  });

  it.each(ALL)('run in the kernels with the same bits: $option', (metric) => {
    const [query, ...points] = makePoints(80, 5, 1, 'tenths');
    for (const Tree of [BallTree, VpTree]) {
      const tree = new Tree(points, { metric });
      expect(tree.toBytes()).toEqual(new Tree(points, { metric: metric.option }).toBytes());
      for (const { id, distance } of tree.neighbors(query))
        expect(distance).toBe(metric.distance(query, points[id]));
    }
  });

  it.each(ALL)('refuse bad points: $option', (metric) => {
    expectError(() => metric.distance([1, 2], [1]), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => metric.distance([NaN], [1]), RangeError, 'ERR_NON_FINITE', /^a /);
    expectError(() => metric.distance([1], [NaN]), RangeError, 'ERR_NON_FINITE', /^b /);
    expectError(() => metric.distance(null, [1]), TypeError, 'ERR_INVALID_TYPE');
  });
});

describe('the metric option', () => {
  it('names an index that can serve what this one cannot', () => {
    for (const metric of ['angular', 'hamming', angular])
      expectError(() => new KdTree([], { metric }), RangeError, 'ERR_UNSUPPORTED', /BallTree/);
    for (const Tree of [KdTree, BallTree]) {
      const metric = { ...manhattan, distance: () => 0 };
      expectError(() => new Tree([], { metric }), TypeError, 'ERR_UNSUPPORTED', /VpTree can/);
    }
  });

  it('refuses what is no metric', () => {
    const refuses = (metric, type, code) =>
      expectError(() => new KdTree([], { metric }), type, code, /metric|minkowski/);
    for (const metric of ['cosine', 'minkowski', { minkowski: 0.5 }, { minkowski: NaN }])
      refuses(metric, RangeError, 'ERR_OUT_OF_RANGE');
    for (const metric of [3, {}, { minkowski: '3' }])
      refuses(metric, TypeError, 'ERR_INVALID_TYPE');
    refuses({ p: 3 }, TypeError, 'ERR_UNKNOWN_OPTION');
  });
});

describe('exactSquaredDistance', () => {
  it('spans the whole range', () => {
    const [least, greatest] = [-(2 ** 31), 2 ** 31 - 1];
    expect(exactSquaredDistance([least, least], Int32Array.of(greatest, greatest))).toBe(
      36893488130239234050n,
    );
  });

  it('refuses fractions and unequal lengths', () => {
    expectError(() => exactSquaredDistance([1], [0.5]), RangeError, 'ERR_OUT_OF_RANGE', /of b/);
    expectError(() => exactSquaredDistance([1], [1, 2]), RangeError, 'ERR_DIMENSION_MISMATCH');
  });
});
