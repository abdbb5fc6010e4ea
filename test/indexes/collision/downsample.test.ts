import fc from 'fast-check';
import { downsample, VoxelTable } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { makePoints, SHAPES } from '../../support/points.js';
import { distanceTo, makeSurface } from './scenes.js';

it('keeps the same ascending ids on every backend, and they cover every point', () => {
  const scenes = fc.record({
    count: fc.nat(200),
    dimensions: fc.constantFrom(1, 2, 3, 3, 5),
    seed: fc.nat(1e6),
    shape: fc.constantFrom(...Object.keys(SHAPES)),
    Type: fc.constantFrom(Float32Array, Float64Array, Int32Array),
    radius: fc.constantFrom(0, -0, 1e-300, 1e-4, 0.1, 0.5, 1, 3, 1e300, Infinity),
  });
  fc.assert(
    fc.property(scenes, ({ count, dimensions, seed, shape, Type, radius }) => {
      const rows = makePoints(count, dimensions, seed, shape).map((row) => [...Type.from(row)]);
      const [ids, ...others] = backends.map((backend) =>
        downsample(Type.from(rows.flat()), { dimensions, radius, backend }),
      );
      for (const other of others) expect(other).toEqual(ids);
      expect(ids.every((id, at) => id < count && (at === 0 || id > ids[at - 1]))).toBe(true);
      const kept = Array.from(ids, (id) => rows[id]);
      expect(rows.find((row) => !(distanceTo(kept, row, 'float64') <= radius))).toBeUndefined();
    }),
  );
});

describe.each(backends)('downsample on %s', (backend) => {
  it('keeps little more than it must', () => {
    // Discs of radius 0.05 cannot cover the unit square with fewer than 154.
    expect(downsample(makeSurface(20_000, 1), { radius: 0.05, backend }).length).toBeLessThan(550);
    expect(downsample(makePoints(2000, 3, 1, 'lattice'), { radius: 0, backend }).length).toBe(64);
    expect(downsample([], { radius: 1, backend })).toEqual(new Uint32Array(0));
  });

  it('makes pointRadius safe, even in line with a point at the edge of the radius', () => {
    const radius = 0.01;
    for (let step = 0; step < 300; step++) {
      const far = Math.fround(radius * (1 - step / 1e5));
      const points = Float32Array.of(0, 0, far, 0);
      const ids = downsample(points, { dimensions: 2, radius, backend });
      const options = { dimensions: 2, pointRadius: radius, backend };
      const thinned = new VoxelTable(points.subarray(0, 2 * ids.length), options);
      const center = [Math.fround(3 + step / 7 / 100), 0];
      expect(thinned.collides(center, Math.fround(center[0] - far))).toBe(true);
    }
  });

  it('refuses bad input', () => {
    const refuses = (points, options, ...error) =>
      expectError(() => downsample(points, { backend, ...options }), ...error);
    refuses([[0, 0]], {}, TypeError, 'ERR_MISSING_OPTION', /radius/);
    refuses([0, 0], { radius: 1 }, TypeError, 'ERR_MISSING_OPTION', /dimensions/);
    refuses([[0, 0]], { radius: -1 }, RangeError, 'ERR_OUT_OF_RANGE');
    refuses([[0], [NaN]], { radius: 1 }, RangeError, 'ERR_NON_FINITE', /row 1/);
    refuses(new Array(4e9), { radius: 1, dimensions: 2 }, RangeError, 'ERR_TOO_LARGE');
  });
});
