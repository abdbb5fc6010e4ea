import { differences } from '../../search/metrics/differences.js';
import type { Layout } from './layout.js';

/** The key from a query to a point whose coordinates lie `stride` apart from `at`. */
export function keyTo(
  { dimensions, metric }: Pick<Layout, 'dimensions' | 'metric'>,
  query: Float64Array,
  values: Layout['points'],
  at: number,
  stride: number,
  limit = Infinity,
): number {
  if (metric.squared) {
    let key = 0;
    for (let axis = 0; axis < dimensions; axis++, at += stride)
      key = metric.addSquare(key, values[at] - query[axis]);
    return key;
  }
  for (let axis = 0; axis < dimensions; axis++, at += stride)
    differences[axis] = values[at] - query[axis];
  return metric.key(dimensions, limit);
}
