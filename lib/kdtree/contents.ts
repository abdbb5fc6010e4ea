import { invariant } from '../core/errors.js';
import type { Precision } from '../core/header.js';
import { MAX_COORDINATE, NO_ID } from '../core/limits.js';
import { deriveBounds } from './bounds.js';
import { type Layout, LEAF_SIZE } from './layout.js';

/** For each id, the place in `tree.points` of its first coordinate. */
export function placesById(tree: Layout): Uint32Array {
  const places = new Uint32Array(tree.size).fill(NO_ID);
  for (let leaf = 0; leaf < tree.leafCount; leaf++) {
    for (let i = 0, length = tree.leafLength(leaf); i < length; i++) {
      const id = tree.ids[tree.idsAt(leaf) + i];
      invariant(places[id] === NO_ID, 'each id below the size is stored once');
      places[id] = tree.pointsAt(leaf) + i;
    }
  }
  return places;
}

export function* entriesOf(tree: Layout): Generator<[number, number[]]> {
  const places = placesById(tree);
  for (let id = 0; id < tree.size; id++) {
    yield [
      id,
      Array.from(
        { length: tree.dimensions },
        (_, axis) => tree.points[places[id] + axis * LEAF_SIZE],
      ),
    ];
  }
}

/** Splits only choose where a search starts, so any value of theirs gives right answers. */
export function validateTree(tree: Layout, precision: Precision): void {
  const limit =
    precision === 'float32' ? Math.fround(MAX_COORDINATE.float32) : MAX_COORDINATE[precision];
  placesById(tree);
  for (let leaf = 0; leaf < tree.leafCount; leaf++) {
    const length = tree.leafLength(leaf);
    for (let axis = 0, at = tree.pointsAt(leaf); axis < tree.dimensions; axis++, at += LEAF_SIZE) {
      for (let i = 0; i < length; i++)
        invariant(Math.abs(tree.points[at + i]) <= limit, 'coordinates are within the limit');
      for (let i = length; i < LEAF_SIZE; i++)
        invariant(tree.points[at + i] === Infinity, 'unused places hold infinite points');
    }
  }
  invariant(
    tree.splitAxes.every((axis) => axis < tree.dimensions),
    'splits are on axes that exist',
  );
  deriveBounds(tree, (array, at, value) =>
    invariant(array[at] === value, 'each node has the tight box and lowest id of its children'),
  );
}
