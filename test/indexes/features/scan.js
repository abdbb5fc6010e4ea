// A plain model of a FeatureIndex, for shapes on a lattice, where rounding decides nothing.
import { arcMetres } from '../../support/globe.js';

export const planar = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The points, lines and rings of a geometry in order. The first of a polygon has its `rings`. */
export function partsOf(item) {
  const geometry = item?.type === 'Feature' ? item.geometry : item;
  const { type, coordinates, geometries } = geometry ?? { geometries: [] };
  if (geometries) return geometries.flatMap(partsOf);
  if (type.startsWith('Multi'))
    return coordinates.flatMap((each) => partsOf({ type: type.slice(5), coordinates: each }));
  if (type === 'Polygon')
    return coordinates.map((vertices, at) => ({
      vertices,
      rings: at === 0 ? coordinates : undefined,
    }));
  return [{ vertices: type === 'Point' ? [coordinates] : coordinates }];
}

const edgesOf = (vertices) =>
  vertices.length === 1
    ? [[vertices[0], vertices[0]]]
    : vertices.slice(1).map((to, at) => [vertices[at], to]);
const allEdges = (item) => partsOf(item).flatMap(({ vertices }) => edgesOf(vertices));

const side = (a, b, p) => Math.sign((b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]));
const isOn = ([a, b], p) =>
  side(a, b, p) === 0 && [0, 1].every((axis) => (p[axis] - a[axis]) * (p[axis] - b[axis]) <= 0);

/** 1 inside, 0 on the ring and -1 outside, by a ray going east. */
function placeIn(ring, p) {
  const edges = edgesOf(ring);
  if (edges.some((edge) => isOn(edge, p))) return 0;
  const crossed = edges.filter(
    ([a, b]) => a[1] > p[1] !== b[1] > p[1] && side(a, b, p) > 0 === b[1] > a[1],
  );
  return crossed.length % 2 ? 1 : -1;
}

export const holds = (item, p) =>
  partsOf(item).some(
    ({ rings }) => rings && rings.every((ring, at) => placeIn(ring, p) * (at === 0 ? 1 : -1) >= 0),
  );

const straddles = ([a, b], [c, d]) => side(a, b, c) * side(a, b, d) < 0;
const edgesMeet = (e, f) =>
  (straddles(e, f) && straddles(f, e)) || e.some((p) => isOn(f, p)) || f.some((p) => isOn(e, p));

export function meet(a, b) {
  const [ours, theirs] = [allEdges(a), allEdges(b)];
  const starts = (item) => partsOf(item).flatMap(({ vertices }) => vertices.slice(0, 1));
  return (
    starts(a).some((p) => holds(b, p)) ||
    starts(b).some((p) => holds(a, p)) ||
    ours.some((e) => theirs.some((f) => edgesMeet(e, f)))
  );
}

export const idsWhere = (items, test) => [...items.keys()].filter((id) => test(items[id]));

const pointAlong = ([a, b], t) => [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];

/** The least of a function from 0 to 1: the best of some samples, and then of ever closer ones. */
export function least(valueAt, samples, rounds) {
  let [best, place] = [Infinity, 0];
  const offer = (t) => {
    const value = t < 0 || t > 1 ? Infinity : valueAt(t);
    if (value < best) [best, place] = [value, t];
  };
  for (let at = 0; at <= samples; at++) offer(at / samples);
  for (let step = 0.5 / samples; rounds-- > 0; step /= 2)
    [place - step, place + step].forEach(offer);
  return best;
}

function distanceToEdge(edge, p, measure = arcMetres) {
  const samples = planar(...edge) > 5 ? 24 : 2;
  return least((t) => measure(p, pointAlong(edge, t)), samples, 34);
}

/** The distance to a feature, which is infinite if it has no geometry. */
export function distanceTo(item, p, measure = arcMetres, outline = false) {
  if (!outline && holds(item, p)) return 0;
  let best = Infinity;
  for (const edge of allEdges(item)) {
    // No point of an edge is farther from its start than its length.
    if (measure(p, edge[0]) - 1.1 * lengthOf(edge, measure, 4) < best)
      best = Math.min(best, distanceToEdge(edge, p, measure));
  }
  return best;
}

export function distanceBetween(a, b, measure = arcMetres) {
  if (meet(a, b)) return 0;
  const fromEdge = (edge) => least((t) => distanceTo(b, pointAlong(edge, t), measure, true), 8, 14);
  const fromVertices = (from, to) =>
    allEdges(from)
      .flat()
      .map((p) => distanceTo(to, p, measure, true));
  return Math.min(...allEdges(a).map(fromEdge), ...fromVertices(b, a));
}

export function lengthOf(edge, measure, pieces) {
  let sum = 0;
  for (let at = 0; at < pieces; at++)
    sum += measure(pointAlong(edge, at / pieces), pointAlong(edge, (at + 1) / pieces));
  return sum;
}
