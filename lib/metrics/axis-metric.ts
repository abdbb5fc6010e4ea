import type { Header } from '../core/header.js';
import { differences } from './differences.js';
import { Minkowski } from './minkowski.js';
import { type MetricName, validateMetric } from './options.js';

export { differences };
export { type Metric, METRICS } from './options.js';

const { abs, fround } = Math;

/**
 * A metric as kernels see it, twin of native/metrics/metric.hpp. A key is cheap to compute and
 * ordered like the distance, and every step rounds to the precision of the index. One class serves
 * all metrics, so that traversals stay monomorphic.
 */
export class AxisMetric {
  /** Whether a key is the square of the distance. Angular is Euclidean here, between unit vectors. */
  readonly squared: boolean;
  private readonly minkowski: Minkowski | undefined;

  /** `single` is whether it rounds to float32. */
  constructor(
    readonly name: MetricName,
    readonly single: boolean,
    exponent: number,
  ) {
    this.squared = name === 'euclidean' || name === 'angular';
    this.minkowski = name === 'minkowski' ? new Minkowski(exponent) : undefined;
  }

  /** The key of the first `count` differences. One above `limit` may be any number above it. */
  key(count: number, limit: number): number {
    let key = 0;
    if (this.squared && !this.single) {
      for (let axis = 0; axis < count; axis++) key += differences[axis] * differences[axis];
    } else if (this.minkowski === undefined) {
      for (let axis = 0; axis < count && key <= limit; axis++)
        key = this.next(key, differences[axis]);
    } else if (this.single) {
      for (let axis = 0; axis < count; axis++) differences[axis] = fround(differences[axis]);
      key = fround(this.minkowski.norm(differences, count, limit));
    } else {
      key = this.minkowski.norm(differences, count, limit);
    }
    return key;
  }

  /** Adds one axis to a key, which starts at 0. Not for Minkowski. */
  next(key: number, difference: number): number {
    const gap = abs(this.round(difference));
    if (this.squared) return this.round(key + this.round(gap * gap));
    if (this.name === 'manhattan') return this.round(key + gap);
    return this.name === 'hamming' ? key + +(gap !== 0) : Math.max(key, gap);
  }

  toDistance(key: number): number {
    return this.squared ? this.round(Math.sqrt(key)) : key;
  }

  /** Need only be close. */
  toKey(distance: number): number {
    return this.squared ? distance * distance : distance;
  }

  round(value: number): number {
    return this.single ? fround(value) : value;
  }
}

export function metricOf(header: Header): AxisMetric {
  const { precision, metricParameter = 0 } = header;
  return new AxisMetric(validateMetric(header), precision === 'float32', metricParameter);
}
