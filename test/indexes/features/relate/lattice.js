// Shapes whose edges run along the lines and diagonals of a grid, and a model of their relations that
// looks at a sample in every vertex, edge and face of that grid.
import { seededRandom } from '../../../support/random.js';
import { collection, line, point, polygon, rectangle } from '../scenes.js';

export const SIDE = 6;

const STEPS = [-1, 0, 1].flatMap((x) => [-1, 0, 1].map((y) => [x, y]));

/** Every type of geometry, with rings that cross themselves and polygons that adjoin and overlap. */
export function latticeShapes(count, seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const several = (most, make) => Array.from({ length: 1 + below(most) }, make);
  const corner = () => [below(SIDE + 1), below(SIDE + 1)];
  const walk = (edges) => {
    const path = [corner()];
    while (path.length <= edges) {
      const [step, length] = [STEPS[below(STEPS.length)], 1 + below(4)];
      const next = path.at(-1).map((value, axis) => value + length * step[axis]);
      if (next.every((value) => value >= 0 && value <= SIDE)) path.push(next);
    }
    return path;
  };
  const loop = () => {
    const path = walk(2 + below(2) * below(12));
    const [[x, y], [lastX, lastY]] = [path[0], path.at(-1)];
    const run = Math.min(Math.abs(x - lastX), Math.abs(y - lastY));
    const turn = [lastX + run * Math.sign(x - lastX), lastY + run * Math.sign(y - lastY)];
    return [...path, turn, path[0]];
  };
  const box = () => {
    const [west, south] = [below(SIDE), below(SIDE)];
    return rectangle(west, south, west + 1 + below(SIDE - west), south + 1 + below(SIDE - south));
  };
  const ring = () => (below(3) ? box() : loop());
  const rings = () => (below(4) ? [ring()] : [rectangle(below(2), 0, SIDE, SIDE), ring()]);
  // Four strips, whose union has a hole that none of them has.
  const frame = () => {
    const [low, high] = [1 + below(2), SIDE - 1 - below(2)];
    const strips = [
      rectangle(0, 0, SIDE, low),
      rectangle(0, high, SIDE, SIDE),
      rectangle(0, 0, low, SIDE),
      rectangle(high, 0, SIDE, SIDE),
    ];
    return collection(...strips.map((strip) => polygon(strip)));
  };
  const makers = [
    () => point(...corner()),
    () => line(...walk(1 + below(2))),
    () => line(...walk(1 + below(12))),
    () => polygon(...rings()),
    () => polygon(box()),
    () => ({ type: 'MultiPoint', coordinates: several(below(2) ? 3 : 40, corner) }),
    () => ({ type: 'MultiLineString', coordinates: several(below(4) ? 3 : 30, () => walk(1)) }),
    () => ({ type: 'MultiPolygon', coordinates: several(3, rings) }),
    () => collection(...several(3, () => makers[below(8)]())),
    () => (below(2) ? frame() : null),
  ];
  return Array.from({ length: count }, () => makers[below(makers.length)]());
}

/** The same geometry, with `move(position)` for each position. */
export function moved(geometry, move) {
  if (geometry === null) return null;
  if (geometry.geometries) return collection(...geometry.geometries.map((it) => moved(it, move)));
  const deep = (list) => (typeof list[0] === 'number' ? move(list) : list.map(deep));
  return { type: geometry.type, coordinates: deep(geometry.coordinates) };
}

function membersOf(geometry, members = { lines: [], polygons: [] }) {
  for (const each of geometry?.geometries ?? []) membersOf(each, members);
  if (!geometry?.coordinates) return members;
  const { type, coordinates } = geometry;
  for (const each of type.startsWith('Multi') ? coordinates : [coordinates]) {
    if (type.endsWith('Polygon')) members.polygons.push(each);
    else members.lines.push(type.endsWith('Point') ? [each, each] : each);
  }
  return members;
}

const edgesOf = (path) => path.slice(1).map((to, at) => [...path[at], ...to]);

const isOn = (path, x, y) =>
  edgesOf(path).some(
    ([ax, ay, bx, by]) =>
      (ax - x) * (by - y) === (ay - y) * (bx - x) && (ax - x) * (bx - x) + (ay - y) * (by - y) <= 0,
  );

const isInRing = (ring, x, y) =>
  edgesOf(ring).filter(
    ([ax, ay, bx, by]) => ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay),
  ).length %
    2 ===
  1;

/** A small step into each of the eight sectors that the grid can have at a point. */
const AROUND = [-2, -1, 1, 2]
  .flatMap((x) => [-2, -1, 1, 2].map((y) => [x / 64, y / 64]))
  .filter(([x, y]) => Math.abs(x) !== Math.abs(y));

const SAMPLES = Array.from({ length: (4 * SIDE + 1) ** 2 }, (_, at) => {
  const [x, y] = [at % (4 * SIDE + 1), Math.floor(at / (4 * SIDE + 1))];
  const lines = [x, y, x + y, x - y].filter((value) => value % 4 === 0).length;
  return { x: x / 4, y: y / 4, dimension: Math.max(0, 2 - lines) };
});

const [EXTERIOR, BOUNDARY, INTERIOR] = [0, 1, 2];

/** Where each sample is to a geometry, and the geometry's dimension. */
export function sampled(geometry) {
  const { lines, polygons } = membersOf(geometry);
  const inArea = (x, y) =>
    polygons.some(
      ([shell, ...holes]) => isInRing(shell, x, y) && !holes.some((hole) => isInRing(hole, x, y)),
    );
  const ends = lines.flatMap((path) => [path[0], path.at(-1)]);
  const locations = SAMPLES.map(({ x, y }) => {
    if (AROUND.every(([dx, dy]) => inArea(x + dx, y + dy))) return INTERIOR;
    if (polygons.flat().some((ring) => isOn(ring, x, y))) return BOUNDARY;
    if (ends.filter((end) => end[0] === x && end[1] === y).length % 2 === 1) return BOUNDARY;
    return lines.some((path) => isOn(path, x, y)) ? INTERIOR : EXTERIOR;
  });
  const hasLength = lines.some((path) => path.some((position) => `${position}` !== `${path[0]}`));
  return { locations, dimension: polygons.length > 0 ? 2 : Number(hasLength) };
}

/** Each predicate of two sampled geometries, and the area that they share. */
export function relationOf(a, b) {
  let [meet, aOutside, bOutside, interiors, area] = [false, false, false, -1, 0];
  SAMPLES.forEach(({ dimension }, at) => {
    const [inA, inB] = [a.locations[at], b.locations[at]];
    meet ||= inA !== EXTERIOR && inB !== EXTERIOR;
    aOutside ||= inA !== EXTERIOR && inB === EXTERIOR;
    bOutside ||= inA === EXTERIOR && inB !== EXTERIOR;
    if (inA !== INTERIOR || inB !== INTERIOR) return;
    interiors = Math.max(interiors, dimension);
    if (dimension === 2) area += 1 / 4;
  });
  const areLines = a.dimension === 1 && b.dimension === 1;
  const lesserOutside = a.dimension < b.dimension ? aOutside : bOutside;
  return {
    intersects: meet,
    contains: interiors >= 0 && !bOutside,
    within: interiors >= 0 && !aOutside,
    covers: meet && !bOutside,
    coveredBy: meet && !aOutside,
    touches: meet && interiors < 0,
    crosses:
      a.dimension === b.dimension ? areLines && interiors === 0 : interiors >= 0 && lesserOutside,
    overlaps: a.dimension === b.dimension && interiors >= Number(areLines) && aOutside && bOutside,
    area,
  };
}

export const PREDICATES = Object.keys(relationOf(sampled(null), sampled(null))).slice(0, -1);
