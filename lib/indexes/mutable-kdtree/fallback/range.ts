import { invariant } from '../../../core/base/errors.js';
import type { HitList } from '../../../core/buffers/hit-list.js';
import { meetsChild, scanLeaf } from '../../../search/leaves/fallback/range.js';
import { FANOUT } from '../../../search/leaves/layout.js';
import { INBOX, type Layout, ROOT } from '../layout.js';

/** Pushes the ids of the points in a closed box, given as its minima and then its maxima. */
export function searchRange(tree: Layout, box: Float64Array, hits: HitList): void {
  const { boxes, dimensions } = tree;
  scanLeaf(tree, box, INBOX, hits);
  const nodes = [ROOT];
  for (const node of nodes) {
    invariant(nodes.length <= tree.nodes.parents.length, 'its nodes form a tree');
    for (let link = node * FANOUT; link < (node + 1) * FANOUT; link++) {
      const child = tree.children[link];
      if (!child || !meetsChild(box, dimensions, boxes, tree.boxAt(link))) continue;
      if (child & 1) scanLeaf(tree, box, child >>> 1, hits);
      else nodes.push(child >>> 1);
    }
  }
}
