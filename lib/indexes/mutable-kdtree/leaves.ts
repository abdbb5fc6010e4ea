import { NO_ID } from '../../core/base/limits.js';
import type { Roster } from '../../core/stored/id-registry.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import { dropLowestId, tightenAxis } from './bounds.js';
import { INBOX, type Layout } from './layout.js';

/** Puts a point in a leaf that has room, and gives its slot. */
export function putPoint(tree: Layout, leaf: number, point: Float64Array, id: number): number {
  const { points, dimensions } = tree;
  const slot = leaf * LEAF_SIZE + tree.lengths[leaf]++;
  for (let axis = 0, at = tree.pointAt(slot); axis < dimensions; axis++, at += LEAF_SIZE)
    points[at] = point[axis];
  tree.ids[tree.idAt(slot)] = id;
  return slot;
}

/** The last point of the leaf takes the place of the erased one. */
export function erasePoint(tree: Layout, slot: number, roster: Roster): void {
  const { points, boxes } = tree;
  const leaf = slot >> 5;
  const link = tree.leaves.parents[leaf];
  const last = leaf * LEAF_SIZE + --tree.lengths[leaf];
  const id = tree.ids[tree.idAt(slot)];
  roster.place((tree.ids[tree.idAt(slot)] = tree.ids[tree.idAt(last)]), slot);
  tree.copyPosition(last, slot);
  tree.ids[tree.idAt(last)] = NO_ID;
  const bounded = leaf !== INBOX;
  if (bounded) dropLowestId(tree, link, id);
  let at = tree.pointAt(slot);
  let box = tree.boxAt(link);
  for (let axis = 0; axis < tree.dimensions; axis++, at += LEAF_SIZE, box += 2 * FANOUT) {
    const erased = points[at];
    points[at] = points[at + last - slot];
    points[at + last - slot] = Infinity;
    if (bounded && (erased === boxes[box] || erased === boxes[box + FANOUT]))
      tightenAxis(tree, link, axis);
  }
}
