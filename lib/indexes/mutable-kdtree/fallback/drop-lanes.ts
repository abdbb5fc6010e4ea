import { FANOUT, LEAF_SIZE } from '../../../search/leaves/layout.js';
import { fit } from '../bounds.js';
import { INBOX, type Layout, ROOT } from '../layout.js';
import { pack } from '../leaves.js';

/** Tells how many points went. */
function dropFromLeaf(tree: Layout, leaf: number, lanes: number): number {
  if (!lanes) return 0;
  const length = tree.lengths[leaf];
  for (let axis = 0; axis < tree.dimensions; axis++)
    pack(tree.points, tree.pointsAt(leaf) + axis * LEAF_SIZE, length, lanes);
  tree.truncate(leaf, pack(tree.ids, tree.idsAt(leaf), length, lanes));
  return length - tree.lengths[leaf];
}

/** Twin of native/indexes/mutable-kdtree/drop_lanes.hpp; see `MutableKernel.dropLanes`. */
export function dropLanes(tree: Layout, lanes: Uint32Array): number {
  const removedBelow = new Uint32Array(tree.nodes.parents.length);
  for (const node of tree.subtree(ROOT).nodes.reverse()) {
    for (let link = node * FANOUT; link < (node + 1) * FANOUT; link++) {
      const child = tree.children[link];
      if (child === 0) continue;
      const record = child >>> 1;
      const removed = child & 1 ? dropFromLeaf(tree, record, lanes[record]) : removedBelow[record];
      if (removed > 0) fit(tree, link);
      removedBelow[node] += removed;
    }
  }
  return removedBelow[ROOT] + dropFromLeaf(tree, INBOX, lanes[INBOX]);
}
