import { allocate, isList } from '../../core/base/arrays.js';
import { wrongType } from '../../core/base/errors.js';
import { IdMap } from '../../core/base/id-map.js';
import { NO_ID } from '../../core/base/limits.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import { INBOX, type Layout } from './layout.js';

/** Gives some of the points of a leaf, as bits. */
export type Selection = (tree: Layout, leaf: number) => number;

/** The numbers of a list that could be ids. Reading may run the caller's code, so it comes first. */
export function readIds(given: unknown): Uint32Array {
  if (!isList(given)) throw wrongType('ids', 'an array of numbers', given);
  const ids = allocate(Uint32Array, given.length);
  let count = 0;
  for (let row = 0; row < ids.length; row++) {
    const id = given[row];
    if (typeof id !== 'number') throw wrongType(`ids row ${row}`, 'a number', id);
    if (id >>> 0 === id && id !== NO_ID) ids[count++] = id;
  }
  return ids.subarray(0, count);
}

/** The points whose slots pass a test. */
export function pointsWhere(test: (tree: Layout, slot: number) => boolean): Selection {
  return (tree, leaf) => {
    let lanes = 0;
    for (let lane = tree.lengths[leaf]; lane-- > 0;)
      lanes |= +test(tree, leaf * LEAF_SIZE + lane) << lane;
    return lanes;
  };
}

function extentOf(ids: Uint32Array): [lowest: number, highest: number] {
  let [lowest, highest] = [NO_ID, 0];
  for (let row = 0; row < ids.length; row++) {
    if (ids[row] < lowest) lowest = ids[row];
    if (ids[row] > highest) highest = ids[row];
  }
  return [lowest, highest];
}

/** Ids that lie close together, as those of one frame do, are flags in an array; others are hashed. */
export function pointsWithIds(ids: Uint32Array): Selection {
  const [lowest, highest] = extentOf(ids);
  const span = highest - lowest + 1;
  if (!(span > 0 && span <= Math.min(32 * ids.length, 2 ** 30))) {
    const set = new IdMap(ids.length);
    for (const id of ids) set.set(id, 0);
    return pointsWhere((tree, slot) => set.get(tree.ids[tree.idAt(slot)]) === 0);
  }
  const flags = allocate(Uint8Array, span);
  for (let row = 0; row < ids.length; row++) flags[ids[row] - lowest] = 1;
  return (tree, leaf) => {
    if (leaf !== INBOX && tree.lowestIds[tree.leaves.parents[leaf]] > highest) return 0;
    return flaggedLanes(tree.ids, tree.idsAt(leaf), tree.lengths[leaf], flags, lowest | 0);
  };
}

function flaggedLanes(
  ids: Uint32Array,
  first: number,
  length: number,
  flags: Uint8Array,
  lowest: number,
): number {
  let lanes = 0;
  for (let lane = 0; lane < length; lane++) {
    const place = ((ids[first + lane] | 0) - lowest) | 0;
    // Arithmetic, since a branch would be a coin toss.
    const inside = +(place >>> 0 < flags.length);
    lanes |= (flags[place & -inside] & inside) << lane;
  }
  return lanes;
}

/** `box` is closed, and has its minima and then its maxima. */
export function pointsOutside(box: Float64Array): Selection {
  const holds = (
    values: Layout['points'],
    at: number,
    toMaximum: number,
    stride: number,
  ): boolean => {
    for (let axis = 0, axes = box.length / 2; axis < axes; axis++, at += stride)
      if (values[at] < box[axis] || values[at + toMaximum] > box[axes + axis]) return false;
    return true;
  };
  const strays = pointsWhere((tree, slot) => !holds(tree.points, tree.pointAt(slot), 0, LEAF_SIZE));
  return (tree, leaf) =>
    leaf !== INBOX && holds(tree.boxes, tree.boxAt(tree.leaves.parents[leaf]), FANOUT, 2 * FANOUT)
      ? 0
      : strays(tree, leaf);
}
