import { describe, expect, it } from 'vitest';
import { backends } from './backends.js';
import { expectError } from './expectations.js';
import { describeNeighbors, pointScenes } from './neighbor-suite.js';
import { makePoints } from './points.js';
import { metricModel, scan } from './scan.js';

const [LEAST, GREATEST] = [-(2 ** 31), 2 ** 31 - 1];
const COUNTS = [33, 70, 270];
const idsOf = (neighbors) => neighbors.map(({ id }) => id);

/** Compares one metric in one precision with a scan. `create(points, options)` builds the index. */
export function describeMetric(title, create, metric, precision, scenes = {}) {
  describeNeighbors(`${title} with ${JSON.stringify(metric)} in ${precision}`, {
    create: (items, options) => create(items, { ...options, metric, precision }),
    scenes: pointScenes({ counts: COUNTS, brief: true, ...scenes }),
    model: metricModel(metric, precision),
    tolerance: metric.minkowski ? (precision === 'float32' ? 1e-6 : 1e-12) : 0,
    runs: 2,
  });
}

/** Manhattan, Chebyshev and Minkowski. */
export function describeMetrics(title, create) {
  for (const precision of ['float32', 'float64']) {
    for (const metric of ['manhattan', 'chebyshev'])
      describeMetric(title, create, metric, precision);
  }
  describeMetric(title, create, { minkowski: 3 }, 'float32');
  describeMetric(title, create, { minkowski: 1.5 }, 'float64');
  describeMetric(title, create, { minkowski: 250 }, 'float64');

  describe.each(backends)(`${title} metrics on %s`, (backend) => {
    it.each([3, 250, 250.5, 1e4, 1e15, Infinity])('keeps the range of Minkowski %d', (p) => {
      const scales = { float32: [2 ** -100, 1, 2 ** 40], float64: [2 ** -480, 1, 2 ** 480] };
      for (const precision of ['float32', 'float64']) {
        for (const scale of scales[precision]) {
          const points = [
            [40, 0],
            [30, 0],
            [50, 50],
          ].map((xy) => xy.map((x) => x * scale));
          const index = create(points, { backend, precision, metric: { minkowski: p } });
          expect(index.within([0, 0], 35 * scale)).toEqual([{ id: 1, distance: 30 * scale }]);
          expect(index.kNearest([0, 0], 3)[2].distance / scale).toBeCloseTo(50 * 2 ** (1 / p), 4);
        }
      }
    });

    it('breaks Minkowski ties between whole numbers by id', () => {
      const points = [
        [3, 4, 5],
        [0, 0, 6],
        [5, 3, 4],
        [0, 6, 0],
        [4, 5, 3],
      ];
      const found = create(points, { backend, metric: { minkowski: 3 } }).within([0, 0, 0], 6);
      expect(found).toEqual(points.map((_, id) => ({ id, distance: 6 })));
    });
  });
}

/** `precision: 'int32'`, against BigInt. */
export function describeIntegers(title, create) {
  // Points crowd the corners, so that many distances differ only in bits that float64 lacks.
  const corners = {
    shapes: ['uniform'],
    convert: (value) =>
      value < 0 ? LEAST + Math.floor(-8 * value) : GREATEST - Math.floor(8 * value),
  };
  const anyScale = {
    shapes: ['uniform'],
    convert: (value) => Math.trunc(Math.sign(value) * 2 ** (20 + 11 * Math.abs(value))) | 0,
  };
  const few = { counts: [40, 100], dimensions: [2, 3, 5] };
  describeMetric(`${title} in the corners`, create, 'euclidean', 'int32', { ...few, ...corners });
  describeMetric(title, create, 'euclidean', 'int32', { ...few, ...anyScale });
  describeMetric(title, create, 'manhattan', 'int32', { ...few, ...corners });

  describe.each(backends)(`${title} integers on %s`, (backend) => {
    const index = (points, options = {}) =>
      create(points, { backend, precision: 'int32', ...options });

    it('gives the worked values', () => {
      const points = [
        [3, 4],
        [5, 12],
        [8, 15],
        [7, 24],
      ];
      expect(index(points).nearest([7, 7])).toEqual({ id: 0, distance: 5 });
      expect(index(points).nearest([3.5, 4])).toEqual({ id: 0, distance: 0.5 });
    });

    it.each([2, 3, 7])('loses no bit across the whole range with exponent %d', (p) => {
      const tree = index(
        [
          [GREATEST, 1],
          [GREATEST, 0],
        ],
        { metric: { minkowski: p } },
      );
      const [query, width] = [[LEAST, 0], 2 ** 32 - 1];
      expect(tree.nearest(query)).toEqual({ id: 1, distance: width });
      expect(idsOf(tree.within(query, width))).toEqual([1]);
      expect(tree.countWithin(query, width)).toBe(1);
      expect([...tree.nearestBatch([query]).ids]).toEqual([1]);
      expect([...tree.withinBatch([query], width).ids]).toEqual([1]);
      expect(idsOf(tree.within(query, tree.kNearest(query, 2)[1].distance))).toEqual([1, 0]);
    });

    it('orders Minkowski distances as BigInt does', () => {
      const metric = { minkowski: 3 };
      const points = makePoints(100, 2, 5).map((point) => point.map(corners.convert));
      expect(index(points, { metric }).kNearest([LEAST, 3], 100)).toEqual(
        scan(points, [LEAST, 3], metricModel(metric, 'int32')),
      );
    });

    it('computes fractional queries in float64', () => {
      const points = makePoints(100, 2, 6).map((point) => point.map(corners.convert));
      const all = scan(points, [0.5, 7], metricModel('euclidean', 'float64'));
      expect(index(points).kNearest([0.5, 7], 9)).toEqual(all.slice(0, 9));
      expect(index(points).within([0.5, 7], all[99].distance)).toEqual(all);
    });

    it('refuses stored coordinates that are no 32-bit integers', () => {
      for (const bad of [0.5, 2 ** 31])
        expectError(
          () =>
            index([
              [0, 0],
              [bad, 0],
            ]),
          RangeError,
          'ERR_OUT_OF_RANGE',
          /row 1/,
        );
    });
  });
}
