import { invariant } from '../../../core/base/errors.js';
import { NO_ID } from '../../../core/base/limits.js';
import { positivePart } from '../../../search/hierarchy/area.js';
import { EMPTY, leafOf, WIDTH } from '../../../search/hierarchy/layout.js';
import { CORNER, cornersAt, type Mesh } from '../layout.js';
import { projection, projectOnTriangle } from './projection.js';
import { TraversalStack } from './traversal-stack.js';

const stack = new TraversalStack();

/** For each slot or lane of the child in hand, the squared distance to its box. */
const keys = new Float64Array(WIDTH);

function measureSlots({ boxes }: Mesh, node: number, query: Float64Array): void {
  for (let slot = 0, at = node * 6 * WIDTH; slot < WIDTH; slot++, at++) {
    const x = positivePart(boxes[at] - query[0]) + positivePart(query[0] - boxes[at + WIDTH]);
    const y =
      positivePart(boxes[at + 2 * WIDTH] - query[1]) +
      positivePart(query[1] - boxes[at + 3 * WIDTH]);
    const z =
      positivePart(boxes[at + 4 * WIDTH] - query[2]) +
      positivePart(query[2] - boxes[at + 5 * WIDTH]);
    keys[slot] = x * x + y * y + z * z;
  }
}

/** An unused lane gets NaN. */
function measureLanes({ corners }: Mesh, leaf: number, query: Float64Array): void {
  for (let lane = 0; lane < WIDTH; lane++) {
    let key = 0;
    for (let axis = 0, at = cornersAt(leaf * WIDTH + lane); axis < 3; axis++, at += WIDTH) {
      const a = corners[at] - query[axis];
      const b = corners[at + CORNER] - query[axis];
      const c = corners[at + 2 * CORNER] - query[axis];
      // Picks without a branch, which would be mispredicted half of the time.
      const aFirst = +(a < b);
      const bFirst = 1 - aFirst;
      const low = aFirst * a + bFirst * b;
      const high = bFirst * a + aFirst * b;
      const gap =
        positivePart(+(c < low) * c + +(c >= low) * low) +
        positivePart(-(+(c > high) * c + +(c <= high) * high));
      key += gap * gap;
    }
    keys[lane] = key;
  }
}

/** Takes the lane with the least key within the bound out of `keys`; -1 if there is none. */
function takeNearestLane(bound: number): number {
  let nearest = -1;
  for (let lane = 0, least = bound; lane < WIDTH; lane++) {
    if (!(keys[lane] <= least)) continue;
    nearest = lane;
    least = keys[lane];
  }
  if (nearest >= 0) keys[nearest] = NaN;
  return nearest;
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
  const { children, corners, ids, single, counts } = mesh;
  let id = NO_ID;
  // A distance just beyond the limit may still round to within it.
  let bound = Math.min(maxDistance * maxDistance * (1 + 2 ** -20) + 2 ** -126, Number.MAX_VALUE);
  result[0] = Infinity;
  result[1] = result[2] = result[3] = NaN;
  stack.open(mesh);
  for (let child = 0; child !== EMPTY; child = stack.pop(bound)) {
    invariant(leafOf(child) < (child < 0 ? counts.leaves : counts.nodes), 'children exist');
    if (child >= 0) {
      measureSlots(mesh, child, query);
      for (let slot = 0; slot < WIDTH; slot++)
        if (keys[slot] <= bound) stack.push(keys[slot], children[child * WIDTH + slot]);
      continue;
    }
    measureLanes(mesh, leafOf(child), query);
    for (let lane; (lane = takeNearestLane(bound)) >= 0;) {
      const place = leafOf(child) * WIDTH + lane;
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
