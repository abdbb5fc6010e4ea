import type { Header } from '../../core/bytes/header.js';
import { differences } from './differences.js';
import { Minkowski } from './minkowski.js';
import { type MetricName, validateMetric } from './options.js';

const { abs, fround } = Math;

/**
 * A metric as kernels see it, twin of native/search/metrics/metric.hpp. A key is cheap to compute and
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
    if (!this.squared) return this.distance(count, limit);
    let key = 0;
    for (let axis = 0; axis < count; axis++) key = this.addSquare(key, differences[axis]);
    return key;
  }

  /** The least key of any differences whose magnitudes are from `differences` to `farthest`. */
  leastKey(count: number, limit: number): number {
    return this.key(count, limit);
  }

  /** Adds one axis to a `squared` key, for loops that would rather not write `differences`. */
  addSquare(key: number, difference: number): number {
    if (!this.single) return key + difference * difference;
    const rounded = fround(difference);
    return fround(key + fround(rounded * rounded));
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

  private distance(count: number, limit: number): number {
    if (this.minkowski !== undefined) {
      for (let axis = 0; axis < count; axis++) differences[axis] = this.round(differences[axis]);
      return this.round(this.minkowski.norm(differences, count, limit));
    }
    const { name } = this;
    let distance = 0;
    for (let axis = 0; axis < count && distance <= limit; axis++) {
      const gap = abs(this.round(differences[axis]));
      if (name === 'manhattan') distance = this.round(distance + gap);
      else if (name === 'hamming') distance += +(gap !== 0);
      else distance = Math.max(distance, gap);
    }
    return distance;
  }
}

export function metricOf(header: Header): AxisMetric {
  const { precision, metricParameter = 0 } = header;
  return new AxisMetric(validateMetric(header), precision === 'float32', metricParameter);
}
