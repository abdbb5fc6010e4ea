import { type BackendName, selectBackend } from '../../core/backend/backend.js';
import { allocate, copyOf } from '../../core/base/arrays.js';
import { checkDistance, checkOptions } from '../../core/base/checks.js';
import { typeError } from '../../core/base/errors.js';
import { checkResultCount } from '../../core/buffers/lists.js';
import { checkDimensions, type Rows, shapeOf } from '../../core/input/rows.js';
import { readCloud } from './cloud.js';
import { thinningFallback } from './fallback/kernels.js';

/** Options of {@link downsample}. */
export interface DownsampleOptions {
  /** How far a point may be from the nearest kept one. With 0, only duplicates go. */
  radius: number;
  /** The number of axes. Required for flat data, inferred from rows. */
  dimensions?: number;
  /** Forces a backend, and throws where it cannot run. Default: `ORTHANT_BACKEND`, or the fastest. */
  backend?: BackendName;
}

/**
 * Thins a cloud in O(n), and gives the ids of the kept points in ascending order.
 *
 * Every point is within `radius` of a kept one, so a collider over those with
 * `pointRadius: radius` misses no collision. Kept points may be closer together than `radius`.
 */
export function downsample(points: Rows, options: DownsampleOptions): Uint32Array {
  checkOptions(options, ['radius', 'dimensions', 'backend']);
  if (options?.radius === undefined)
    throw typeError('ERR_MISSING_OPTION', 'downsample needs the radius option');
  // The absolute value, as a radius of -0 would make the grid's scale negative.
  const radius = Math.abs(checkDistance(options.radius, 'radius'));
  const backend = selectBackend(options.backend);
  const { count, width } = shapeOf(points, 'points', checkDimensions(options.dimensions));
  checkResultCount(count);
  const dimensions = width || 1;
  const values = readCloud(points, { dimensions, precision: 'float64' }, { backend, async: false });
  const kept = allocate(Uint32Array, count);
  const kernel = backend.kernel(thinningFallback);
  return copyOf(kept.subarray(0, kernel.thin(values, dimensions, radius, kept)));
}
