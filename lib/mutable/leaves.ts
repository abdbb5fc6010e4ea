import { invariant } from '../core/errors.js';
import { NO_ID } from '../core/limits.js';
import type { Roster } from '../core/roster.js';
import { FANOUT, LEAF_SIZE } from '../kdtree/leaves.js';
import { dropLowestId, include, tightenAxis } from './bounds.js';
import { type Layout, MAX_DEPTH, ROOT } from './layout.js';

/** The leaf where the splits put a point. */
export function leafFor(tree: Layout, point: Float64Array): number {
  for (let depth = 0, child = ROOT; ; depth++) {
    child = tree.children[tree.linkFor(child >>> 1, point)];
    if (child & 1) return child >>> 1;
    invariant(depth < MAX_DEPTH, 'its nodes form a tree');
  }
}

/** Puts a point in a leaf that has room, and gives its slot. A position follows its coordinates. */
export function putPoint(tree: Layout, leaf: number, point: Float64Array, id: number): number {
  const { points, dimensions, positions } = tree;
  const slot = leaf * LEAF_SIZE + tree.lengths[leaf]++;
  for (let axis = 0, at = tree.pointAt(slot); axis < dimensions; axis++, at += LEAF_SIZE)
    points[at] = point[axis];
  tree.ids[tree.idAt(slot)] = id;
  if (positions.length > 0) {
    positions[2 * slot] = point[dimensions];
    positions[2 * slot + 1] = point[dimensions + 1];
  }
  include(tree, tree.leaves.parents[leaf], point, id);
  return slot;
}

/** The last point of the leaf takes the place of the erased one. */
export function erasePoint(tree: Layout, slot: number, roster: Roster): void {
  const { points, boxes, positions } = tree;
  const leaf = slot >> 5;
  const link = tree.leaves.parents[leaf];
  const last = leaf * LEAF_SIZE + --tree.lengths[leaf];
  const id = tree.ids[tree.idAt(slot)];
  roster.place((tree.ids[tree.idAt(slot)] = tree.ids[tree.idAt(last)]), slot);
  if (positions.length > 0) {
    positions[2 * slot] = positions[2 * last];
    positions[2 * slot + 1] = positions[2 * last + 1];
  }
  tree.ids[tree.idAt(last)] = NO_ID;
  dropLowestId(tree, link, id);
  let at = tree.pointAt(slot);
  let box = tree.boxAt(link);
  for (let axis = 0; axis < tree.dimensions; axis++, at += LEAF_SIZE, box += 2 * FANOUT) {
    const erased = points[at];
    points[at] = points[at + last - slot];
    points[at + last - slot] = Infinity;
    if (erased === boxes[box] || erased === boxes[box + FANOUT]) tightenAxis(tree, link, axis);
  }
}
