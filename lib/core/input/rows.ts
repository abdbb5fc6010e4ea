import type { Backend } from '../backend/backend.js';
import { arrayFallback } from '../backend/fallback/kernels.js';
import { allocate, type Coordinates, isList, typedArrayName } from '../base/arrays.js';
import { checkChoice, checkWhole } from '../base/checks.js';
import { outOfRange, rangeError, typeError, wrongType } from '../base/errors.js';
import { MAX_COORDINATE, MAX_DIMENSIONS } from '../base/limits.js';
import { type Precision, PRECISIONS } from '../bytes/header.js';

/** One point: any array of numbers. */
export type PointLike = ArrayLike<number>;

/** Many points or boxes: one flat array with their coordinates interleaved, or an array of rows. */
export type Rows = ArrayLike<number> | readonly ArrayLike<number>[];

/** Options of every index over coordinates. */
export interface CoordinateOptions {
  /** The number of axes. Required for flat data, inferred from rows. */
  dimensions?: number;
  /** Default: `float32` for a `Float32Array`, `int32` for an `Int32Array`, else `float64`. */
  precision?: Precision;
}

/** Rows whose shape is known. `values` is the caller's own array where kernels can read that. */
export interface Flat {
  readonly values: Coordinates;
  readonly count: number;
  /** Numbers in a row; 0 if there was no row to tell. */
  readonly width: number;
}

const PRECISION_OF: Partial<Record<string, Precision>> = {
  Float32Array: 'float32',
  Float64Array: 'float64',
  Int32Array: 'int32',
};

/** Whether kernels can read the value in place. */
export function isCoordinates(value: unknown): value is Coordinates {
  return PRECISION_OF[typedArrayName(value) ?? ''] !== undefined;
}

/** The precision asked for, or the one that suits the data. Integers may be taken as `float64`. */
export function choosePrecision(data: unknown, asked: unknown, withIntegers: boolean): Precision {
  const precision =
    asked === undefined
      ? (PRECISION_OF[typedArrayName(data) ?? ''] ?? 'float64')
      : checkChoice(asked, 'precision', PRECISIONS);
  return precision === 'int32' && !withIntegers ? 'float64' : precision;
}

export function checkDimensions(dimensions: unknown): number | undefined {
  return dimensions === undefined
    ? undefined
    : checkWhole(dimensions, 'dimensions', 1, MAX_DIMENSIONS);
}

export function wrongWidth(name: string, expected: number | string, length: number): RangeError {
  return rangeError(
    'ERR_DIMENSION_MISMATCH',
    `${name} must have ${expected} coordinates, got ${length}`,
  );
}

/** The error for a coordinate that is no number, not finite, or beyond `limit`. */
export function badCoordinate(name: string, value: unknown, limit: number): Error {
  if (typeof value !== 'number') return wrongType(`each coordinate of ${name}`, 'a number', value);
  if (!Number.isFinite(value))
    return rangeError('ERR_NON_FINITE', `${name} must have finite coordinates, got ${value}`);
  return outOfRange(
    `each coordinate of ${name}`,
    `within the limit of ±${limit} for this precision`,
    value,
  );
}

/** Whether data is an array of rows. A missing first item is an error either way, so it does not decide. */
export function hasRows(data: unknown): data is unknown[] {
  if (!Array.isArray(data)) return false;
  const telling: unknown =
    data[0] ?? data.slice(0, 1024).find((item) => item !== null && item !== undefined);
  return data.length === 0 || typeof telling === 'object';
}

/**
 * How many rows of what width `data` holds, at no cost in memory. Check an index's size with this
 * before `flatten`. A row has `perAxis` numbers for each axis: 1 for points, 2 for boxes.
 */
export function shapeOf(
  data: unknown,
  name: string,
  dimensions: number | undefined,
  perAxis = 1,
): { count: number; width: number; nested: boolean } {
  if (!isList(data)) throw wrongType(name, 'a flat array of numbers or an array of rows', data);
  const first = data[0];
  if (hasRows(data)) {
    if (dimensions !== undefined || data.length === 0)
      return { count: data.length, width: (dimensions ?? 0) * perAxis, nested: true };
    if (!isList(first)) throw wrongType(`${name} row 0`, 'an array of numbers', first);
    if (
      first.length === 0 ||
      first.length > MAX_DIMENSIONS * perAxis ||
      first.length % perAxis !== 0
    ) {
      throw wrongWidth(
        `${name} row 0`,
        `${perAxis === 1 ? '' : `${perAxis} times `}1 to ${MAX_DIMENSIONS}`,
        first.length,
      );
    }
    return { count: data.length, width: first.length, nested: true };
  }
  if (dimensions === undefined && data.length > 0 && typeof first !== 'number')
    throw badCoordinate(`${name} row 0`, first, Infinity);
  if (dimensions === undefined)
    throw typeError(
      'ERR_MISSING_OPTION',
      `${name} is a flat array, so its dimensions must be given`,
    );
  const width = dimensions * perAxis;
  if (data.length % width !== 0) {
    throw rangeError(
      'ERR_DIMENSION_MISMATCH',
      `${name} has length ${data.length}, which is not a multiple of ${width}`,
    );
  }
  return { count: data.length / width, width, nested: false };
}

/** Checks shape and types, but not values. Copies only what kernels cannot read in place. */
export function flatten(
  data: unknown,
  name: string,
  dimensions: number | undefined,
  perAxis = 1,
  dropsAltitude = false,
): Flat {
  const { count, width, nested } = shapeOf(data, name, dimensions, perAxis);
  if (isCoordinates(data)) return { values: data, count, width };
  const values = allocate(Float64Array, count * width);
  for (let row = 0; row < count; row++) {
    const source = nested ? (data as unknown[])[row] : data;
    if (nested && !isList(source))
      throw wrongType(`${name} row ${row}`, 'an array of numbers', source);
    const numbers = source as ArrayLike<unknown>;
    if (nested && numbers.length !== width && !(dropsAltitude && numbers.length === 3))
      throw wrongWidth(`${name} row ${row}`, dropsAltitude ? '2 or 3' : width, numbers.length);
    for (let axis = 0, from = nested ? 0 : row * width; axis < width; axis++) {
      const value = numbers[from + axis];
      if (typeof value !== 'number') throw badCoordinate(`${name} row ${row}`, value, Infinity);
      values[row * width + axis] = value;
    }
  }
  return { values, count, width };
}

/** Refuses NaN, infinities and coordinates too large for the precision, naming the first bad row. */
export function checkCoordinates(
  { values, width }: Flat,
  name: string,
  precision: Precision,
  backend: Backend,
): void {
  const limit = MAX_COORDINATE[precision];
  // A call into the addon costs more than checking a few values here.
  const at = (values.length < 64 ? arrayFallback.kernel : backend.arrays).findBeyond(values, limit);
  if (at < values.length)
    throw badCoordinate(`${name} row ${Math.floor(at / width)}`, values[at], limit);
}

/** Refuses stored coordinates that `int32` cannot hold. */
export function checkIntegers({ values, width }: Flat, name: string): void {
  if (typedArrayName(values) === 'Int32Array') return;
  const at = values.findIndex((value) => (value | 0) !== value);
  if (at >= 0)
    throw outOfRange(
      `each coordinate of ${name} row ${Math.floor(at / width)}`,
      'a 32-bit integer',
      values[at],
    );
}

/** `flatten` for rows of x and y, each of which may have an altitude to leave out, as in GeoJSON. */
export function flattenPositions(data: unknown, name: string): Flat {
  return flatten(data, name, 2, 1, true);
}
