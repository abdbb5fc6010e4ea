import { KdTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { makePoints } from '../../support/points.js';
import { metricModel, scan } from '../../support/scan.js';

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const rowsOf = (flat) =>
  Array.from({ length: flat.length / 3 }, (_, id) => [...flat.subarray(3 * id, 3 * id + 3)]);
const farthestFrom = (expected, normals) =>
  Math.max(...rowsOf(normals).map((normal) => Math.hypot(...minus(normal, expected))));

/** The direction of least variance: by repeated squaring of the trace less the covariance. */
function planeModel(points) {
  const mean = [0, 1, 2].map(
    (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length,
  );
  const offsets = points.map((point) => minus(point, mean));
  const entry = (i, j) =>
    offsets.reduce((sum, d) => sum + (i === j ? dot(d, d) : 0) - d[i] * d[j], 0);
  let matrix = [0, 1, 2].map((i) => [0, 1, 2].map((j) => entry(i, j)));
  for (let step = 0; step < 30; step++) {
    const scale = Math.hypot(...matrix.flat()) ** 2;
    matrix = matrix.map((row, _, rows) => rows.map((column) => dot(row, column) / scale));
  }
  const longest = matrix.reduce((a, b) => (dot(a, a) > dot(b, b) ? a : b));
  return longest.map((value) => value / Math.hypot(...longest));
}

it.each([
  ['float32', 'euclidean', 12],
  ['float64', 'euclidean', 40],
  ['float64', 'manhattan', 5],
  ['float32', { weights: [1, 4, 0.5] }, 9],
  ['int32', 'euclidean', 9],
])(
  'normals in %s by %j are those of a plain model, on every backend',
  async (precision, metric, k) => {
    const points = makePoints(300, 3, k).map((point) =>
      point.map((value) => Math.round(value * 1e4)),
    );
    const viewpoint = [300, -2e4, 50];
    const trees = backends.map((backend) => new KdTree(points, { backend, precision, metric }));
    const normals = trees[0].normals({ k, viewpoint });
    for (const tree of trees) {
      expect(tree.normals({ k, viewpoint, threads: 3 })).toEqual(normals);
      expect(await tree.normalsAsync({ k, viewpoint })).toEqual(normals);
    }
    rowsOf(normals).forEach((normal, id) => {
      const nearest = scan(points, points[id], metricModel(metric, precision)).slice(0, k);
      const plane = planeModel(nearest.map((neighbor) => points[neighbor.id]));
      const facing = plane.map(
        (value) => value * Math.sign(dot(plane, minus(viewpoint, points[id]))),
      );
      expect(Math.hypot(...minus(normal, facing))).toBeLessThan(1e-9);
    });
  },
);

describe.each(backends)('normals on %s', (backend) => {
  const sheet = makePoints(200, 2, 1);
  const normalsOf = (points, options, build) =>
    new KdTree(points, { backend, ...build }).normals(options);

  it('stay accurate at UTM offsets, and at any scale', () => {
    const slope = [-0.6, 0, 0.8];
    const utm = sheet.map(([x, y]) => [500_000 + x / 10, 4_500_000 + y / 10, 300 + 0.075 * x]);
    expect(
      farthestFrom(slope, normalsOf(utm, { viewpoint: [500_000, 4_500_000, 1e4] })),
    ).toBeLessThan(1e-7);
    for (const scale of [1e-120, 1e140]) {
      const points = sheet.map(([x, y]) => [x, y, 0.75 * x - 9].map((value) => value * scale));
      expect(farthestFrom(slope, normalsOf(points))).toBeLessThan(1e-12);
    }
  });

  it('are zero where the neighbours span no plane', () => {
    const line = sheet.map(([t]) => [10 + 0.1 * t, 20 + 0.2 * t, 0.3 * t]);
    const equal = Array(50).fill([0.1, 0.2, 0.3]);
    for (const precision of ['float32', 'float64']) {
      for (const points of [line, equal, line.slice(0, 2), line.slice(0, 1), []])
        expect(normalsOf(points, {}, { precision })).toEqual(new Float64Array(3 * points.length));
    }
  });

  it('are found for a thin strip, and for a small patch far out along its normal', () => {
    const strip = sheet.map(([x, y]) => [x, y * 1e-5, -1]);
    expect(farthestFrom([0, 0, 1], normalsOf(strip))).toBe(0);
    const patch = sheet.map(([y, z]) => [1e6, y / 100, z / 100]);
    expect(farthestFrom([-1, 0, 0], normalsOf(patch, {}, { precision: 'float32' }))).toBe(0);
  });

  it('follow a surface across the seam of a periodic box', () => {
    const ramp = sheet.map(([x, y]) => [(x + 10) % 10, y, 0.75 * x]);
    const normals = normalsOf(
      ramp,
      { viewpoint: [0, 0, 99] },
      { metric: { periods: [10, 10, Infinity] } },
    );
    expect(farthestFrom([-0.6, 0, 0.8], normals)).toBeLessThan(1e-12);
  });

  it('fill `out`, and refuse bad arguments', () => {
    const points = makePoints(10, 3, 1);
    const out = new Float64Array(30);
    expect(normalsOf(points, { out, k: Infinity })).toBe(out);
    expectError(() => normalsOf(sheet), TypeError, 'ERR_UNSUPPORTED', /3 dimensions/);
    expectError(() => normalsOf(points, { k: 2 }), RangeError, 'ERR_OUT_OF_RANGE', /k must/);
    expectError(
      () => normalsOf(points, { viewpoint: [0, 0] }),
      RangeError,
      'ERR_DIMENSION_MISMATCH',
    );
    expectError(() => normalsOf(points, { viewpoint: [0, NaN, 0] }), RangeError, 'ERR_NON_FINITE');
    expectError(() => normalsOf(points, { radius: 1 }), TypeError, 'ERR_UNKNOWN_OPTION');
  });
});
