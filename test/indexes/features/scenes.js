import { seededRandom } from '../../support/random.js';

export const point = (...coordinates) => ({ type: 'Point', coordinates });
export const line = (...coordinates) => ({ type: 'LineString', coordinates });
export const polygon = (...coordinates) => ({ type: 'Polygon', coordinates });
export const collection = (...geometries) => ({ type: 'GeometryCollection', geometries });

/** Positions from a flat list. */
export const path = (...numbers) =>
  Array.from({ length: numbers.length / 2 }, (_, at) => numbers.slice(2 * at, 2 * at + 2));

export const rectangle = (west, south, east, north) =>
  path(west, south, east, south, east, north, west, north, west, south);

/**
 * Where shapes lie: a corner, and the side of a cell in x and y. Vertices are on a lattice of such
 * cells, so that many shapes just touch, and all are exact in binary.
 */
export const PLACES = {
  town: { west: 8, south: 47, cell: [2 ** -11, 2 ** -11] },
  continent: { west: -40, south: -24, cell: [1.5, 1.25] },
  antimeridian: { west: 172, south: -20, cell: [0.25, 0.25] },
  arctic: { west: -128, south: 74, cell: [4, 0.25] },
};
const CELLS = 64;

export function makeQueries(count, seed, { west, south, cell }) {
  const random = seededRandom(seed);
  const step = (row) => (row % 2 ? CELLS * random() : Math.floor(CELLS * random()));
  return Array.from({ length: count }, (_, row) => [
    west + cell[0] * step(row),
    south + cell[1] * step(row),
  ]);
}

/** Every type of geometry, with repeated vertices, lines of no length, holes and empty ones. */
export function makeFeatures(count, seed, { west, south, cell }) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const inside = (index) => Math.max(0, Math.min(CELLS, index));
  const at = (x, y) => [west + cell[0] * inside(x), south + cell[1] * inside(y)];
  const walk = (steps, stride) => {
    let [x, y] = [below(CELLS), below(CELLS)];
    const move = () => below(2 * stride + 1) - stride;
    return Array.from({ length: steps }, () =>
      at((x = inside(x + move())), (y = inside(y + move()))),
    );
  };
  const star = (x, y, corners, least, spread) => {
    const ring = Array.from({ length: corners }, (_, corner) => {
      const [angle, radius] = [(2 * Math.PI * corner) / corners, least + below(spread)];
      return at(x + Math.round(radius * Math.cos(angle)), y + Math.round(radius * Math.sin(angle)));
    });
    return [...ring, ring[0]];
  };
  const rings = () => {
    const [x, y] = [10 + below(CELLS - 20), 10 + below(CELLS - 20)];
    return below(3)
      ? [star(x, y, 3 + below(5), 1, 3)]
      : [star(x, y, 8 + below(14), 6, 4), star(x, y, 4, 1, 3)];
  };
  const makers = [
    () => point(...walk(1, 0)[0]),
    () => ({ type: 'MultiPoint', coordinates: walk(below(4), 9) }),
    () => line(...walk(2, below(2) * 20)),
    () => line(...walk(2 + below(2) * below(90), 1)),
    () => ({ type: 'MultiLineString', coordinates: [walk(3, 3), walk(10, 1)] }),
    () => polygon(...rings()),
    () => ({ type: 'MultiPolygon', coordinates: [rings(), rings()] }),
    () => collection(makers[below(7)](), makers[below(7)]()),
    () => null,
  ];
  return Array.from({ length: count }, () => ({
    type: 'Feature',
    properties: {},
    geometry: makers[below(makers.length)](),
  }));
}
