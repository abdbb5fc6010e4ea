// A closed box, given as its minima and then its maxima, against the leaves and nodes of a k-d tree.

import type { Floats } from '../../../core/base/arrays.js';
import type { HitList } from '../../../core/buffers/hit-list.js';
import { FANOUT, LEAF_SIZE, type Leaves } from '../layout.js';

/** Whether it meets the box of the child whose first minimum is at `at`. */
export function meetsChild(
  box: Float64Array,
  dimensions: number,
  boxes: Floats,
  at: number,
): boolean {
  for (let axis = 0; axis < dimensions; axis++, at += 2 * FANOUT)
    if (!(boxes[at] <= box[dimensions + axis] && boxes[at + FANOUT] >= box[axis])) return false;
  return true;
}

/** Pushes the ids of the points of a leaf that it holds. */
export function scanLeaf(tree: Leaves, box: Float64Array, leaf: number, hits: HitList): void {
  const { points, dimensions } = tree;
  const first = tree.pointsAt(leaf);
  for (let i = 0, length = tree.leafLength(leaf); i < length; i++) {
    let axis = 0;
    for (; axis < dimensions; axis++) {
      const value = points[first + axis * LEAF_SIZE + i];
      if (!(value >= box[axis] && value <= box[dimensions + axis])) break;
    }
    if (axis === dimensions) hits.push(tree.ids[tree.idsAt(leaf) + i]);
  }
}
