import { invariant } from '../core/errors.js';
import { NO_ID } from '../core/limits.js';
import { Frontier } from './frontier.js';
import { CORNER, cornersAt, EMPTY, leafOf, type Mesh, WIDTH } from './layout.js';
import { projection, projectOnTriangle } from './projection.js';

const frontier = new Frontier();

function squaredGap(min: number, max: number, value: number): number {
  const gap = value < min ? min - value : value > max ? value - max : 0;
  return gap * gap;
}

/**
 * The id of the triangle nearest to a rounded query, or `NO_ID`. Writes the distance and then the
 * point to `result`. With `anyWillDo`, it stops at the first triangle within `maxDistance`.
 */
export function findClosest(
  mesh: Mesh,
  query: Float64Array,
  maxDistance: number,
  anyWillDo: boolean,
  result: Float64Array,
): number {
  const { boxes, children, corners, ids, single, counts } = mesh;
  let id = NO_ID;
  // A distance just beyond the limit may still round to within it.
  let bound = Math.min(maxDistance * maxDistance * (1 + 2 ** -20) + 2 ** -126, Number.MAX_VALUE);
  result[0] = Infinity;
  result[1] = result[2] = result[3] = NaN;
  frontier.open(mesh);
  for (let child = 0; child !== EMPTY; child = frontier.pop(bound)) {
    invariant(leafOf(child) < (child < 0 ? counts.leaves : counts.nodes), 'children exist');
    for (let place = leafOf(child) * WIDTH, last = place + WIDTH; place < last; place++) {
      let key = 0;
      if (child >= 0) {
        for (let axis = 0, at = mesh.boxAt(place); axis < 3; axis++, at += 2 * WIDTH)
          key += squaredGap(boxes[at], boxes[at + WIDTH], query[axis]);
        if (key <= bound) frontier.push(key, children[place]);
        continue;
      }
      if (ids[place] === NO_ID) continue;
      for (let axis = 0, at = cornersAt(place); axis < 3; axis++, at += WIDTH) {
        const a = corners[at];
        const b = corners[at + CORNER];
        const c = corners[at + 2 * CORNER];
        key += squaredGap(Math.min(a, b, c), Math.max(a, b, c), query[axis]);
      }
      if (key > bound) continue;
      projectOnTriangle(query, corners, cornersAt(place));
      const squared = projection[3];
      if (!(squared < bound || (squared === bound && ids[place] < id))) continue;
      const distance = single ? Math.fround(Math.sqrt(squared)) : Math.sqrt(squared);
      if (distance > maxDistance) continue;
      id = ids[place];
      bound = squared;
      result[0] = distance;
      for (let axis = 0; axis < 3; axis++)
        result[1 + axis] = (single ? Math.fround(projection[axis]) : projection[axis]) + 0;
      if (anyWillDo) return id;
    }
  }
  return id;
}
