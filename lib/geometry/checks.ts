import { isList } from '../core/arrays.js';
import { checkWhole } from '../core/checks.js';
import { outOfRange, rangeError, wrongType } from '../core/errors.js';
import { MAX_DIMENSIONS } from '../core/limits.js';
import { badCoordinate, type PointLike, wrongWidth } from '../core/rows.js';

/** Checks that `value` is a list of numbers, any numbers, with one for each axis. */
export function checkNumbers(value: unknown, name: string, dimensions?: number): PointLike {
  if (!isList(value)) throw wrongType(name, 'an array of numbers', value);
  const { length } = value;
  if (dimensions === undefined ? length === 0 || length > MAX_DIMENSIONS : length !== dimensions)
    throw wrongWidth(name, dimensions ?? `1 to ${MAX_DIMENSIONS}`, length);
  for (let axis = 0; axis < length; axis++)
    if (typeof value[axis] !== 'number') throw badCoordinate(name, value[axis], Infinity);
  return value as PointLike;
}

/** Checks a point or a vector, whose coordinates are finite. */
export function checkPoint(value: unknown, name: string, dimensions?: number): PointLike {
  const point = checkNumbers(value, name, dimensions);
  for (let axis = 0; axis < point.length; axis++)
    if (!Number.isFinite(point[axis])) throw badCoordinate(name, point[axis], Infinity);
  return point;
}

/** Checks the bounds of a box, which may be infinite. */
export function checkBounds(value: unknown, name: string, dimensions?: number): PointLike {
  const bounds = checkNumbers(value, name, dimensions);
  for (let axis = 0; axis < bounds.length; axis++)
    if (Number.isNaN(bounds[axis])) throw badCoordinate(name, NaN, Infinity);
  return bounds;
}

/** Any number but NaN. */
export function checkNumber(value: unknown, name: string): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (Number.isNaN(value)) throw rangeError('ERR_NON_FINITE', `${name} must not be NaN`);
  return value;
}

export function checkFinite(value: unknown, name: string): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!Number.isFinite(value))
    throw rangeError('ERR_NON_FINITE', `${name} must be finite, got ${value}`);
  return value;
}

/** A finite number, zero or more. */
export function checkSize(value: unknown, name: string): number {
  if (checkFinite(value, name) < 0) throw outOfRange(name, 'zero or more', value);
  return value as number;
}

export function checkAxis(axis: unknown, dimensions: number): number {
  return checkWhole(axis, 'axis', 0, dimensions - 1);
}

export function checkDimensionCount(dimensions: unknown): number {
  return checkWhole(dimensions, 'dimensions', 1, MAX_DIMENSIONS);
}
