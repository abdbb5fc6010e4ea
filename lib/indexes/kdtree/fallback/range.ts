import type { HitList } from '../../../core/buffers/hit-list.js';
import { FANOUT, LEAF_SIZE } from '../../../search/leaves/layout.js';
import type { Layout } from '../layout.js';

/** Pushes the ids of the points in a closed box, given as its minima and then its maxima. */
export function searchRange(tree: Layout, box: Float64Array, hits: HitList): void {
  if (tree.levels > 0) visit(tree, box, tree.levels - 1, 0, hits);
  else if (tree.size > 0) scanLeaf(tree, box, 0, hits);
}

function scanLeaf(tree: Layout, box: Float64Array, leaf: number, hits: HitList): void {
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

function visit(tree: Layout, box: Float64Array, level: number, node: number, hits: HitList): void {
  const { boxes, dimensions } = tree;
  const end = Math.min((node + 1) * FANOUT, tree.childCount(level));
  for (let child = node * FANOUT; child < end; child++) {
    let axis = 0;
    let at = tree.boxAt(level, child);
    while (
      axis < dimensions &&
      boxes[at] <= box[dimensions + axis] &&
      boxes[at + FANOUT] >= box[axis]
    ) {
      axis++;
      at += 2 * FANOUT;
    }
    if (axis < dimensions) continue;
    if (level === 0) scanLeaf(tree, box, child, hits);
    else visit(tree, box, level - 1, child, hits);
  }
}
