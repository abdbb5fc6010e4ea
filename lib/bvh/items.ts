import type { Backend } from '../backend/backend.js';
import { isList } from '../core/arrays.js';
import { checkBoxes, checkFitsSaved } from '../core/boxes.js';
import { outOfRange, wrongType } from '../core/errors.js';
import type { Precision } from '../core/header.js';
import { boundsOf, type BoxLike, writeBox } from '../core/query.js';
import type { Flat, Rows } from '../core/rows.js';
import { Aabb } from '../geometry/index.js';
import { findHolders } from './contents.js';
import type { Nodes } from './layout.js';
import { readRows } from './queries.js';
import type { BvhItems, BvhShape } from './types.js';

/** By row; `undefined` for a plain box. */
export type Shapes = (BvhShape | undefined)[];

/** An `Aabb` has an `aabb` method too, but is a box. */
function asShape(item: unknown): BvhShape | undefined {
  const shape = item as BvhShape | undefined;
  return typeof shape?.aabb === 'function' && !(shape instanceof Aabb) ? shape : undefined;
}

/** A float32 that is no nearer to the box's middle, so that the box still holds its shape. */
function outward(bound: unknown, direction: number): unknown {
  if (typeof bound !== 'number' || !((Math.fround(bound) - bound) * direction < 0)) return bound;
  return bound + direction * Math.max(Math.abs(bound) * 2 ** -23, 2 ** -149);
}

/** Asks shapes for their boxes. This is all the user code that a build or an update runs. */
export function toRows(items: BvhItems, name: string, single: boolean): [Rows, Shapes | undefined] {
  const isObject = (item: unknown): boolean =>
    typeof item === 'object' && item !== null && !isList(item);
  if (!Array.isArray(items) || typeof items[0] !== 'object' || !items.some(isObject))
    return [items as Rows, undefined];
  const shapes = Array.from(items, asShape);
  const rows = shapes.map((shape, row) => {
    const bounds = boundsOf(shape?.aabb() ?? (items[row] as BoxLike), `${name} row ${row}`);
    if (!single || shape === undefined) return bounds;
    return Array.from(bounds, (bound, at) => outward(bound, 2 * at < bounds.length ? -1 : 1));
  });
  return [rows as Rows, shapes.some(Boolean) ? shapes : undefined];
}

/** Checks boxes that are to be stored. */
export function readBoxes(
  rows: Rows,
  name: string,
  dimensions: number | undefined,
  index: { header: { precision: Precision }; backend: Backend },
): Flat {
  const flat = readRows(rows, name, dimensions, 2, index);
  checkBoxes(flat, name);
  return flat;
}

/** The shapes among the items of a saved tree. One outside its box would be missed by searches. */
export function restoreShapes(items: readonly (BoxLike | BvhShape)[], tree: Nodes): Shapes {
  if (!Array.isArray(items)) throw wrongType('shapes', 'an array', items);
  const { size, dimensions } = tree;
  if (items.length !== size)
    throw outOfRange('shapes.length', `${size}, one for each item`, items.length);
  const shapes = Array.from(items, asShape);
  const slots = findHolders(tree).ofLeaves;
  const saved = new Array<number>(2 * dimensions);
  shapes.forEach((shape, id) => {
    if (shape === undefined) return;
    const name = `the shape of id ${id}`;
    writeBox(shape.aabb(), name, dimensions, 'float64');
    tree.readBox(slots[id], saved);
    checkFitsSaved(saved, name, shape);
  });
  return shapes;
}
