// Linear scans. Those over triangles share the arithmetic for one triangle with the js backend, so
// they prove the trees and the native twins; exact.test.ts proves that arithmetic.
import { projection, projectOnTriangle } from '../../../dist/indexes/mesh/fallback/projection.js';
import { RayFrame } from '../../../dist/indexes/mesh/ray-frame.js';

export const rounding = (precision) => (precision === 'float32' ? Math.fround : (value) => value);

const leaf = new Float64Array(72);

function leafOf(triangle, round) {
  for (let i = 0; i < 9; i++) leaf[8 * i] = round(triangle[i]);
  return leaf;
}

/** `[id, time]` of every hit, in order. */
export function scanHits(triangles, ray, precision, { near = 0, far = Infinity } = {}) {
  const round = rounding(precision);
  const bounds = [Infinity, -Infinity, Infinity, -Infinity, Infinity, -Infinity];
  for (const triangle of triangles) {
    for (let i = 0; i < 9; i++) {
      bounds[2 * (i % 3)] = Math.min(bounds[2 * (i % 3)], round(triangle[i]));
      bounds[2 * (i % 3) + 1] = Math.max(bounds[2 * (i % 3) + 1], round(triangle[i]));
    }
  }
  const frame = new RayFrame();
  if (!frame.aim(Float64Array.from(ray, round), Float64Array.from(bounds))) return [];
  return triangles
    .map((triangle, id) => [id, round(frame.timeOf(leafOf(triangle, round), 0)) + 0])
    .filter(([, time]) => time >= near && time <= far && time < Infinity)
    .sort((a, b) => a[1] - b[1]);
}

export function scanClosest(triangles, point, precision) {
  const round = rounding(precision);
  const query = Float64Array.from(point, round);
  let [best, least] = [undefined, Infinity];
  triangles.forEach((triangle, id) => {
    projectOnTriangle(query, leafOf(triangle, round), 0);
    if (projection[3] >= least) return;
    least = projection[3];
    const at = Array.from(projection.subarray(0, 3), (value) => round(value) + 0);
    best = { id, distance: round(Math.sqrt(least)), point: at };
  });
  return best;
}

/** The ids of the boxes that a ray meets, by entry and then id. */
export function scanCrossed(boxes, ray, precision, { near = 0, far = Infinity } = {}) {
  const round = rounding(precision);
  const slack = 1 + 4 * (precision === 'float32' ? 2 ** -23 : Number.EPSILON);
  const dimensions = ray.length / 2;
  const entryOf = (box) => {
    let [entry, exit] = [round(near), Infinity];
    for (let axis = 0; axis < dimensions; axis++) {
      const [origin, direction] = [round(ray[axis]), round(ray[dimensions + axis])];
      const gaps = [box[axis], box[dimensions + axis]].map((bound) => round(round(bound) - origin));
      if (direction === 0 && (gaps[0] > 0 || gaps[1] < 0)) return Infinity;
      if (direction === 0) continue;
      const times = gaps.map((gap) => round(gap / direction));
      entry = Math.max(entry, Math.min(...times));
      exit = Math.min(exit, Math.max(...times));
    }
    return entry <= round(exit * slack) && entry <= round(far) ? entry : Infinity;
  };
  const entries = boxes.map(entryOf);
  return [...boxes.keys()]
    .filter((id) => entries[id] < Infinity)
    .sort((a, b) => entries[a] - entries[b]);
}

export function scanIntersecting(boxes, query, precision) {
  const round = rounding(precision);
  const dimensions = query.length / 2;
  const meets = (box, axis) =>
    round(box[axis]) <= round(query[dimensions + axis]) &&
    round(query[axis]) <= round(box[dimensions + axis]);
  const axes = [...Array(dimensions).keys()];
  return [...boxes.keys()].filter((id) => axes.every((axis) => meets(boxes[id], axis)));
}
