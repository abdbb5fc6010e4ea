// Polygons to test on, and an exact scan of them.
import { seededRandom } from '../../support/random.js';

export const polygon = (...coordinates) => ({ type: 'Polygon', coordinates });

export const rectangle = (minX, minY, maxX, maxY) => [
  [minX, minY],
  [maxX, minY],
  [maxX, maxY],
  [minX, maxY],
  [minX, minY],
];

/** An unclosed ring around a centre. */
export function radialRing(count, radiusAt, [x, y] = [0, 0]) {
  return Array.from({ length: count }, (_, at) => {
    const angle = (2 * Math.PI * at) / count;
    const radius = radiusAt(angle);
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });
}

/**
 * Overlapping features in about the square from 0 to 10, with self-crossings, holes and several
 * parts. Coordinates are multiples of `1 / steps`, so that many edges and vertices coincide.
 */
export function makeRegions(count, seed, steps = 10) {
  const random = seededRandom(seed);
  const some = (most, make) => Array.from({ length: 1 + Math.floor(most * random() ** 2) }, make);
  const makeRings = () => {
    const [center, reach] = [[10 * random(), 10 * random()], 0.3 + 9 * random() ** 8];
    const position = () =>
      center.map((middle) => Math.round(steps * (middle + reach * (random() - 0.5))) / steps);
    return some(2, () => [position(), position(), ...some(7, position)]);
  };
  return Array.from({ length: count }, () => ({
    type: 'MultiPolygon',
    coordinates: some(3, makeRings),
  }));
}

/** A number times 2^1074, which is whole. */
function toWhole(value) {
  let [scaled, doublings] = [value, 0];
  for (; !Number.isInteger(scaled); doublings++) scaled *= 2;
  return BigInt(scaled) << BigInt(1074 - doublings);
}

function polygonHolds(rings, [x, y]) {
  let inside = false;
  for (const ring of rings) {
    for (let at = 0; at < ring.length; at++) {
      const [from, to] = [ring[at], ring[(at + 1) % ring.length]];
      const [low, high] = from[1] <= to[1] ? [from, to] : [to, from];
      if (y < low[1] || y > high[1] || x > Math.max(low[0], high[0])) continue;
      if (x >= Math.min(low[0], high[0])) {
        const [ax, ay, bx, by, px, py] = [low[0], low[1], high[0], high[1], x, y].map(toWhole);
        const leftness = (bx - ax) * (py - ay) - (by - ay) * (px - ax);
        if (leftness === 0n) return true;
        if (leftness < 0n) continue;
      }
      if (y < high[1]) inside = !inside;
    }
  }
  return inside;
}

export const polygonsOf = ({ type, coordinates }) =>
  type === 'Polygon' ? [coordinates] : coordinates;

/** The numbers of the geometries that hold a point. */
export function scanRegions(geometries, point) {
  return [...geometries.keys()].filter((id) =>
    polygonsOf(geometries[id]).some((rings) => polygonHolds(rings, point)),
  );
}

/** Vertices, points on edges or a rounding away from them, and points level with vertices. */
export function awkwardPoints(geometries, count, seed) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const rings = geometries.flatMap(polygonsOf).flat();
  return Array.from({ length: count }, () => {
    const ring = pick(rings);
    const at = Math.floor(random() * ring.length);
    const [from, to, other] = [ring[at], ring[(at + 1) % ring.length], pick(pick(rings))];
    const between = (end, share) =>
      [0, 1].map((axis) => from[axis] + share * (end[axis] - from[axis]));
    const level = [other[0], from[1]];
    return pick([from, between(to, 0.5), between(to, random()), level, between(other, random())]);
  });
}
