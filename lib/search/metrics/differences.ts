import { MAX_DIMENSIONS } from '../../core/base/limits.js';

/** Where a traversal writes the per-axis differences that `AxisMetric.key` reads. */
export const differences = new Float64Array(MAX_DIMENSIONS);

/** For `AxisMetric.leastKey`, the greatest magnitude of each difference. */
export const farthest = new Float64Array(MAX_DIMENSIONS);
