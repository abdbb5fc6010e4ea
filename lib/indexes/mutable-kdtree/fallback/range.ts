import { invariant } from '../../../core/base/errors.js';
import type { HitList } from '../../../core/buffers/hit-list.js';
import { FANOUT, LEAF_SIZE } from '../../../search/leaves/layout.js';
import { INBOX, type Layout, ROOT } from '../layout.js';

/** Whether the extents from `at` on, `stride` apart and with maxima `toMaxima` on, meet the box. */
function meets(
  values: ArrayLike<number>,
  at: number,
  stride: number,
  toMaxima: number,
  box: Float64Array,
  dimensions: number,
): boolean {
  for (let axis = 0; axis < dimensions; axis++, at += stride)
    if (!(values[at] <= box[dimensions + axis] && values[at + toMaxima] >= box[axis])) return false;
  return true;
}

/** Pushes the ids of the points in a closed box, given as its minima and then its maxima. */
export function searchRange(tree: Layout, box: Float64Array, hits: HitList): void {
  const { boxes, points, dimensions } = tree;
  const scanLeaf = (leaf: number): void => {
    const first = leaf * LEAF_SIZE;
    for (let slot = first; slot < first + tree.lengths[leaf]; slot++) {
      if (meets(points, tree.pointAt(slot), LEAF_SIZE, 0, box, dimensions))
        hits.push(tree.ids[tree.idAt(slot)]);
    }
  };
  scanLeaf(INBOX);
  const nodes = [ROOT];
  for (const node of nodes) {
    invariant(nodes.length <= tree.nodes.parents.length, 'its nodes form a tree');
    for (let link = node * FANOUT; link < (node + 1) * FANOUT; link++) {
      const child = tree.children[link];
      if (!child || !meets(boxes, tree.boxAt(link), 2 * FANOUT, FANOUT, box, dimensions)) continue;
      if (child & 1) scanLeaf(child >>> 1);
      else nodes.push(child >>> 1);
    }
  }
}
