import type { HitList } from '../../../core/buffers/hit-list.js';
import { meetsChild, scanLeaf } from '../../../search/leaves/fallback/range.js';
import { FANOUT } from '../../../search/leaves/layout.js';
import type { Layout } from '../layout.js';

/** Pushes the ids of the points in a closed box, given as its minima and then its maxima. */
export function searchRange(tree: Layout, box: Float64Array, hits: HitList): void {
  if (tree.levels > 0) visit(tree, box, tree.levels - 1, 0, hits);
  else if (tree.size > 0) scanLeaf(tree, box, 0, hits);
}

function visit(tree: Layout, box: Float64Array, level: number, node: number, hits: HitList): void {
  const { boxes, dimensions } = tree;
  const end = Math.min((node + 1) * FANOUT, tree.childCount(level));
  for (let child = node * FANOUT; child < end; child++) {
    if (!meetsChild(box, dimensions, boxes, tree.boxAt(level, child))) continue;
    if (level === 0) scanLeaf(tree, box, child, hits);
    else visit(tree, box, level - 1, child, hits);
  }
}
