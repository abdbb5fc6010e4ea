import fc from 'fast-check';
import { Capt, VoxelTable } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { makePoints, SHAPES } from '../../support/points.js';
import { describeStorage } from '../../support/stored-suite.js';
import { centersNear, distanceTo, makeSurface, radiiAround } from './scenes.js';

/** The distance between neighbours, roughly, for the shapes where it is not about 0.1. */
const SPACING = { clustered: 1e-4, lattice: 1, offset: 1, scales: 1e-6 };

const scenes = (dimensions, own) =>
  fc.record({
    count: fc.constantFrom(1, 2, 9, 33, 100, 300, 700),
    dimensions: fc.constantFrom(...dimensions),
    seed: fc.nat(1e6),
    shape: fc.constantFrom(...Object.keys(SHAPES)),
    size: fc.constantFrom(1, 1, 1, 1e-9, 1e-21, 1e7),
    precision: fc.constantFrom('float32', 'float64'),
    range: fc.constantFrom([0, 0], [0, 1], [0.5, 3], [2, 2], [1, 50], [0, Infinity], [1, 1e300]),
    point: fc.constantFrom(0, 0, 0.3, 2),
    builder: fc.constantFrom(...backends),
    own,
  });

/** Asks every backend about spheres that barely touch or miss, in one index built by any of them. */
function checkAgainstScan(Index, points, centers, options) {
  const { precision, pointRadius = 0 } = options;
  const spheres = centers.flatMap((center) => {
    const distance = distanceTo(points, center, precision);
    return [...radiiAround(distance, pointRadius), ...options.radiusRange].map((radius) => ({
      center,
      radius,
      flag: +(distance <= radius + pointRadius),
    }));
  });
  const flat = Float64Array.from(spheres.flatMap(({ center }) => center));
  const radii = Float64Array.from(spheres, ({ radius }) => radius);
  const bytes = new Index(points, options).toBytes();
  for (const backend of backends) {
    const index = Index.fromBytes(bytes, { backend });
    const flags = index.collidesBatch(flat, radii);
    const wrong = spheres.find(
      ({ center, radius, flag }, row) =>
        flags[row] !== flag || +index.collides(center, radius) !== flag,
    );
    expect(wrong, backend).toBeUndefined();
  }
}

function checkScene(Index, scene, optionsFor) {
  const { count, dimensions, seed, shape, size, precision, range, point, builder, own } = scene;
  const spacing = (SPACING[shape] ?? 0.1) * size;
  const make = (rows, from) =>
    makePoints(rows, dimensions, from, shape).map((row) => row.map((value) => value * size));
  const points = make(count, seed);
  const centers = [0, 1, 5, 100].flatMap((far) =>
    centersNear(points, 8, far * spacing, seed + far),
  );
  checkAgainstScan(Index, points, [...centers, ...make(12, seed + 1)], {
    precision,
    radiusRange: range.map((radius) => radius * spacing),
    pointRadius: point * spacing,
    backend: builder,
    ...optionsFor(own, spacing),
  });
}

it('Capt agrees with a scan', () => {
  const budgets = fc.constantFrom(undefined, undefined, undefined, 0, 4000, 30_000);
  fc.assert(
    fc.property(scenes([1, 2, 2, 3, 3, 3, 4, 6, 7, 40], budgets), (scene) =>
      checkScene(Capt, scene, (maxBytes) => ({ maxBytes })),
    ),
    { numRuns: 200 },
  );
});

it('VoxelTable agrees with a scan', () => {
  const widths = fc.constantFrom(undefined, undefined, 1e-200, 0.01, 1, 4, 1e200);
  fc.assert(
    fc.property(scenes([2, 3], widths), (scene) =>
      checkScene(VoxelTable, scene, (width, spacing) => ({ voxelSize: width && width * spacing })),
    ),
    { numRuns: 200 },
  );
});

describe.each([Capt, VoxelTable].map((Index) => [Index.name, Index]))('%s', (_, Index) => {
  const surface = makeSurface(4000, 1);

  it.each(backends)('agrees with a scan of a dense surface, built on %s', (backend) => {
    const centers = centersNear(surface, 150, 0.08, backend.length);
    const options = { precision: 'float32', radiusRange: [0.01, 0.08], backend };
    checkAgainstScan(Index, surface, centers, options);
  });

  it.each(backends)('answers for groups as for their spheres on %s', async (backend) => {
    const index = new Index(surface, { radiusRange: [0, 0.05], backend });
    const centers = Float32Array.from(centersNear(surface, 6000, 0.1, 2).flat());
    // Ever fewer collide, so that groups of every size come out both ways.
    const radii = Float32Array.from({ length: 6000 }, (_, row) => 0.05 * 0.998 ** row);
    const flags = index.collidesBatch(centers, radii);
    for (const size of [1, 3, 8, 60, 250, 600, 2000]) {
      const expected = Uint8Array.from({ length: 6000 / size }, (_, group) =>
        Number(flags.subarray(group * size, (group + 1) * size).includes(1)),
      );
      expect(new Set(expected).size).toBe(2);
      expect(index.collidesGroupsBatch(centers, radii, size, { threads: 3 })).toEqual(expected);
      expect(await index.collidesGroupsBatchAsync(centers, radii, size)).toEqual(expected);
      const any = expected.map((_, group) =>
        index.collidesAny(
          centers.subarray(3 * group * size, 3 * (group + 1) * size),
          radii.subarray(group * size, (group + 1) * size),
        ),
      );
      expect(any).toEqual(expected);
    }
  });

  describeStorage(Index, {
    data: (count) => makePoints(count, 3, count),
    options: { dimensions: 3, radiusRange: [0.1, 0.3], pointRadius: 0.01 },
    ask: (index) => [
      index.collidesBatch(makePoints(60, 3, 1), 0.15),
      index.radiusRange,
      index.pointRadius,
    ],
  });
});
