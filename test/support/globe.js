import fc from 'fast-check';
import { chordToMetres, writeUnitVector } from '../../dist/search/globe/sphere.js';
import { seededRandom } from './random.js';
import { euclideanModel, scan } from './scan.js';

const PLACES = {
  globe: (random) => [random() * 360 - 180, random() * 180 - 90],
  graticule: (random) => [Math.floor(random() * 9) * 45 - 180, Math.floor(random() * 7) * 30 - 90],
  pole: (random) => [random() * 360 - 180, 90 - random() * 1e-3],
  antimeridian: (random) => [(random() < 0.5 ? -1 : 1) * (180 - random()), random() - 0.5],
  street: (random) => [13.4 + random() * 1e-5, 52.5 + random() * 1e-5],
};

export function makePositions(count, seed, place) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => PLACES[place](random));
}

export const geoScenes = fc
  .record({
    count: fc.constantFrom(0, 1, 33, 300, 2100),
    place: fc.constantFrom(...Object.keys(PLACES)),
    seed: fc.nat(),
  })
  .map(({ count, place, seed }) => {
    const items = makePositions(count, seed, place);
    const antipodes = items
      .slice(0, 1)
      .map(([lon, lat]) => [lon - Math.sign(lon || 1) * 180, -lat]);
    return {
      items,
      queries: [...makePositions(6, seed + 1, place), ...antipodes, ...items.slice(-2)],
      options: {},
    };
  });

/** The arc between two positions by a formula that is accurate at every distance. */
export function arcMetres(a, b) {
  const [from, to, across] = [a[1], b[1], b[0] - a[0]].map((degrees) => (degrees * Math.PI) / 180);
  const { sin, cos } = Math;
  const sine = Math.hypot(
    cos(to) * sin(across),
    cos(from) * sin(to) - sin(from) * cos(to) * cos(across),
  );
  return 6_371_008.8 * Math.atan2(sine, sin(from) * sin(to) + cos(from) * cos(to) * cos(across));
}

function unitVector([lon, lat]) {
  const vector = [0, 0, 0];
  writeUnitVector(lon, lat, vector, 0);
  return vector;
}

/** A scan with the library's own projection, so that it agrees to the bit. `arcMetres` checks that. */
export function chordOracle(items, query) {
  const { key } = euclideanModel('float64');
  return scan(items, unitVector(query), {
    key: (item, at) => key(unitVector(item), at),
    distance: (squared) => chordToMetres(Math.sqrt(squared)),
  });
}
