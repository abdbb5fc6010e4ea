import { NO_ID } from '../../core/base/limits.js';
import { slotsById } from '../../search/leaves/contents.js';
import { LEAF_SIZE } from '../../search/leaves/layout.js';
import type { ItemsOf } from '../../search/neighbors/exact-integers.js';
import { type Layout, layoutOf } from './layout.js';

/** Where each id is, for the trees that have needed to know. */
const knownSlots = new WeakMap<Layout, Uint32Array>();

export const pointsOf: ItemsOf = (bytes) => {
  const tree = layoutOf(bytes);
  let slots = knownSlots.get(tree);
  if (slots === undefined) {
    knownSlots.set(tree, (slots = new Uint32Array(tree.capacity * LEAF_SIZE)));
    slots.set(slotsById(tree));
  }
  return (id) => tree.pointIn(slots[id]);
};

/** Tells `pointsOf` that the points from the slot `first` on are new or have moved. */
export function noteMoves(tree: Layout, first: number): void {
  const slots = knownSlots.get(tree);
  for (let slot = first; slots !== undefined && slot < tree.size; slot++)
    slots[tree.ids[tree.idAt(slot)]] = slot;
}

/** Writes the point that starts at `values[from]` to a slot, which is also its id for now. */
export function putPoint(
  tree: Layout,
  slot: number,
  values: ArrayLike<number>,
  from: number,
): void {
  const { points, dimensions } = tree;
  for (let axis = 0, at = tree.pointAt(slot); axis < dimensions; axis++, at += LEAF_SIZE)
    points[at] = values[from + axis];
  tree.ids[tree.idAt(slot)] = slot;
}

/** Marks every place of a leaf as unused. */
export function clearLeaf(tree: Layout, leaf: number): void {
  const first = tree.pointsAt(leaf);
  tree.points.fill(Infinity, first, first + tree.dimensions * LEAF_SIZE);
  tree.ids.fill(NO_ID, tree.idsAt(leaf), tree.idsAt(leaf) + LEAF_SIZE);
}
