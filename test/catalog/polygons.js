import { NO_ID, PolygonIndex } from 'orthant';
import { makeRegions, scanRegions } from '../indexes/polygons/regions.js';
import { seededRandom } from '../support/random.js';

function makePoints(count, seed) {
  const random = seededRandom(seed);
  return Float64Array.from({ length: 2 * count }, () => Math.round(200 * random()) / 20);
}

const flat = makePoints(60, 99);
const queries = Array.from({ length: 60 }, (_, row) => [flat[2 * row], flat[2 * row + 1]]);

export default [
  {
    name: 'polygon-index',
    Index: PolygonIndex,
    options: {},
    data: (count, seed) => makeRegions(count, seed),
    ask: (index) => [queries.map((point) => index.containing(point)), [...index.locateBatch(flat)]],
    expected(regions) {
      const lists = queries.map((point) => scanRegions(regions, point));
      return [lists, lists.map((features) => features[0] ?? NO_ID)];
    },
    explore: (index) => index.locateBatch(Float32Array.from(makePoints(300, 1))),
    batch: (count, seed) => ({ method: 'locateBatch', args: [makePoints(count, seed)] }),
  },
];
