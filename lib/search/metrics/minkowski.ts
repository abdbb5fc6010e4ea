import { adjacent } from './threshold.js';

/** Whole exponents up to this are multiplied out, which rounds alike on every backend. */
export const GREATEST_MULTIPLIED = 1024;

/** Below this, the largest difference stands for the distance, since no scale would be finite. */
const NEGLIGIBLE = 1e-200;

/**
 * The p-norm for any p above 1, twin of native/search/metrics/minkowski.hpp.
 *
 * Differences are scaled until the sum of their powers is within 2^±512 or so. Up to an exponent
 * of 1024 the scale is a power of two, usually 1, so equal sums of integers stay equal.
 *
 * The norm is the least float whose power reaches that sum. Unlike `sum ** (1 / p)`, that never
 * decreases as the sum grows, and gives back a lone difference exactly.
 */
export class Minkowski {
  /** The highest bit of a whole exponent, or 0 for any other. */
  private readonly topBit: number;
  /** Scales for each doubling of the largest difference. */
  private readonly steps: number;

  constructor(private readonly p: number) {
    this.topBit = Number.isInteger(p) && p <= GREATEST_MULTIPLIED ? 1 << (31 - Math.clz32(p)) : 0;
    this.steps = 2 ** Math.ceil(Math.log2(p / GREATEST_MULTIPLIED));
  }

  /** Of the first `count` values. A norm well above `limit` may be any number above it. */
  norm(values: Float64Array, count: number, limit: number): number {
    let largest = 0;
    for (let i = 0; i < count; i++) largest = Math.max(largest, Math.abs(values[i]));
    if (!(largest > NEGLIGIBLE && largest <= limit && largest < Infinity)) return largest;
    const scale = 2 ** (-Math.floor(Math.log2(largest) * this.steps + 0.5) / this.steps);
    let sum = 0;
    for (let i = 0; i < count; i++) sum += this.power(Math.abs(values[i]) * scale);
    if (sum > this.power(limit * scale * (1 + 1e-6))) return Infinity;

    let norm = Math.max(largest, sum ** (1 / this.p) / scale);
    while (this.power(norm * scale) < sum) norm = adjacent(norm, 1, false);
    while (norm > largest && this.power(adjacent(norm, -1, false) * scale) >= sum)
      norm = adjacent(norm, -1, false);
    return norm;
  }

  private power(base: number): number {
    if (this.topBit === 0) return base ** this.p;
    let result = base;
    for (let bit = this.topBit >> 1; bit !== 0; bit >>= 1) {
      result *= result;
      if ((this.p & bit) !== 0) result *= base;
    }
    return result;
  }
}
