import type { Header } from '../../core/bytes/header.js';
import { GREATEST_MULTIPLIED } from './minkowski.js';
import { METRICS } from './options.js';
import { adjacent } from './threshold.js';

/** More than the relative error of a float64 distance over any number of axes. */
export const MARGIN = 2 ** -38;
/** More than the floats between a kernel's distance and the true one, on any number of axes. */
const MOST_STEPS = 8192;

/** Only damaged bytes give a greater distance from a query of safe integers. */
const FARTHEST = 2 ** 70;

/** The nearest coordinate to `position` on one axis of an item: a point, or the bounds of a box. */
export function nearestOn(
  item: ArrayLike<number>,
  dimensions: number,
  axis: number,
  position: number,
): number {
  // `| 0` keeps bytes that were overwritten after opening from throwing in `BigInt`.
  return Math.max(item[axis], Math.min(position, item[item.length - dimensions + axis])) | 0;
}

/** A Euclidean or Minkowski distance between integers, with no rounding. */
export class IntegerNorm {
  /**
   * Float64 distances below this order integer points and pass radius tests as exact ones would:
   * the sum of powers is exact, and the roots of different sums differ.
   */
  readonly safeBelow: number;
  private readonly exponent: bigint;

  constructor(p: number) {
    this.exponent = BigInt(p);
    this.safeBelow = p === 2 ? 2 ** 26 : Math.floor((2 ** 48 / p) ** (1 / p));
  }

  /** The sum of powers from a point to an item: a point, or the minima and maxima of a box. */
  key(point: ArrayLike<number>, dimensions: number, item: ArrayLike<number>): bigint {
    let sum = 0n;
    for (let axis = 0; axis < dimensions; axis++) {
      const position = point[axis];
      const gap = BigInt(position) - BigInt(nearestOn(item, dimensions, axis, position));
      sum += (gap < 0n ? -gap : gap) ** this.exponent;
    }
    return sum;
  }

  /** The sum of the powers of whole numbers. */
  keyOfGaps(gaps: Float64Array): bigint {
    return gaps.reduce((sum, gap) => sum + BigInt(Math.round(Math.abs(gap))) ** this.exponent, 0n);
  }

  /**
   * The least float64 that is not below the true distance, given a close `guess` of 1 or more. So
   * it is within a radius just when the true distance is.
   */
  roundedUp(key: bigint, guess: number): number {
    const scaled = key << (52n * this.exponent);
    const reaches = (distance: number): boolean =>
      BigInt(distance * 2 ** 52) ** this.exponent >= scaled;
    let distance = Math.min(guess, FARTHEST);
    let steps = MOST_STEPS;
    while (steps-- > 0 && !reaches(distance)) distance = adjacent(distance, 1, false);
    while (steps-- > 0 && distance > 1 && reaches(adjacent(distance, -1, false)))
      distance = adjacent(distance, -1, false);
    return distance;
  }
}

/** The norm that an index needs to be exact. Manhattan, Chebyshev and Hamming are so in float64. */
export function integerNormOf(header: Header): IntegerNorm | undefined {
  const { precision, metric = 0, metricParameter = 0 } = header;
  const name = METRICS[metric];
  const p = name === 'euclidean' ? 2 : name === 'minkowski' ? metricParameter : 0;
  return precision === 'int32' && Number.isInteger(p) && p >= 2 && p <= GREATEST_MULTIPLIED
    ? new IntegerNorm(p)
    : undefined;
}
