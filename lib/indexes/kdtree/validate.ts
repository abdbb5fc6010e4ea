import { invariant } from '../../core/base/errors.js';
import { MAX_COORDINATE, NO_ID } from '../../core/base/limits.js';
import type { Precision } from '../../core/bytes/header.js';
import { FANOUT, LEAF_SIZE, Leaves, PackedLeaves } from '../../search/leaves/layout.js';
import { deriveBounds } from './bounds.js';
import type { Layout } from './layout.js';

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

/** Boxes may share a face. An unused one, from Infinity down, is apart from all. */
function validateSiblings({ boxes, dimensions }: Layout): void {
  const nodeLength = 2 * FANOUT * dimensions;
  const apart = (one: number, other: number): boolean => {
    for (let at = 0; at < nodeLength; at += 2 * FANOUT) {
      if (boxes[one + at + FANOUT] <= boxes[other + at]) return true;
      if (boxes[other + at + FANOUT] <= boxes[one + at]) return true;
    }
    return false;
  };
  for (let first = 0; first < boxes.length; first += nodeLength) {
    for (let one = first + 1; one < first + FANOUT; one++) {
      for (let other = first; other < one; other++)
        invariant(apart(one, other), 'the boxes of siblings do not overlap');
    }
  }
}

/** Splits only choose where a search starts, so any value of theirs gives right answers. */
export function validateTree(tree: Layout, precision: Precision): void {
  validateLeaves(tree, precision);
  invariant(
    tree.splitAxes.every((axis) => axis < tree.dimensions),
    'splits are on axes that exist',
  );
  deriveBounds(tree, (array, at, value) =>
    invariant(array[at] === value, 'each node has the tight box and lowest id of its children'),
  );
  validateSiblings(tree);
}
