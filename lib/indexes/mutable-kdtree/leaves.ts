import type { Coordinates, Floats } from '../../core/base/arrays.js';
import { NO_ID } from '../../core/base/limits.js';
import type { IdRegistry } from '../../core/stored/id-registry.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import { dropLowestId, tightenAxis } from './bounds.js';
import { INBOX, type Layout } from './layout.js';

// V8 folds a module's own constants into a loop, but loads an imported one at every use.
const STRIDE = LEAF_SIZE;

/** Points by row, outside any tree. */
export interface Items {
  readonly points: Coordinates;
  readonly ids: Uint32Array;
  /** Those of a `MutableGeoIndex`. */
  readonly positions?: Coordinates;
}

/** Puts a point in a leaf that has room, and gives its slot. */
export function putPoint(tree: Layout, leaf: number, point: Float64Array, id: number): number {
  const { points, dimensions } = tree;
  const slot = leaf * LEAF_SIZE + tree.lengths[leaf]++;
  for (let axis = 0, at = tree.pointAt(slot); axis < dimensions; axis++, at += LEAF_SIZE)
    points[at] = point[axis];
  tree.ids[tree.idAt(slot)] = id;
  return slot;
}

/** Puts as many of the rows from `first` on in the inbox as fit, and gives their number. */
export function fillInbox(
  tree: Layout,
  { points, ids, positions }: Items,
  rows: Uint32Array,
  first: number,
  registry?: IdRegistry,
): number {
  const { dimensions, points: inbox, ids: stored } = tree;
  const start = tree.lengths[INBOX];
  const count = Math.min(LEAF_SIZE - start, rows.length - first);
  for (let i = 0, slot = start, idsAt = tree.idsAt(INBOX); i < count; i++, slot++) {
    const row = rows[first + i];
    for (let axis = 0, at = slot; axis < dimensions; axis++, at += STRIDE)
      inbox[at] = points[row * dimensions + axis];
    stored[idsAt + slot] = ids[row];
    registry?.place(ids[row], slot);
    if (positions === undefined) continue;
    tree.positions[2 * slot] = positions[2 * row];
    tree.positions[2 * slot + 1] = positions[2 * row + 1];
  }
  tree.lengths[INBOX] += count;
  return count;
}

/** The last point of the leaf takes the place of the erased one. */
export function erasePoint(tree: Layout, slot: number, registry: IdRegistry): void {
  const { points, boxes } = tree;
  const leaf = slot >> 5;
  const link = tree.leaves.parents[leaf];
  const last = leaf * LEAF_SIZE + --tree.lengths[leaf];
  const id = tree.ids[tree.idAt(slot)];
  registry.place((tree.ids[tree.idAt(slot)] = tree.ids[tree.idAt(last)]), slot);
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

/**
 * Of the `LEAF_SIZE` items at `from`, each `width` numbers long, packs those whose bit is set in
 * `moving` at `to`, and the rest where they are.
 */
export function deal(
  items: Floats | Uint32Array,
  from: number,
  to: number,
  moving: number,
  width = 1,
): void {
  for (let i = 0, moved = 0; i < LEAF_SIZE; i++) {
    const moves = (moving >>> i) & 1;
    // Arithmetic, since a branch would be a coin toss.
    const place = moves * (to + moved * width) + (1 - moves) * (from + (i - moved) * width);
    for (let part = 0; part < width; part++) items[place + part] = items[from + i * width + part];
    moved += moves;
  }
}

/**
 * Of the `length` items at `first`, each `width` numbers long, closes up those whose bit is not set
 * in `dropped`, and gives their number.
 */
export function pack(
  items: Floats | Uint32Array,
  first: number,
  length: number,
  dropped: number,
  width = 1,
): number {
  let kept = 0;
  for (let i = 0; i < length; i++) {
    for (let part = 0; part < width; part++)
      items[first + kept * width + part] = items[first + i * width + part];
    kept += ~(dropped >>> i) & 1;
  }
  return kept;
}
