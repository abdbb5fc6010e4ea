import type { Backend } from '../../core/backend/backend.js';
import { isList } from '../../core/base/arrays.js';
import { outOfRange, wrongType } from '../../core/base/errors.js';
import { MAX_COORDINATE, MAX_DIMENSIONS } from '../../core/base/limits.js';
import { input } from '../../core/buffers/scratch.js';
import type { Header, Precision } from '../../core/bytes/header.js';
import { asRows, type Boxes, checkBoxes } from '../../core/input/boxes.js';
import {
  boundsOf,
  type BoxLike,
  invertedBox,
  roundInput,
  writeBox,
  writePoint,
} from '../../core/input/query.js';
import {
  checkCoordinates,
  checkIntegers,
  type Flat,
  flatten,
  type PointLike,
  type Rows,
  wrongWidth,
} from '../../core/input/rows.js';
import type { Ray, Segment } from '../../geometry/index.js';
import { rTreeFallback } from './fallback/kernels.js';

/** Anything that can give its own box. */
export interface Bounded {
  /** A box around the whole object. */
  aabb(): BoxLike;
}

/** The dimension that a box must have to be stored: its own, where an index has none yet. */
export function dimensionsFor(box: BoxLike, name: string, header: Header): number {
  if (!header.dimensionless) return header.dimensions;
  const { length } = boundsOf(box, name);
  if (length === 0 || length % 2 !== 0 || length > 2 * MAX_DIMENSIONS)
    throw wrongWidth(name, `2 times 1 to ${MAX_DIMENSIONS}`, length);
  return length / 2;
}

/** Checks a box that is to be stored, and writes it to the scratch input, rounded. */
export function writeItem(
  box: BoxLike,
  name: string,
  dimensions: number,
  precision: Precision,
): void {
  writePoint(boundsOf(box, name) as PointLike, name, 2 * dimensions, MAX_COORDINATE[precision]);
  for (let axis = 0; axis < dimensions; axis++) {
    if (input[axis] > input[dimensions + axis])
      throw invertedBox(name, axis, input[axis], input[dimensions + axis]);
  }
  for (let at = 0; precision !== 'float64' && at < 2 * dimensions; at++) {
    if (precision === 'float32') input[at] = Math.fround(input[at]);
    else if ((input[at] | 0) !== input[at])
      throw outOfRange(`each coordinate of ${name}`, 'a 32-bit integer', input[at]);
  }
}

/** Flattens and checks boxes that are to be stored. */
export function readBoxes(
  boxes: Rows,
  name: string,
  dimensions: number | undefined,
  backend: Backend,
  precision: Precision,
): Flat {
  const flat = flatten(boxes, name, dimensions, 2);
  if (hasBadBox(flat, MAX_COORDINATE[precision], backend)) {
    checkCoordinates(flat, name, precision, backend);
    checkBoxes(flat, name);
  }
  if (precision === 'int32') checkIntegers(flat, name);
  return flat;
}

/** Flattens and checks the boxes of a batch, which may be infinite. */
export function readQueryBoxes(
  boxes: Boxes,
  dimensions: number | undefined,
  backend: Backend,
): Flat {
  const flat = flatten(asRows(boxes, 'boxes'), 'boxes', dimensions, 2);
  if (hasBadBox(flat, Infinity, backend)) checkBoxes(flat, 'boxes', boxes);
  return flat;
}

/** One quick pass, which spares good boxes the checks that can name a fault. */
function hasBadBox({ values, count, width }: Flat, limit: number, backend: Backend): boolean {
  return count > 0 && backend.kernel(rTreeFallback).findBadBox(values, width / 2, limit) < count;
}

/** Whether the argument of `containing` is a point. Without a dimension, any list may be one. */
export function isPoint(argument: unknown, header: Header): argument is PointLike {
  return isList(argument) && (header.dimensionless || argument.length === header.dimensions);
}

/** Checks the argument of `containing`, and writes its box to the scratch input. */
export function writeContained(argument: PointLike | BoxLike | Bounded, header: Header): void {
  const { precision } = header;
  if (isPoint(argument, header)) {
    const dimensions = Math.min(argument.length, MAX_DIMENSIONS);
    writePoint(argument, 'point', dimensions, MAX_COORDINATE[precision]);
    roundInput(dimensions, precision);
    for (let axis = 0; axis < dimensions; axis++) input[dimensions + axis] = input[axis];
    return;
  }
  const { dimensions } = header;
  if (isList(argument) && argument.length !== 2 * dimensions)
    throw wrongWidth('the point or box', `${dimensions} or ${2 * dimensions}`, argument.length);
  const box =
    typeof (argument as Partial<Bounded> | undefined)?.aabb === 'function'
      ? (argument as Bounded).aabb()
      : (argument as BoxLike);
  writeBox(box, 'box', header.dimensionless ? 0 : dimensions, precision);
}

/**
 * Checks a line, writes its origin and direction to the scratch input, and gives the time at which
 * it ends. Its points are rounded to the precision, so that one on a stored face stays on it.
 */
export function writeLine(line: Segment | Ray, header: Header): number {
  const { a, b, origin, direction } = (line ?? {}) as Partial<Segment & Ray>;
  const isRay = origin !== undefined;
  const [first, second] = isRay ? [origin, direction] : [a, b];
  if (!isList(first) || !isList(second)) throw wrongType('line', 'a Segment or a Ray', line);
  const { precision, dimensionless } = header;
  const dimensions = dimensionless ? Math.min(first.length, MAX_DIMENSIONS) : header.dimensions;
  const limit = MAX_COORDINATE[precision];
  writePoint(first, 'line', dimensions, limit);
  writePoint(second, 'line', dimensions, isRay ? Number.MAX_VALUE : limit, dimensions);
  roundInput(isRay ? dimensions : 2 * dimensions, precision);
  if (!isRay) {
    for (let axis = 0; axis < dimensions; axis++) input[dimensions + axis] -= input[axis];
    return 1;
  }
  // A power of two brings the direction near unit length exactly, so that times do not overflow.
  const steps = input.subarray(dimensions, 2 * dimensions);
  const longest = steps.reduce((most, step) => Math.max(most, Math.abs(step)), 2 ** -1000);
  const scale = 2 ** -Math.floor(Math.log2(longest));
  for (let axis = 0; axis < dimensions; axis++) steps[axis] *= scale;
  return Infinity;
}
