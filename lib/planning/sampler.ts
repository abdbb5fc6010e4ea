import type { Random } from './random.js';

/** The fractions of the square roots of the primes. */
const strides: number[] = [];
const primes: number[] = [];

function addStride(): void {
  let next = (primes.at(-1) ?? 1) + 1;
  while (primes.some((prime) => next % prime === 0)) next++;
  primes.push(next);
  strides.push(Math.sqrt(next) % 1);
}

/** Points that cover a box more evenly than random ones: Richtmyer's sequence, from a random start. */
export class Sampler {
  private readonly shares: number[];

  constructor(
    private readonly low: readonly number[],
    private readonly high: readonly number[],
    random: Random,
  ) {
    while (strides.length < low.length) addStride();
    this.shares = low.map(() => random.next());
  }

  /** Writes the next point. */
  next(point: number[] | Float64Array, offset = 0): void {
    const { low, high, shares } = this;
    for (let axis = 0; axis < shares.length; axis++) {
      const sum = shares[axis] + strides[axis];
      const share = (shares[axis] = sum - Math.floor(sum));
      point[offset + axis] = low[axis] + share * (high[axis] - low[axis]);
    }
  }
}
