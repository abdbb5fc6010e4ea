// The longer computations behind `Aabb`, on bare bounds.
import { checkWhole } from '../core/base/checks.js';
import { outOfRange, rangeError, wrongType } from '../core/base/errors.js';
import { invertedBox } from '../core/input/query.js';
import { badCoordinate, checkDimensions, flatten, type PointLike } from '../core/input/rows.js';
import { filled, generate, highest, lowest, times } from './arithmetic.js';
import { checkObject } from './checks.js';
import type { Transformation } from './transformation.js';

export type Bounds = [min: number[], max: number[]];

/** An `Aabb` or a `Rect` as plain data. JSON has no infinities, so those are strings. */
export interface BoxJson {
  /** The least coordinate on each axis. */
  min: (number | 'Infinity' | '-Infinity')[];
  /** The greatest coordinate on each axis. */
  max: (number | 'Infinity' | '-Infinity')[];
}

export function boundsToJson(min: readonly number[], max: readonly number[]): BoxJson {
  const encode = (bounds: readonly number[]): BoxJson['min'] =>
    bounds.map((bound) => (Number.isFinite(bound) ? bound : bound > 0 ? 'Infinity' : '-Infinity'));
  return { min: encode(min), max: encode(max) };
}

export function boundsFromJson(json: BoxJson): Bounds {
  const decode = (name: keyof BoxJson): number[] => {
    const bounds = checkObject(json, 'json')[name];
    if (!Array.isArray(bounds)) throw wrongType(name, 'an array of numbers', bounds);
    return bounds.map((bound) => (bound === 'Infinity' || bound === '-Infinity' ? +bound : bound));
  };
  return [decode('min'), decode('max')];
}

export function checkOrder(min: PointLike, max: PointLike): void {
  for (let axis = 0; axis < min.length; axis++) {
    const [low, high] = [min[axis], max[axis]];
    if (low > high && (low !== Infinity || high !== -Infinity))
      throw invertedBox('box', axis, low, high);
    if (low === high && !Number.isFinite(low))
      throw rangeError('ERR_NON_FINITE', `box has both bounds at ${low} on axis ${axis}`);
  }
}

export function emptyBoxError(missing: string): RangeError {
  return rangeError('ERR_INVALID_BOX', `the empty box has no ${missing}`);
}

export function emptyBounds(dimensions: number): Bounds {
  return [filled(dimensions, Infinity), filled(dimensions, -Infinity)];
}

export function boundsOfPoints(points: unknown, dimensions: number | undefined): Bounds {
  const { values, width } = flatten(points, 'points', checkDimensions(dimensions));
  if (width === 0) throw outOfRange('dimensions', 'given when there are no points', dimensions);
  const [min, max] = emptyBounds(width);
  for (let at = 0; at < values.length; at++) {
    const [value, axis] = [values[at], at % width];
    if (!Number.isFinite(value))
      throw badCoordinate(`points row ${Math.floor(at / width)}`, value, Infinity);
    if (value < min[axis]) min[axis] = value;
    if (value > max[axis]) max[axis] = value;
  }
  return [min, max];
}

/** The middle of a range; 0 for the whole line. */
export function middle(low: number, high: number): number {
  if (low === -high) return 0;
  return Number.isFinite(low + high) ? (low + high) / 2 : low / 2 + high / 2;
}

export function cornerOf(min: PointLike, max: PointLike, octant: number): number[] {
  return generate(min.length, (axis) => (Math.floor(octant / 2 ** axis) % 2 ? max : min)[axis]);
}

/** About a million corners. */
const MAX_CORNER_DIMENSIONS = 20;

export function cornersOf(min: PointLike, max: PointLike): number[][] {
  checkWhole(min.length, 'the dimensions of a box with listed corners', 1, MAX_CORNER_DIMENSIONS);
  return Array.from({ length: 2 ** min.length }, (_, octant) => cornerOf(min, max, octant));
}

/** The least and the greatest image in one row of the matrix (Arvo, Graphics Gems, 1990). */
function rowRange(min: PointLike, max: PointLike, map: Transformation, row: number): number[] {
  const size = min.length + 1;
  return [-1, 1].map((sign) => {
    // Summed as `transformPoint` sums, so that no image escapes by rounding.
    let sum = 0;
    for (let axis = 0; axis < min.length; axis++) {
      const entry = map.matrix[axis * size + row];
      sum += times(entry, (entry * sign > 0 ? max : min)[axis]);
    }
    return sum + map.matrix[min.length * size + row];
  });
}

export function transformedBounds(min: PointLike, max: PointLike, map: Transformation): Bounds {
  const dimensions = min.length;
  if (map.isAffine) {
    const ranges = Array.from(min, (_, row) => rowRange(min, max, map, row));
    return [ranges.map(([low]) => low), ranges.map(([, high]) => high)];
  }
  const [leastWeight, greatestWeight] = rowRange(min, max, map, dimensions);
  const corners = cornersOf(min, max);
  // A box that meets the plane which the projection sends to infinity has an unbounded image.
  if ((leastWeight <= 0 && greatestWeight >= 0) || !corners.flat().every(Number.isFinite))
    return [filled(dimensions, -Infinity), filled(dimensions, Infinity)];
  const images = corners.map((corner) => map.transformPoint(corner));
  return [images.reduce(lowest), images.reduce(highest)];
}
