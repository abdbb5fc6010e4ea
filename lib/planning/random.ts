import { checkWhole } from '../core/base/checks.js';

/** Uniform numbers in [0, 1): a Weyl sequence through the finalizer of MurmurHash3. */
export class Random {
  private state: number;

  constructor(seed: unknown = 0) {
    const whole = checkWhole(seed, 'seed', -Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
    this.state = mix(mix(whole | 0) + Math.floor(whole / 2 ** 32));
  }

  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return (mix(this.state) >>> 0) / 2 ** 32;
  }

  /** A whole number from 0 to `count - 1`. */
  below(count: number): number {
    return Math.floor(this.next() * count);
  }
}

function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}
