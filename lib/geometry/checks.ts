import { isList } from '../core/base/arrays.js';
import { checkWhole } from '../core/base/checks.js';
import { outOfRange, rangeError, wrongType } from '../core/base/errors.js';
import { MAX_COORDINATE, MAX_DIMENSIONS } from '../core/base/limits.js';
import { badCoordinate, type PointLike, wrongWidth } from '../core/input/rows.js';
import { unit } from './arithmetic.js';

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
export function checkPoint(
  value: unknown,
  name: string,
  dimensions?: number,
  limit = Number.MAX_VALUE,
): PointLike {
  const point = checkNumbers(value, name, dimensions);
  for (let axis = 0; axis < point.length; axis++)
    if (!(Math.abs(point[axis]) <= limit)) throw badCoordinate(name, point[axis], limit);
  return point;
}

/** Checks a point of a shape or of a query on one, whose squared distances must stay finite. */
export function checkShapePoint(value: unknown, name: string, dimensions?: number): PointLike {
  return checkPoint(value, name, dimensions, MAX_COORDINATE.float64);
}

/** The unit vector of a direction, which may not be zero. */
export function checkDirection(value: unknown, name: string, dimensions?: number): number[] {
  const direction = unit(checkPoint(value, name, dimensions));
  if (direction === undefined) throw outOfRange(`the length of ${name}`, 'above zero', 0);
  return direction;
}

/** One finite number for each axis, from that many or from one for all. */
export function checkPerAxis(value: unknown, name: string, dimensions: number): PointLike {
  return typeof value === 'number'
    ? new Array<number>(dimensions).fill(checkFinite(value, name))
    : checkPoint(value, name, dimensions);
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

/** A radius, an extent or a density: zero or more, and small enough to square. */
export function checkSize(value: unknown, name: string): number {
  const size = checkFinite(value, name);
  if (size < 0 || size > MAX_COORDINATE.float64)
    throw outOfRange(name, `from 0 to the limit of ${MAX_COORDINATE.float64}`, size);
  return size;
}

export function checkPositive(value: unknown, name: string): number {
  const number = checkFinite(value, name);
  if (number <= 0) throw outOfRange(name, 'above zero', number);
  return number;
}

export function checkAxis(axis: unknown, dimensions: number): number {
  return checkWhole(axis, 'axis', 0, dimensions - 1);
}

export function checkDimensionCount(dimensions: unknown): number {
  return checkWhole(dimensions, 'dimensions', 1, MAX_DIMENSIONS);
}

export function checkSameDimensions(
  value: { readonly dimensions: number },
  name: string,
  dimensions: number,
): void {
  if (value.dimensions !== dimensions) {
    throw rangeError(
      'ERR_DIMENSION_MISMATCH',
      `${name} must have ${dimensions} dimensions, got ${value.dimensions}`,
    );
  }
}

/** Checks that there is an object to read fields from. */
export function checkObject<T>(value: T, name: string): T {
  if (typeof value !== 'object' || value === null) throw wrongType(name, 'an object', value);
  return value;
}
