import { MAX_DIMENSIONS } from '../../../core/base/limits.js';
import { scratch } from '../../../core/buffers/scratch.js';
import { LEAF_SIZE } from '../../../search/leaves/layout.js';
import { include } from '../bounds.js';
import { INBOX, type Layout } from '../layout.js';
import { putPoint } from '../leaves.js';

const point = new Float64Array(MAX_DIMENSIONS);

/** Twin of native/indexes/mutable-kdtree/flush_inbox.hpp; see `MutableKernel.flushInbox`. */
export function flushInbox(tree: Layout): number {
  const { points, ids, lengths, dimensions } = tree;
  const count = lengths[INBOX];
  lengths[INBOX] = 0;
  for (let slot = 0; slot < count; slot++) {
    for (let axis = 0, at = tree.pointAt(slot); axis < dimensions; axis++, at += LEAF_SIZE)
      point[axis] = points[at];
    const id = ids[tree.idAt(slot)];
    const leaf = tree.leafFor(point);
    const fits = lengths[leaf] < LEAF_SIZE;
    if (fits) include(tree, tree.leaves.parents[leaf], point, id);
    else scratch.ids[LEAF_SIZE + lengths[INBOX]] = leaf;
    scratch.ids[slot] = putPoint(tree, fits ? leaf : INBOX, point, id);
  }
  tree.truncate(INBOX, lengths[INBOX]);
  return lengths[INBOX];
}
