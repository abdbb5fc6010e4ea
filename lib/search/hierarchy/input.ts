import type { Backend } from '../../core/backend/backend.js';
import { checkDistance } from '../../core/base/checks.js';
import { wrongType } from '../../core/base/errors.js';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import type { Precision } from '../../core/bytes/header.js';
import { roundInput, writePoint } from '../../core/input/query.js';
import { checkCoordinates, type Flat, flatten, type Rows } from '../../core/input/rows.js';
import type { RayLike, RayRange } from './types.js';

export const RANGE_OPTIONS = ['near', 'far'];
export const RAY_BATCH_OPTIONS = [...RANGE_OPTIONS, 'threads', 'out'];

export function nearOf(options: RayRange | undefined): number {
  return options?.near === undefined ? 0 : checkDistance(options.near, 'near');
}

export function farOf(options: RayRange | undefined): number {
  return options?.far === undefined ? Infinity : checkDistance(options.far, 'far');
}

/** Checks one ray, and writes its origin and direction to the scratch input, rounded. */
export function writeRay(ray: RayLike, dimensions: number, precision: Precision): void {
  if (typeof ray !== 'object' || ray === null || !('origin' in ray))
    throw wrongType('ray', 'a Ray, or an object with an origin and a direction', ray);
  const { origin, direction } = ray;
  const limit = precision === 'float32' ? MAX_COORDINATE.float32 : MAX_COORDINATE.float64;
  writePoint(origin, 'ray.origin', dimensions, limit);
  writePoint(direction, 'ray.direction', dimensions, limit, dimensions);
  roundInput(2 * dimensions, precision);
}

/** Checks rows of finite coordinates, with `perAxis` numbers for each axis. */
export function readRows(
  rows: Rows,
  name: string,
  dimensions: number | undefined,
  perAxis: number,
  { header, backend }: { header: { precision: Precision }; backend: Backend },
): Flat {
  const flat = flatten(rows, name, dimensions, perAxis);
  checkCoordinates(flat, name, header.precision, backend);
  return flat;
}
