import type { Backend } from '../../core/backend/backend.js';
import { checkChoice, checkWhole } from '../../core/base/checks.js';
import { invariant } from '../../core/base/errors.js';
import type { Header, Kind } from '../../core/bytes/header.js';
import { type CoordinateOptions, shapeOf } from '../../core/input/rows.js';
import { LEAF_SIZE, Leaves } from '../leaves/layout.js';
import { validateMetric } from '../metrics/options.js';
import { globeFallback } from './fallback/kernels.js';
import { isPosition } from './globe.js';
import { writeUnitVector } from './sphere.js';

/** The header of a geographic index, whose tree holds unit vectors. */
export function globeHeader(
  kind: Kind,
  data: unknown,
  options: CoordinateOptions | undefined,
): Header {
  checkWhole(options?.dimensions ?? 2, 'dimensions', 2, 2);
  const precision = checkChoice(options?.precision ?? 'float64', 'precision', ['float64']);
  return { kind, size: shapeOf(data, 'data', 2).count, dimensions: 3, precision };
}

export function validateGlobeHeader(header: Header): void {
  const { dimensions, precision, dimensionless } = header;
  const euclidean = validateMetric(header) === 'euclidean';
  invariant(
    dimensions === 3 && precision === 'float64' && euclidean && !dimensionless,
    'it holds float64 unit vectors',
  );
}

/** Whether `validatePosition` is sure to pass for every point. */
export function vouchesForPositions(
  backend: Backend,
  leaves: Leaves,
  positions: Float64Array,
  lengths?: Uint8Array,
): boolean {
  return backend.kernel(globeFallback).vouch(leaves.points as Float64Array, positions, lengths) > 0;
}

const vector = new Float64Array(3);

/** Checks the position of one `row` against the point in a slot. */
export function validatePosition(
  positions: Float64Array,
  row: number,
  leaves: Leaves,
  slot: number,
): void {
  const at = leaves.pointAt(slot);
  const longitude = positions[2 * row];
  const latitude = positions[2 * row + 1];
  writeUnitVector(longitude, latitude, vector, 0);
  invariant(
    isPosition(longitude, latitude) &&
      vector.every((value, axis) => value === leaves.points[at + axis * LEAF_SIZE]),
    'each unit vector is that of its position',
  );
}
