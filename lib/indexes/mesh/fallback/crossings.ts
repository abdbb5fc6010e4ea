import type { Floats } from '../../../core/base/arrays.js';
import { invariant } from '../../../core/base/errors.js';
import { orientation } from '../../../geometry/orientation.js';
import { sideOfPlane } from '../../../geometry/triangle-predicates.js';
import { EMPTY, leafOf, WIDTH } from '../../../search/hierarchy/layout.js';
import { CORNER, cornersAt, type Mesh } from '../layout.js';
import { TraversalStack } from './traversal-stack.js';

const stack = new TraversalStack();
const triangle = new Float64Array(9);

/**
 * Seen from above, 1 if the query is left of the edge from a to b and -1 if it is right of it. The
 * query is nudged by (ε, ε²), so the answer is 0 only for an upright edge (Edelsbrunner and Mücke,
 * "Simulation of Simplicity", 1990).
 */
export function sideOfEdge(
  ax: number,
  ay: number,
  bx: number,
  by: number,
  query: Float64Array,
): number {
  return (
    orientation(ax, ay, bx, by, query[0], query[1]) || Math.sign(ay - by) || Math.sign(bx - ax)
  );
}

/** 1 if a ray up from the query leaves through a triangle's front, -1 if it enters there, else 0. */
function crossingOf(corners: Floats, at: number, query: Float64Array): number {
  for (let axis = 0; axis < 2; axis++) {
    const first = at + axis * WIDTH;
    const before =
      +(corners[first] <= query[axis]) +
      +(corners[first + CORNER] <= query[axis]) +
      +(corners[first + 2 * CORNER] <= query[axis]);
    if (before === 0 || before === 3) return 0;
  }
  for (let i = 0; i < 9; i++) triangle[i] = corners[at + i * WIDTH];
  const turn = sideOfEdge(triangle[0], triangle[1], triangle[3], triangle[4], query);
  const isOver =
    turn === sideOfEdge(triangle[3], triangle[4], triangle[6], triangle[7], query) &&
    turn === sideOfEdge(triangle[6], triangle[7], triangle[0], triangle[1], query);
  if (!isOver || Math.max(triangle[2], triangle[5], triangle[8]) < query[2]) return 0;
  const isAbove = Math.min(triangle[2], triangle[5], triangle[8]) > query[2];
  return isAbove || sideOfPlane(triangle, query) === turn ? turn : 0;
}

/**
 * The exact signed count of the triangles straight above a query that is not on the surface. For a
 * closed mesh, that is its winding number.
 */
export function countCrossings(
  mesh: Mesh,
  copies: Uint32Array | undefined,
  query: Float64Array,
): number {
  const { boxes, children, corners, counts } = mesh;
  let count = 0;
  stack.open(mesh);
  for (let child = 0; child !== EMPTY; child = stack.pop(0)) {
    invariant(leafOf(child) < (child < 0 ? counts.leaves : counts.nodes), 'children exist');
    for (let lane = 0, slot = leafOf(child) * WIDTH; lane < WIDTH; lane++, slot++) {
      if (child < 0) {
        count += crossingOf(corners, cornersAt(slot), query) * (1 + (copies?.[slot] ?? 0));
        continue;
      }
      const at = child * 6 * WIDTH + lane;
      const isOver =
        +(boxes[at] <= query[0]) &
        +(query[0] < boxes[at + WIDTH]) &
        +(boxes[at + 2 * WIDTH] <= query[1]) &
        +(query[1] < boxes[at + 3 * WIDTH]) &
        +(query[2] <= boxes[at + 5 * WIDTH]);
      if (isOver) stack.push(0, children[slot]);
    }
  }
  return count;
}
