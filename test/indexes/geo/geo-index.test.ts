import fc from 'fast-check';
import { GeoIndex } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { ascending, expectError } from '../../support/expectations.js';
import { arcMetres, chordOracle, geoScenes, makePositions } from '../../support/globe.js';
import { describeNeighbors } from '../../support/neighbor-suite.js';
import { describeStorage } from '../../support/stored-suite.js';

describeNeighbors('GeoIndex', {
  create: (items, options) => new GeoIndex(items, options),
  scenes: geoScenes,
  oracle: chordOracle,
});

describeStorage(GeoIndex, {
  data: (count) => makePositions(count, count, 'globe'),
  ask: (index) => [
    index.kNearest([10, 50], 20),
    ascending(index.range([170, -60, -100, 60])),
    [...index.entries()],
  ],
});

describe.each(backends)('GeoIndex on %s', (backend) => {
  const create = (positions) => new GeoIndex(positions, { backend });

  it('measures arcs as spherical trigonometry does', () => {
    fc.assert(
      fc.property(geoScenes, ({ items, queries }) => {
        for (const { id, distance } of create(items).kNearest(queries[0], Infinity)) {
          const arc = arcMetres(items[id], queries[0]);
          expect(Math.abs(distance - arc)).toBeLessThan(arc > 2e7 ? 0.3 : 1e-5);
        }
      }),
    );
  });

  it('range agrees with a scan', () => {
    fc.assert(
      fc.property(geoScenes, ({ items, queries }) => {
        const index = create(items);
        queries.forEach(([west, a], row) => {
          const [east, b] = queries.at(-row);
          const spans = (lon) =>
            west <= east ? lon >= west && lon <= east : lon >= west || lon <= east;
          const holds = ([lon, lat]) =>
            lat >= Math.min(a, b) &&
            lat <= Math.max(a, b) &&
            (spans(lon) || (Math.abs(lon) === 180 && spans(-lon)));
          expect(ascending(index.range([west, Math.min(a, b), east, Math.max(a, b)]))).toEqual(
            [...items.keys()].filter((id) => holds(items[id])),
          );
        });
        expect(index.range([-Infinity, -Infinity, Infinity, Infinity])).toHaveLength(items.length);
      }),
    );
  });

  it('crosses the antimeridian', () => {
    const index = create([
      [-179.7, 10],
      [178, 10],
    ]);
    expect(index.nearest([179.8, 10])).toEqual({ id: 0, distance: expect.closeTo(54_753, 0) });
    expect(index.range([179, -90, -179, 90])).toEqual([0]);
    expect(index.range([179, -90, 181, 90])).toEqual([0]);
    expect(create([[180, 5]]).nearest([-180, 5]).distance).toBe(0);
    expect(create([[350, 5]]).range([-11, 0, -9, 9])).toEqual([0]);
  });

  it('is right at the poles and the antipodes', () => {
    const between = (a, b) => create([a]).nearest(b).distance;
    expect(between([0, 89.8], [180, 89.8])).toBeCloseTo(44_478, 0);
    expect(between([20, 58], [-160, -58])).toBeCloseTo(20_015_114, 0);
    expect(between([20, 58], [20, 58])).toBe(0);
    expect(between([20, 90], [-73, 90])).toBe(0);
  });

  it('suggests that a latitude over 90 is a swap', () => {
    expectError(
      () =>
        create([
          [0, 0],
          [40, 100],
        ]),
      RangeError,
      'ERR_OUT_OF_RANGE',
      /row 1.*swapped/,
    );
    expectError(() => create([]).nearest([40, 100]), RangeError, 'ERR_OUT_OF_RANGE', /swapped/);
    expectError(
      () => create([]).nearestBatch([40, 100]),
      RangeError,
      'ERR_OUT_OF_RANGE',
      /swapped/,
    );
    expectError(() => create([[NaN, 0]]), RangeError, 'ERR_NON_FINITE', /row 0/);
  });
});

it('places every position alike in a build, a batch and one query', () => {
  const eighths = Array.from({ length: 17 * 5 }, (_, i) => [
    45 * (i % 17) - 360,
    45 * (i % 5) - 90,
  ]);
  const positions = [...eighths, [-0, -0], ...makePositions(700, 1, 'globe')];
  for (const backend of backends) {
    const index = new GeoIndex(positions, { backend });
    index.validate();
    expect(Math.max(...index.nearestBatch(positions).distances)).toBe(0);
    expect(Math.max(...positions.map((position) => index.nearest(position).distance))).toBe(0);
  }
});
