import { invariant } from '../core/errors.js';
import type { Precision } from '../core/header.js';
import { MAX_COORDINATE, NO_ID } from '../core/limits.js';
import { deriveBounds } from './bounds.js';
import { type Layout, LEAF_SIZE } from './layout.js';

/** Points in leaves of `LEAF_SIZE`, stored by axis. */
export type Leaves = Pick<
  Layout,
  'size' | 'dimensions' | 'leafCount' | 'points' | 'ids' | 'leafLength' | 'pointsAt' | 'idsAt'
>;

/** For each id, the place in `tree.points` of its first coordinate. */
export function placesById(tree: Leaves): Uint32Array {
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

export function pointAtPlace(tree: Leaves, place: number): number[] {
  const point: number[] = [];
  for (let axis = 0; axis < tree.dimensions; axis++)
    point.push(tree.points[place + axis * LEAF_SIZE]);
  return point;
}

/** Finds points by id, after one pass over the tree. */
export function pointReader(tree: Leaves): (id: number) => number[] {
  const places = placesById(tree);
  return (id) => pointAtPlace(tree, places[id]);
}

export function* entriesOf(tree: Leaves): Generator<[number, number[]]> {
  const pointOf = pointReader(tree);
  for (let id = 0; id < tree.size; id++) yield [id, pointOf(id)];
}

/** Checks the points of one leaf, which start at `at` and of which `length` are in use. */
export function validatePoints(
  { points, dimensions }: Pick<Leaves, 'points' | 'dimensions'>,
  at: number,
  length: number,
  precision: Precision,
): void {
  const limit =
    precision === 'float32' ? Math.fround(MAX_COORDINATE.float32) : MAX_COORDINATE[precision];
  for (let axis = 0; axis < dimensions; axis++, at += LEAF_SIZE) {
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

export function validateLeaves(tree: Leaves, precision: Precision): void {
  placesById(tree);
  for (let leaf = 0; leaf < tree.leafCount; leaf++)
    validatePoints(tree, tree.pointsAt(leaf), tree.leafLength(leaf), precision);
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
}
