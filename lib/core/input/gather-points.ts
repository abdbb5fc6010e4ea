import {
  allocate,
  allocateLike,
  type Coordinates,
  isList,
  typedArrayName,
} from '../base/arrays.js';
import { checkOptions, checkWhole } from '../base/checks.js';
import { rangeError, typeError, wrongType } from '../base/errors.js';
import { badCoordinate, checkDimensions, isCoordinates } from './rows.js';

/** Where the points are in the data of {@link gatherPoints}. All are counted in numbers, not bytes. */
export interface GatherOptions {
  /** The coordinates of a point, which stand side by side. */
  dimensions: number;
  /** From the start of one point to the start of the next. Default: `dimensions`. */
  stride?: number;
  /** Where the first point starts. Default: 0. */
  offset?: number;
}

/** What {@link gatherPoints} gives. */
export interface GatheredPoints<T> {
  /** The finite points, flat and in their order. */
  points: T;
  /** The number of each among all the points: for a depth frame, `row * width + column`. */
  ids: Uint32Array;
}

/**
 * The finite points of an interleaved buffer or an organised cloud, ready for an index. A point
 * with a NaN or an infinite coordinate is left out. The points are a new array: of the data's type
 * for a `Float32Array` or an `Int32Array`, and otherwise a `Float64Array`.
 */
export function gatherPoints(
  data: Float32Array,
  options: GatherOptions,
): GatheredPoints<Float32Array>;
/** The same for integers. */
export function gatherPoints(data: Int32Array, options: GatherOptions): GatheredPoints<Int32Array>;
/** The same for any other flat array of numbers. */
export function gatherPoints(
  data: ArrayLike<number>,
  options: GatherOptions,
): GatheredPoints<Float64Array>;
export function gatherPoints(
  data: ArrayLike<number>,
  options: GatherOptions,
): GatheredPoints<Coordinates> {
  const { dimensions, stride, offset, count } = readLayout(data, options);
  const found = allocate(Uint32Array, count);
  let kept = 0;
  for (let id = 0, start = offset; id < count; id++, start += stride) {
    let isFinite = true;
    for (let axis = 0; axis < dimensions; axis++) {
      const value: unknown = data[start + axis];
      if (typeof value !== 'number') throw badCoordinate(`data row ${id}`, value, Infinity);
      if (!Number.isFinite(value)) isFinite = false;
    }
    if (isFinite) found[kept++] = id;
  }
  const length = kept * dimensions;
  const points = isCoordinates(data) ? allocateLike(data, length) : allocate(Float64Array, length);
  for (let row = 0, to = 0; row < kept; row++) {
    const start = offset + found[row] * stride;
    for (let axis = 0; axis < dimensions; axis++) points[to++] = data[start + axis];
  }
  return { points, ids: kept === count ? found : found.slice(0, kept) };
}

function readLayout(
  data: unknown,
  options: GatherOptions | undefined,
): Required<GatherOptions> & { count: number } {
  if (!isList(data)) throw wrongType('data', 'a flat array of numbers', data);
  // The bytes of a sensor's message would pass for coordinates from 0 to 255.
  if (typedArrayName(data) === 'Uint8Array')
    throw wrongType('data', 'numbers and not bytes, such as a Float32Array over them', data);
  checkOptions(options, ['dimensions', 'stride', 'offset']);
  const dimensions = checkDimensions(options?.dimensions);
  if (dimensions === undefined)
    throw typeError('ERR_MISSING_OPTION', 'data is a flat array, so its dimensions must be given');
  const stride = checkWhole(options?.stride ?? dimensions, 'stride', dimensions, 2 ** 32);
  const offset = checkWhole(options?.offset ?? 0, 'offset', 0, data.length || stride);
  const count = Math.max(0, Math.ceil((data.length - offset) / stride));
  if (count > 0 && offset + (count - 1) * stride + dimensions > data.length) {
    throw rangeError(
      'ERR_DIMENSION_MISMATCH',
      `data has length ${data.length}, which ends within point ${count - 1}`,
    );
  }
  return { dimensions, stride, offset, count };
}
