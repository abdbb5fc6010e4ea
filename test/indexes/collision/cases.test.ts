import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { Capt, FormatError, KdTree, VoxelTable } from 'orthant';
import { readPoints } from 'orthant/io';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { makePoints } from '../../support/points.js';
import { seededRandom } from '../../support/random.js';
import { centersNear, makeSurface } from './scenes.js';

const variants = [Capt, VoxelTable].flatMap((Index) =>
  backends.map((backend) => ({ name: Index.name, Index, backend })),
);

/** Compares with a `KdTree`, for clouds too large to scan. */
function expectAgreement(index, points, centers, greatest) {
  const { precision, dimensions } = index;
  const { distances } = new KdTree(points, { precision, dimensions }).nearestBatch(centers);
  const random = seededRandom(1);
  for (const radii of [
    distances,
    distances.map((distance) => distance * (1 - 2 ** -52)),
    distances.map(() => random() * greatest),
  ]) {
    const flags = index.collidesBatch(centers, radii);
    expect(flags.findIndex((flag, row) => flag !== +(distances[row] <= radii[row]))).toBe(-1);
  }
}

// prettier-ignore
const WORKED = [
  ['three points in a plane', [[0, 0.1], [0.4, -0.2], [-0.2, -0.1]], { radiusRange: [0, 0.2] },
    [[[0, 0.3], 0.1, false], [[0, 0.2], 0.15, true]]],
  ['radii above the range', [[0, 0, 0], [1, 1, 1], [0.1, 0.5, 1]], { radiusRange: [0, 1] },
    [[[1.1, 1.1, 1.1], 0.2, true], [[2, 2, 2], 1, false], [[100, 100, 100], 100, false],
      [[100, 100, 100], 172, true], [[1e9, 0, 0], Infinity, true]]],
  ['one point', [[1, 2, 3]], { radiusRange: [0.4, 0.6] },
    [[[1, 2, 3.25], 0.5, true], [[1, 2, 3.25], 0.2, false], [[1, 2, 3], 0, true]]],
  ['a distance reused as a radius', [[1, 1, 1]], { radiusRange: [0, 2] },
    [[[0, 0, 0], 1.7320508075688772, true], [[0, 0, 0], 1.732050807568877, false]]],
  ['a bound that could round wrongly', [[0.3, 0.4], [1.3, 0.4]], { radiusRange: [0, 0.5] },
    [[[0, 0], 0.5, true]]],
  ['a point just across a split', [[0, 0, 0], [1, 0, 0], [1.1, 5, 0], [3, 6, 0]],
    { radiusRange: [0, 0.08] }, [[[1.06, 0, 0], 0.08, true]]],
  ['the point radius', [[0, 0, 0], [1, 5, 0]], { radiusRange: [0, 0.4], pointRadius: 0.3 },
    [[[0.55, 0, 0], 0.4, true], [[0.75, 0, 0], 0.4, false]]],
  ['narrow storage', [[4500000.1, 0], [4500000.2, 0]], { radiusRange: [0, 0.1] },
    [[[4500000.19, 0], 0.02, true], [[4500000.15, 0], 0.04, false]]],
  ['the ends of int32', Int32Array.of(2147483647, 1, 2147483647, 0),
    { dimensions: 2, radiusRange: [0, 1] },
    [[[-2147483648, 0], 4294967295, true], [[-2147483648, 0], 4294967294, false]]],
  ['the ends of float64', [[1e150, -1e150], [-1e150, 1e150]], { radiusRange: [0, Infinity] },
    [[[1e150, 1e150], 2e150, true], [[1e150, 1e150], 1.9e150, false]]],
  ['the ends of float32', [[1e17, -1e17], [-1e17, 1e17]],
    { radiusRange: [0, 1e18], precision: 'float32' },
    [[[1e17, 1e17], 2.1e17, true], [[1e17, 1e17], 1.9e17, false], [[0, 0], 1e300, true]]],
  ['many points on one line', Array.from({ length: 200 }, (_, i) => [2, i]),
    { radiusRange: [0, 1] }, [[[2, 70.25], 0.25, true], [[2, 70.25], 0.24, false]]],
];

describe.each(variants)('$name on $backend', ({ Index, backend }) => {
  const create = (points, options = {}) =>
    new Index(points, { radiusRange: [0, 1], backend, ...options });
  const small = backend === 'js';

  it.each(WORKED)('%s', (_, points, options, spheres) => {
    const index = create(points, options);
    index.validate();
    for (const [center, radius, expected] of spheres) {
      expect(index.collides(center, radius)).toBe(expected);
      expect(index.collidesAny([center], radius)).toBe(expected);
      expect(index.collidesBatch(center, [radius])).toEqual(Uint8Array.of(+expected));
    }
  });

  it('nothing touches an empty cloud, and no spheres touch nothing', () => {
    for (const index of [create([]), create(new Float32Array(0), { dimensions: 3 })]) {
      expect(index.collides([0, 0, 0], Infinity)).toBe(false);
      expect(index.collidesAny([[0, 0, 0]], Infinity)).toBe(false);
      expect(index.collidesBatch([[0, 0, 0]], [Infinity])).toEqual(Uint8Array.of(0));
      expectError(() => index.collidesAny([[0, NaN, 0]], 1), RangeError, 'ERR_NON_FINITE');
    }
    expect(create([[0, 0]]).collidesAny([], [])).toBe(false);
    expect(create([[0, 0]]).collidesGroupsBatch([], 1, 5)).toEqual(new Uint8Array(0));
  });

  it('heavy duplication takes linear memory', () => {
    const count = small ? 20_000 : 200_000;
    const points = new Float32Array(3 * count + 3).fill(-3).fill(1, -3);
    const index = create(points, { dimensions: 3, radiusRange: [0, 5] });
    expect(index.byteLength).toBeLessThan(24 * count);
    expectAgreement(index, points, centersNear([[-1, -1, -1]], 200, 3, 1), 5);
  });

  it('a far outlier leaves it small', () => {
    const points = [...Array.from({ length: 100 }, (_, i) => [0.5 * i, 0]), [1e9, 1e9]];
    const index = create(points, { radiusRange: [0, 0.6] });
    expect(index.byteLength).toBeLessThan(20_000);
    expect(index.collidesBatch([10, 0.6, 10, 0.61, 1e9, 1e9 + 0.5], 0.6)).toEqual(
      Uint8Array.of(1, 0, 1),
    );
  });

  it.each(['float32', 'float64'])('works at UTM offsets in %s', (precision) => {
    const points = makeSurface(3000, 1).map(([x, y, z]) => [5e5 + 40 * x, 45e5 + 40 * y, 40 * z]);
    const index = create(points, { precision, radiusRange: [0.1, 2] });
    expectAgreement(index, points, centersNear(points, 3000, 2, 2), 2);
  });

  it('works on a grid in row order, with centres on the cell walls', () => {
    const side = small ? 60 : 700;
    const points = Float32Array.from({ length: 2 * side * side }, (_, at) =>
      at % 2 ? Math.floor(at / 2 / side) : (at / 2) % side,
    );
    const centers = makePoints(3000, 2, 1).map((row) => row.map((at) => Math.round(at * 400) / 8));
    expectAgreement(create(points, { dimensions: 2, radiusRange: [0, 8] }), points, centers, 1);
  });

  it.runIf(process.env.ORTHANT_SAMPLES && backend === backends[0])(
    'takes a raw depth scene',
    async () => {
      const file = join(process.env.ORTHANT_SAMPLES, 'pcd/milk_cartoon_all_small_clorox.pcd');
      const { points } = await readPoints(file);
      const index = create(points, { dimensions: 3, radiusRange: [0.012, 0.08] });
      expect(index.size).toBe(241_407);
      expect(index.byteLength).toBeLessThan(16e6 + 600 * index.size);
      const random = seededRandom(1);
      const centers = points.map((value) => value + 0.16 * (random() - 0.5));
      expectAgreement(index, points, centers, 0.1);
    },
  );

  it('takes any kind of array, and reuses out', async () => {
    const index = create([[0, 0]], { precision: 'float32' });
    const foreign = (text) => runInNewContext(text);
    const expected = Uint8Array.of(1, 0);
    for (const type of ['Float32Array', 'Float64Array', 'Int32Array', 'Uint8Array', 'Array']) {
      const spheres = [foreign(`${type}.of(3, 4, 3, 4)`), foreign(`${type}.of(5, 4)`)];
      expect(index.collidesBatch(...spheres)).toEqual(expected);
    }
    for (const method of ['collidesBatch', 'collidesBatchAsync']) {
      const out = new Uint8Array(3).fill(7);
      expect(await index[method]([3, 4, 3, 5], 5, { out })).toEqual(expected);
      expect(out).toEqual(Uint8Array.of(1, 0, 7));
    }
    // 0.1 rounds up to float32, and the radius does not.
    expect(index.collidesBatch([0.1, 0, 0.1, 0], [Math.fround(0.1), 0.1])).toEqual(expected);
  });

  it('refuses bad points and options', () => {
    const points = makePoints(100, 2, 1);
    const refuses = (options, ...error) => expectError(() => create(points, options), ...error);
    expectError(() => create(points.with(40, [NaN, 0])), RangeError, 'ERR_NON_FINITE', /row 40/);
    expectError(() => create([[1.2e308, 0]]), RangeError, 'ERR_OUT_OF_RANGE', /limit/);
    expectError(() => create(new Array(4e9), { dimensions: 2 }), RangeError, 'ERR_TOO_LARGE');
    refuses({ radiusRange: 1 }, TypeError, 'ERR_INVALID_TYPE', /radiusRange/);
    refuses({ radiusRange: [2, 1] }, RangeError, 'ERR_OUT_OF_RANGE', /at least 2/);
    refuses({ radiusRange: [-1, 1] }, RangeError, 'ERR_OUT_OF_RANGE');
    refuses({ radiusRange: [0, NaN] }, RangeError, 'ERR_OUT_OF_RANGE');
    refuses({ pointRadius: Infinity }, RangeError, 'ERR_OUT_OF_RANGE', /pointRadius/);
    refuses({ radius: 1 }, TypeError, 'ERR_UNKNOWN_OPTION');
  });

  it('refuses bad spheres, even after one that collides', async () => {
    const index = create([[0, 0]], { precision: 'float32' });
    const centers = new Float64Array(2000);
    const radii = new Float64Array(1000);
    const cases = [
      [centers.with(1801, NaN), radii, 'ERR_NON_FINITE', /centers row 900/],
      [centers.with(1999, -Infinity), 1, 'ERR_NON_FINITE', /centers row 999/],
      [centers.with(3, 1.0000000001e17), radii, 'ERR_OUT_OF_RANGE', /centers row 1 .*limit/],
      [centers, radii.with(700, -1e-300), 'ERR_OUT_OF_RANGE', /radii row 700/],
      [centers, Float32Array.from(radii).with(999, NaN), 'ERR_OUT_OF_RANGE', /radii row 999/],
      [centers, -1, 'ERR_OUT_OF_RANGE', /radii/],
      [centers, radii.subarray(1), 'ERR_DIMENSION_MISMATCH', /1000 spheres, got 999/],
      [centers.subarray(1), 1, 'ERR_DIMENSION_MISMATCH', /multiple of 2/],
    ];
    for (const [given, sizes, code, message] of cases) {
      expectError(() => index.collidesAny(given, sizes), RangeError, code, message);
      expectError(() => index.collidesGroupsBatch(given, sizes, 500), RangeError, code, message);
      await expect(index.collidesBatchAsync(given, sizes)).rejects.toThrow(message);
    }
    expectError(() => index.collides([0, 0]), TypeError, 'ERR_INVALID_TYPE', /radius/);
    expectError(() => index.collides([0], 1), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => index.collidesAny([0, 0], [[1]]), TypeError, 'ERR_INVALID_TYPE');
    expectError(() => index.collidesAny([0, 0]), TypeError, 'ERR_INVALID_TYPE', /radii/);
    expectError(() => index.collidesGroupsBatch(centers, 1, 0), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(
      () => index.collidesGroupsBatch(centers, 1, 7),
      RangeError,
      'ERR_DIMENSION_MISMATCH',
    );
  });

  it('validate notices a moved point', () => {
    const bytes = create([...makePoints(90, 2, 1), [0.125, 0.25]]).toBytes();
    const index = Index.fromBytes(bytes, { backend });
    const numbers = new Float64Array(bytes.buffer);
    numbers[numbers.lastIndexOf(0.125)] = 7;
    expectError(() => index.validate(), FormatError, 'ERR_FORMAT', /invariant/);
  });
});

describe.each(backends)('on %s', (backend) => {
  it.each([0, 0.2])('a Capt takes one dimension, with point radius %d', (pointRadius) => {
    const tree = new Capt([[0]], { radiusRange: [0, Infinity], pointRadius, backend });
    expect([tree.collides([1], 1.5), tree.collides([1], 0.5)]).toEqual([true, false]);
  });

  it('a Capt keeps to maxBytes, and answers the same', () => {
    const points = makeSurface(2000, 1);
    const centers = centersNear(points, 1000, 0.1, 2);
    const create = (maxBytes) => new Capt(points, { radiusRange: [0, 0.1], maxBytes, backend });
    const [least, most] = [0, Infinity].map((maxBytes) => create(maxBytes).byteLength);
    expect(least).toBeLessThan(35 * points.length);
    for (const maxBytes of [least + 64, least + 1000, least + (most - least) / 8, most / 2]) {
      const tree = create(maxBytes);
      tree.validate();
      expect(tree.byteLength).toBeGreaterThan(least);
      expect(tree.byteLength).toBeLessThanOrEqual(maxBytes);
      expectAgreement(tree, points, centers, 0.1);
    }
  });

  it('a Capt stays bounded where every point may be the nearest', () => {
    const onSphere = (row) => row.map((value) => value / Math.hypot(...row));
    const points = makePoints(backend === 'js' ? 300 : 3000, 6, 1).map(onSphere);
    const tree = new Capt(points, { radiusRange: [0, Infinity], backend });
    expect(tree.byteLength).toBeLessThan(16e6 + 600 * points.length);
    expectAgreement(tree, points, makePoints(300, 6, 2), 1);
  });
});

it('each collider refuses what only it cannot do', () => {
  expectError(() => new Capt([[0, 0]]), TypeError, 'ERR_MISSING_OPTION', /radiusRange/);
  const negative = { radiusRange: [0, 1], maxBytes: -1 };
  expectError(() => new Capt([[0, 0]], negative), RangeError, 'ERR_OUT_OF_RANGE', /maxBytes/);
  expectError(() => new VoxelTable([[0]]), RangeError, 'ERR_UNSUPPORTED', /Capt/);
  for (const voxelSize of [0, -1, NaN, Infinity])
    expectError(() => new VoxelTable([[0, 0]], { voxelSize }), RangeError, 'ERR_OUT_OF_RANGE');
});

it('a VoxelTable fits its voxels to the radii and the points, unless told their size', () => {
  const points = [...makeSurface(20_000, 1), [1e9, 1e9, 1e9], ...Array(3000).fill([0, 0, 5])];
  const sizeFor = (options) => new VoxelTable(points, options).voxelSize;
  expect(sizeFor({ voxelSize: 0.3 })).toBe(0.3);
  expect(sizeFor({ radiusRange: [0, 0.05], pointRadius: 0.01 })).toBeCloseTo(0.06, 3);
  for (const options of [undefined, { radiusRange: [0, 1e-6] }, { radiusRange: [0, 50] }]) {
    expect(sizeFor(options)).toBeGreaterThan(0.02);
    expect(sizeFor(options)).toBeLessThan(0.2);
  }
});
