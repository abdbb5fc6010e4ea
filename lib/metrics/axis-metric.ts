import { invariant } from '../core/errors.js';
import type { Header } from '../core/header.js';

/** The distance that an index measures. */
export type Metric = 'euclidean';

/** Places in this list are saved, so new entries go last. */
export const METRICS: readonly Metric[] = ['euclidean'];

/**
 * A metric as kernels see it, twin of native/metrics/metric.hpp. A key is cheap to compute and
 * ordered like the distance, and every step rounds to the precision of the index.
 */
export interface AxisMetric {
  readonly name: Metric;
  /** Whether it rounds to float32. */
  readonly single: boolean;
  /** Adds one axis to a key, which starts at 0. */
  next(key: number, difference: number): number;
  toDistance(key: number): number;
  /** Need only be close. */
  toKey(distance: number): number;
}

const { fround } = Math;

class Euclidean implements AxisMetric {
  readonly name = 'euclidean';

  constructor(readonly single: boolean) {}

  next(key: number, difference: number): number {
    if (!this.single) return key + difference * difference;
    const rounded = fround(difference);
    return fround(key + fround(rounded * rounded));
  }

  toDistance(key: number): number {
    return this.single ? fround(Math.sqrt(key)) : Math.sqrt(key);
  }

  toKey(distance: number): number {
    return distance * distance;
  }
}

export function metricOf({ metric = 0, precision }: Header): AxisMetric {
  invariant(metric < METRICS.length, 'its metric is a known one');
  return new Euclidean(precision === 'float32');
}
