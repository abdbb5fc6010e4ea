import { MAX_DIMENSIONS } from '../core/limits.js';

/** Where a traversal writes the per-axis differences that `AxisMetric.key` reads. */
export const differences = new Float64Array(MAX_DIMENSIONS);
