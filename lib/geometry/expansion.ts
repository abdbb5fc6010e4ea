// Arithmetic without rounding (Shewchuk, "Adaptive Precision Floating-Point Arithmetic", 1997).
// Twin of native/geometry/expansion.hpp.

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

/** The power of two that scales the magnitude of a normal number into [1, 2). */
export function inverseScale(value: number): number {
  double[0] = value;
  words[1] = (2046 << 20) - (words[1] & (0x7ff << 20));
  words[0] = 0;
  return double[0];
}

/** What rounding took from the `sum` of a and b. */
export function sumError(a: number, b: number, sum: number): number {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

/** What rounding took from the `product` of a and b (Dekker, 1971). */
export function productError(a: number, b: number, product: number): number {
  const aSpread = a * 134217729;
  const bSpread = b * 134217729;
  const aHigh = aSpread - (aSpread - a);
  const bHigh = bSpread - (bSpread - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aLow * bLow - (product - aHigh * bHigh - aLow * bHigh - aHigh * bLow);
}

/** An exact sum of up to 48 products, held as floats of rising magnitude that share no bit. */
export class Expansion {
  private readonly parts = new Float64Array(4 * 48);
  private length = 0;

  clear(): void {
    this.length = 0;
  }

  addProduct(a: number, b: number, c: number): void {
    if (a === 0 || b === 0 || c === 0) return;
    const high = a * b;
    const low = productError(a, b, high);
    this.add(high * c);
    this.add(productError(high, c, high * c));
    this.add(low * c);
    this.add(productError(low, c, low * c));
  }

  /** The sum, with its true sign and within a few roundings. */
  estimate(): number {
    let sum = 0;
    for (let at = 0; at < this.length; at++) sum += this.parts[at];
    return sum;
  }

  private add(value: number): void {
    if (value === 0) return;
    const { parts } = this;
    let kept = 0;
    for (let at = 0; at < this.length; at++) {
      const sum = value + parts[at];
      const error = sumError(value, parts[at], sum);
      if (error !== 0) parts[kept++] = error;
      value = sum;
    }
    parts[kept] = value;
    this.length = kept + 1;
  }
}
