import { invariant } from '../core/errors.js';
import { NO_ID } from '../core/limits.js';
import type { Roster } from '../core/roster.js';
import { selectRank } from '../core/select.js';
import { dropLowestId, fit, include, tightenAxis } from './bounds.js';
import { FANOUT, type Layout, LEAF_SIZE, MAX_DEPTH, ROOT } from './layout.js';

const HALF = LEAF_SIZE / 2;
const keys = new Float64Array(LEAF_SIZE);

/** The leaf where the splits put a point. */
export function leafFor(tree: Layout, point: Float64Array): number {
  const { splits, splitAxes, children } = tree;
  for (let depth = 0, first = ROOT; ; depth++) {
    let at = 2 + +(point[splitAxes[first + 1]] > splits[first + 1]);
    at = 2 * at + +(point[splitAxes[first + at]] > splits[first + at]);
    at = 2 * at + +(point[splitAxes[first + at]] > splits[first + at]);
    const child = children[first + at - FANOUT];
    if (child & 1) return child >>> 1;
    invariant(depth < MAX_DEPTH, 'its nodes form a tree');
    first = (child >>> 1) * FANOUT;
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

function moveIdentity(tree: Layout, from: number, to: number, roster: Roster): void {
  const { ids, positions } = tree;
  roster.place((ids[tree.idAt(to)] = ids[tree.idAt(from)]), to);
  if (positions.length === 0) return;
  positions[2 * to] = positions[2 * from];
  positions[2 * to + 1] = positions[2 * from + 1];
}

/** The last point of the leaf takes the place of the erased one. */
export function erasePoint(tree: Layout, slot: number, roster: Roster): void {
  const { points, boxes } = tree;
  const leaf = slot >> 5;
  const link = tree.leaves.parents[leaf];
  const last = leaf * LEAF_SIZE + --tree.lengths[leaf];
  const id = tree.ids[tree.idAt(slot)];
  moveIdentity(tree, last, slot, roster);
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

/** How many lanes a child has to itself. With more than one, it can split within its node. */
export function lanesOf({ children }: Layout, link: number): number {
  let lanes = 1;
  while (lanes < FANOUT && (link & lanes) === 0 && children[link + lanes] === 0) lanes *= 2;
  return lanes;
}

function widestAxis(tree: Layout, link: number): number {
  const { boxes } = tree;
  let widest = 0;
  let greatest = 0;
  for (let axis = 0, at = tree.boxAt(link); axis < tree.dimensions; axis++, at += 2 * FANOUT) {
    const width = boxes[at + FANOUT] - boxes[at];
    if (width > greatest) {
      widest = axis;
      greatest = width;
    }
  }
  return widest;
}

/** Moves the upper half of a full leaf to an empty one, and gives the greatest key that stays. */
function divide(tree: Layout, leaf: number, other: number, axis: number, roster: Roster): number {
  const { points, dimensions } = tree;
  const first = leaf * LEAF_SIZE;
  const pointsAt = tree.pointAt(first);
  const keysAt = pointsAt + axis * LEAF_SIZE;
  for (let i = 0; i < LEAF_SIZE; i++) keys[i] = points[keysAt + i];
  const pivot = selectRank(keys, LEAF_SIZE, HALF - 1);
  let ties = HALF;
  for (let i = 0; i < LEAF_SIZE; i++) ties -= +(keys[i] < pivot);

  for (let i = 0, stayed = 0; i < LEAF_SIZE; i++) {
    const key = points[keysAt + i];
    const stays = key === pivot ? +(ties-- > 0) : +(key < pivot);
    // Arithmetic, since a branch would be a coin toss.
    const to = stays * (first + stayed) + (1 - stays) * (other * LEAF_SIZE + i - stayed);
    stayed += stays;
    for (
      let offset = 0, at = tree.pointAt(to);
      offset < dimensions * LEAF_SIZE;
      offset += LEAF_SIZE
    )
      points[at + offset] = points[pointsAt + i + offset];
    moveIdentity(tree, first + i, to, roster);
  }
  tree.truncate(leaf, HALF);
  tree.truncate(other, HALF);
  return pivot;
}

/** Splits a full leaf at the median of its widest axis. It takes a leaf, and may take a node. */
export function splitLeaf(tree: Layout, leaf: number, roster: Roster): void {
  let link = tree.leaves.parents[leaf];
  let lanes = lanesOf(tree, link);
  const axis = widestAxis(tree, link);
  if (lanes === 1) {
    link = tree.attachNode(link) * FANOUT;
    lanes = FANOUT;
    tree.attachLeaf(link, leaf);
  }
  const other = tree.leaves.take();
  tree.attachLeaf(link + lanes / 2, other);
  const split = (link & ~7) + (FANOUT + (link & 7)) / lanes;
  tree.splitAxes[split] = axis;
  tree.splits[split] = divide(tree, leaf, other, axis, roster);
  fit(tree, link);
  fit(tree, link + lanes / 2);
}
