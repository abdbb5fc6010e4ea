import geographiclib from 'geographiclib-geodesic';
import { GeoIndex } from 'orthant';
import { wgs84 } from 'orthant/wgs84';
import { expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { seededRandom } from '../support/random.js';

const random = seededRandom(Number(process.env.ORTHANT_TEST_SEED ?? 1));
const pick = (...choices) => choices[Math.floor(random() * choices.length)];
const latitude = (degrees) => Math.max(-90, Math.min(90, degrees));
/** Nothing, or from a hundredth of a micrometre up to a few degrees. */
const offset = () => pick(0, 1, 1, 1, 1) * (random() - 0.5) * 10 ** (14 * random() - 13);

const TARGETS = {
  anywhere: () => [720 * random() - 360, 180 * random() - 90],
  'close by': ([x, y]) => [x + offset(), latitude(y + offset())],
  'at the antipode': ([x, y]) => [x - 180 + offset(), latitude(offset() - y)],
  'around the antipode': ([x, y]) => [x - 185 + 10 * random(), latitude(10 * random() - 5 - y)],
  'on the same or the opposite parallel': ([x, y]) => [
    x - pick(0, 90, 179, 179.4, 180) + offset(),
    latitude(pick(y, -y) + offset()),
  ],
};

it.each(Object.keys(TARGETS))('is within 30 nm of GeographicLib for places %s', (name) => {
  const latitudes = [0, 90, -90, 1e-12, -1e-7, 89.9999999, 45, 1e-3];
  for (const y of [...latitudes, ...latitudes.map(() => 180 * random() - 90)]) {
    const from = [180 * random(), y];
    const places = Array.from({ length: 300 }, () => TARGETS[name](from));
    const [first, ...rest] = backends.map((backend) =>
      new GeoIndex(places, { earth: wgs84, backend }).within(from, Infinity),
    );
    for (const other of rest) expect(other).toEqual(first);
    expect(first).toHaveLength(places.length);
    const errors = first.map(({ id, distance }) => {
      const { s12 } = geographiclib.Geodesic.WGS84.Inverse(
        y,
        from[0],
        places[id][1],
        places[id][0],
      );
      return Math.abs(distance - s12);
    });
    expect(Math.max(...errors)).toBeLessThan(3e-8);
  }
});
