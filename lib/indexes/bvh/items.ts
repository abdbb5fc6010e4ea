import type { Backend } from '../../core/backend/backend.js';
import { isList } from '../../core/base/arrays.js';
import { outOfRange, wrongType } from '../../core/base/errors.js';
import type { Precision } from '../../core/bytes/header.js';
import { checkBoxes, checkFitsSaved } from '../../core/input/boxes.js';
import { boundsOf, type BoxLike, writeBox } from '../../core/input/query.js';
import { type Flat, hasRows, type Rows } from '../../core/input/rows.js';
import { Aabb } from '../../geometry/index.js';
import { emptyBox } from '../../search/hierarchy/area.js';
import { readRows } from '../../search/hierarchy/input.js';
import type { Nodes } from '../../search/hierarchy/layout.js';
import { findHolders } from '../../search/hierarchy/validate.js';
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

/** Items as rows. One with the empty box, such as a mesh of no triangles, is zeros for now. */
export interface ItemRows {
  readonly rows: Rows;
  readonly shapes?: Shapes;
  readonly emptyRows?: readonly number[];
}

/** Only an object such as an `Aabb` can be empty; a row with these numbers is an error. */
function isEmptyBox(box: BoxLike): boolean {
  return !isList(box) && box?.min?.[0] === Infinity && box.max?.[0] === -Infinity;
}

/** Asks shapes for their boxes. This is all the user code that a build or an update runs. */
export function toRows(items: BvhItems, name: string, single: boolean): ItemRows {
  const isObject = (item: unknown): boolean =>
    typeof item === 'object' && item !== null && !isList(item);
  if (!hasRows(items) || !items.some(isObject)) return { rows: items as Rows };

  const shapes = Array.from(items, asShape);
  const emptyRows: number[] = [];
  const rows = shapes.map((shape, row) => {
    const box = shape?.aabb() ?? (items[row] as BoxLike);
    const bounds = boundsOf(box, `${name} row ${row}`);
    if (isEmptyBox(box)) emptyRows.push(row);
    if (!single || shape === undefined) return bounds;
    return Array.from(bounds, (bound, at) => outward(bound, 2 * at < bounds.length ? -1 : 1));
  });
  const { length } = rows.find((_, row) => emptyRows[row] !== row) ?? rows[0];
  for (const row of emptyRows) rows[row] = new Array<number>(length).fill(0);
  return { rows: rows as Rows, shapes: shapes.some(Boolean) ? shapes : undefined, emptyRows };
}

/** Checks boxes that are to be stored. */
export function readBoxes(
  { rows, emptyRows = [] }: ItemRows,
  name: string,
  dimensions: number | undefined,
  index: { header: { precision: Precision }; backend: Backend },
): Flat {
  const flat = readRows(rows, name, dimensions, 2, index);
  checkBoxes(flat, name);
  const { values, width } = flat;
  for (const row of emptyRows)
    emptyBox(values.subarray(row * width, (row + 1) * width) as Float64Array);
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
