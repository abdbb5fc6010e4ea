import { type Coordinates, isList } from '../base/arrays.js';
import { rangeError, wrongType } from '../base/errors.js';
import { MAX_DIMENSIONS } from '../base/limits.js';
import { input } from '../buffers/scratch.js';
import type { Precision } from '../bytes/header.js';
import { badCoordinate, type PointLike, wrongWidth } from './rows.js';

/** One box: its minima and then its maxima, or an object such as an `Aabb` that has both. */
export type BoxLike =
  | ArrayLike<number>
  | {
      /** The lowest corner. */
      readonly min: PointLike;
      /** The highest corner. */
      readonly max: PointLike;
    };

/** Checks one point and writes it to the scratch input at `offset`. */
export function writePoint(
  point: PointLike,
  name: string,
  dimensions: number,
  limit: number,
  offset = 0,
): void {
  if (!Array.isArray(point) && !ArrayBuffer.isView(point))
    throw wrongType(name, 'an array of numbers', point);
  if (point.length !== dimensions) throw wrongWidth(name, dimensions, point.length);
  for (let axis = 0; axis < dimensions; axis++) {
    const value: unknown = point[axis];
    if (typeof value !== 'number' || !(Math.abs(value) <= limit))
      throw badCoordinate(name, value, limit);
    input[offset + axis] = value;
  }
}

/** `writePoint` for x and y. An altitude may follow them, as in GeoJSON, and is left out. */
export function writePosition(position: PointLike, name: string, limit: number, offset = 0): void {
  if (position?.length === 2 || !isList(position))
    return writePoint(position, name, 2, limit, offset);
  if (position.length !== 3) throw wrongWidth(name, '2 or 3', position.length);
  writePoint([position[0], position[1]], name, 2, limit, offset);
}

/** The numbers of a box, not yet checked. */
export function boundsOf(box: BoxLike, name: string): ArrayLike<unknown> {
  if (isList(box)) return box;
  const { min, max } = (box ?? {}) as { min?: unknown; max?: unknown };
  if (!isList(min) || !isList(max) || min.length !== max.length)
    throw wrongType(name, 'an array of minima and maxima, or an Aabb', box);
  return [...Array.from(min), ...Array.from(max)];
}

export function invertedBox(name: string, axis: number, min: number, max: number): RangeError {
  return rangeError('ERR_INVALID_BOX', `${name} has min ${min} above max ${max} on axis ${axis}`);
}

/** Checks one bound of a query box, which may be infinite. */
export function checkBound(value: unknown, name: string): number {
  if (typeof value !== 'number' || Number.isNaN(value)) throw badCoordinate(name, value, Infinity);
  return value;
}

/**
 * Checks one query box and writes it to the scratch input, rounded to the precision. The empty
 * `Aabb`, which runs from Infinity down to -Infinity, passes and holds nothing. With 0 for the
 * dimension, as an index has that was made from no rows, a box of any will do.
 */
export function writeBox(box: BoxLike, name: string, expected: number, precision: Precision): void {
  const bounds = boundsOf(box, name);
  const dimensions = expected || Math.min(Math.ceil(bounds.length / 2), MAX_DIMENSIONS);
  if (bounds.length !== 2 * dimensions) throw wrongWidth(name, 2 * dimensions, bounds.length);
  for (let axis = 0; axis < dimensions; axis++) {
    const min = checkBound(bounds[axis], name);
    const max = checkBound(bounds[dimensions + axis], name);
    if (min > max && !(bounds !== box && min === Infinity && max === -Infinity))
      throw invertedBox(name, axis, min, max);
    input[axis] = precision === 'float32' ? Math.fround(min) : min;
    input[dimensions + axis] = precision === 'float32' ? Math.fround(max) : max;
  }
}

/** Rounds the start of the scratch input to a precision. */
export function roundInput(count: number, precision: Precision): void {
  if (precision === 'float32') for (let i = 0; i < count; i++) input[i] = Math.fround(input[i]);
}

/** Copies a row of a batch to the scratch input, rounded. */
export function loadRow(rows: Coordinates, row: number, width: number, single: boolean): void {
  for (let i = 0; i < width; i++)
    input[i] = single ? Math.fround(rows[row * width + i]) : rows[row * width + i];
}
