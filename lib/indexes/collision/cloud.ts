import type { Backend } from '../../core/backend/backend.js';
import { type Coordinates, copiedIfAsync, isList } from '../../core/base/arrays.js';
import { checkDistance } from '../../core/base/checks.js';
import { outOfRange, wrongType } from '../../core/base/errors.js';
import type { Header, Kind, Precision } from '../../core/bytes/header.js';
import {
  checkCoordinates,
  checkDimensions,
  choosePrecision,
  flatten,
  type Rows,
  shapeOf,
} from '../../core/input/rows.js';
import type { Async } from '../../core/scheduling/jobs.js';
import { BUILD_OPTIONS } from '../../core/stored/build.js';
import type { RadiusFields } from './fields.js';
import type { ColliderOptions } from './types.js';

export const COLLIDER_OPTIONS = [
  ...BUILD_OPTIONS,
  'dimensions',
  'precision',
  'radiusRange',
  'pointRadius',
];

export function checkFiniteDistance(value: unknown, name: string): number {
  if (checkDistance(value, name) === Infinity) throw outOfRange(name, 'finite', value);
  return value as number;
}

export function readRadii({
  radiusRange = [0, Infinity],
  pointRadius = 0,
}: ColliderOptions = {}): RadiusFields {
  if (!isList(radiusRange) || radiusRange.length !== 2)
    throw wrongType('radiusRange', 'an array of a least and a greatest radius', radiusRange);
  const minRadius = checkFiniteDistance(radiusRange[0], 'radiusRange[0]');
  const maxRadius = checkDistance(radiusRange[1], 'radiusRange[1]');
  if (maxRadius < minRadius) throw outOfRange('radiusRange[1]', `at least ${minRadius}`, maxRadius);
  return { pointRadius: checkFiniteDistance(pointRadius, 'pointRadius'), minRadius, maxRadius };
}

/** The header for these points, at no cost in memory. */
export function cloudHeader(kind: Kind, data: Rows, options: ColliderOptions | undefined): Header {
  const { count, width } = shapeOf(data, 'points', checkDimensions(options?.dimensions));
  return {
    kind,
    size: count,
    dimensions: width || 2,
    dimensionless: width === 0,
    precision: choosePrecision(data, options?.precision, false),
  };
}

/** The checked points, in memory that stays put if the build is `async`. */
export function readCloud(
  data: Rows,
  { dimensions, precision }: Pick<Header, 'dimensions' | 'precision'>,
  { backend, async }: { backend: Backend; async: Async },
): Coordinates {
  const flat = flatten(data, 'points', dimensions);
  checkCoordinates(flat, 'points', precision, backend);
  return copiedIfAsync(async, flat.values, data);
}

/** The gap between 1 and the next number of each precision. */
export function machineEpsilonOf(precision: Precision): number {
  return precision === 'float32' ? 2 ** -23 : Number.EPSILON;
}

export function roundingOf(precision: Precision): (value: number) => number {
  return precision === 'float32' ? Math.fround : Number;
}

/** The value that a share of the others are below, or 0 if there are none. */
export function quantile(sorted: Float64Array, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))] ?? 0;
}
