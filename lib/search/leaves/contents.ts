import { invariant } from '../../core/base/errors.js';
import { MAX_COORDINATE, NO_ID } from '../../core/base/limits.js';
import type { Precision } from '../../core/bytes/header.js';
import { LEAF_SIZE, Leaves, PackedLeaves } from './layout.js';

/** For each id, the slot of its point. */
export function slotsById(tree: PackedLeaves): Uint32Array {
  const slots = new Uint32Array(tree.size).fill(NO_ID);
  for (let slot = 0; slot < tree.size; slot++) {
    const id = tree.ids[tree.idAt(slot)];
    invariant(slots[id] === NO_ID, 'each id below the size is stored once');
    slots[id] = slot;
  }
  return slots;
}

/** Finds points by id, after one pass over the tree. */
export function pointReader(tree: PackedLeaves): (id: number) => number[] {
  const slots = slotsById(tree);
  return (id) => tree.pointIn(slots[id]);
}

export function* entriesOf(tree: PackedLeaves): Generator<[number, number[]]> {
  const pointOf = pointReader(tree);
  for (let id = 0; id < tree.size; id++) yield [id, pointOf(id)];
}

export function validateLeaf(tree: Leaves, leaf: number, precision: Precision): void {
  const { points, dimensions } = tree;
  const length = tree.leafLength(leaf);
  invariant(length <= LEAF_SIZE, 'no leaf is more than full');
  const limit =
    precision === 'float32' ? Math.fround(MAX_COORDINATE.float32) : MAX_COORDINATE[precision];
  for (let axis = 0, at = tree.pointsAt(leaf); axis < dimensions; axis++, at += LEAF_SIZE) {
    for (let i = 0; i < length; i++) {
      const value = points[at + i];
      invariant(
        precision === 'int32' ? (value | 0) === value : Math.abs(value) <= limit,
        'coordinates are within the limit',
      );
    }
    for (let i = length; i < LEAF_SIZE; i++)
      invariant(points[at + i] === Infinity, 'unused places hold infinite points');
  }
}

export function validateLeaves(tree: PackedLeaves, precision: Precision): void {
  slotsById(tree);
  for (let leaf = 0; leaf < tree.leafCount; leaf++) validateLeaf(tree, leaf, precision);
}
