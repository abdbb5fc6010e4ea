import { neighborEntry } from './neighbor-entry.js';
import { makePoints } from './points.js';
import { metricModel, scan } from './scan.js';

/**
 * A catalog entry for an index over points with one metric, precision and dimension. Integers are
 * large enough to lose bits in float64.
 */
export function metricEntry(prefix, Index, { metric, precision, dimensions, radius, explore }) {
  const scale = (value) => (precision === 'int32' ? Math.round(value * 7e8) : value);
  const label = metric.minkowski
    ? `minkowski${metric.minkowski}`
    : metric.periods
      ? 'weighted'
      : metric;
  return neighborEntry({
    name: `${prefix}-${label}-${precision}-${dimensions}d`,
    Index,
    options: { metric, precision, dimensions },
    data: (count, seed) =>
      makePoints(count, dimensions, seed, 'tenths').map((point) => point.map(scale)),
    oracle: (items, query) => scan(items, query, metricModel(metric, precision)),
    radius: scale(radius),
    explore,
  });
}
