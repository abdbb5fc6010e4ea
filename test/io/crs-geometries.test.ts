import { describe, expect, it } from 'vitest';
import { GeometryArray } from '../../dist/geometry/array/index.js';
import { FeatureIndex } from '../../dist/index.js';
import { resolveCrs, transformation, transformGeometries, WGS84 } from '../../dist/io/crs/index.js';
import { seededRandom } from '../support/random.js';

const ring = (...numbers) => {
  const corners = numbers.flatMap((x, at) => (at % 2 ? [] : [[x * 1000, numbers[at + 1] * 1000]]));
  return [...corners, corners[0]];
};
const box = (west, south, east, north) => ring(west, south, east, south, east, north, west, north);

async function placed(code, geometry) {
  const from = await resolveCrs(code);
  const array = GeometryArray.fromGeoJson([geometry]);
  return transformGeometries(array, await transformation(from, WGS84), { from, to: WGS84 }).get(0);
}

describe('a projected polygon', () => {
  // Kilometres. The last number is how far an edge may move by being straight in degrees.
  const CASES = [
    ['across the antimeridian', '3832', [box(2783, -2258, 3896, -1678)], 1],
    ['with a hole beyond it', '3832', [box(0, 0, 9000, 5000), box(5000, 1000, 7000, 4000)], 1],
    ['the long way round', '3857', [box(-19000, -3000, 19000, 3000)], 1],
    ['round the whole map', '3832', [box(-20037, -3000, 20037, 3000)], 1],
    ['round the south pole', '3031', [box(-1000, -1500, 2000, 1000)], 30],
    ['round the north pole', '3413', [box(-1000, -1500, 2000, 1000).reverse()], 30],
    [
      'with a hole round it',
      '3413',
      [box(-2000, -2000, 2000, 2000), box(-900, -500, 500, 700)],
      30,
    ],
    ['that holds the farther pole', '6931', [box(-8900, -8900, 8900, 8900)], 300],
    ['with a corner on a pole', '3031', [ring(0, 0, 1000, -2000, 1500, -1500)], 90],
    [
      'with three quarters round it',
      '3031',
      [
        ring(
          0,
          0,
          0,
          900,
          300,
          850,
          640,
          640,
          850,
          300,
          900,
          0,
          850,
          -300,
          640,
          -640,
          300,
          -850,
          0,
          -900,
          -300,
          -850,
          -640,
          -640,
          -850,
          -300,
          -900,
          0,
        ),
      ],
      40,
    ],
  ];

  it.each(CASES)('%s holds what it holds in its plane', async (_, code, coordinates, margin) => {
    const polygon = { type: 'Polygon', coordinates };
    const onGlobe = new FeatureIndex([await placed(code, polygon)]);
    const onPlane = new FeatureIndex([polygon], { geographic: false });
    const project = await transformation(WGS84, await resolveCrs(code));
    const random = seededRandom(1);
    const seen = new Set();
    for (let trial = 0; trial < 4000; trial++) {
      const position = [360 * random() - 180, 178 * random() - 89];
      const point = [...position];
      project.apply(point, 2);
      if (Number.isNaN(point[0])) continue;
      if (onPlane.nearest(point, { outline: true }).distance < margin * 1000) continue;
      const expected = onPlane.containing(point).length;
      expect([position, onGlobe.containing(position).length]).toEqual([position, expected]);
      seen.add(expected);
    }
    expect(seen.size).toBe(2);
  });

  it('keeps its corners where they are enough', async () => {
    const longitudes = async (code, corners) =>
      (await placed(code, { type: 'Polygon', coordinates: [corners] })).coordinates[0].map(([x]) =>
        Math.round(x),
      );
    expect(await longitudes('3832', box(2783, -2258, 3896, -1678))).toEqual([
      175, 185, 185, 175, 175,
    ]);
    expect(await longitudes('3857', box(-6679, 0, 6679, 10))).toEqual([-60, 60, 60, -60, -60]);
  });
});

it('a projected line keeps its way round the Earth, and its heights', async () => {
  const ends = [
    [-19e6, 0, 100],
    [19e6, 0, 300],
  ];
  const { coordinates } = await placed('3857', { type: 'LineString', coordinates: ends });
  expect(coordinates[(coordinates.length - 1) / 2]).toEqual([0, 0, 200]);
});
