/**
 * The rounded determinant has the right sign if it exceeds this share of its two products
 * (Shewchuk, "Adaptive Precision Floating-Point Arithmetic", 1997, rounded up).
 */
const ERROR_SHARE = 2 * Number.EPSILON;
/** Covers products that underflow. */
const ERROR_FLOOR = 1e-300;

const bits = new DataView(new ArrayBuffer(8));

/** A finite number as a whole mantissa and a power of two. */
function decompose(value: number): [mantissa: bigint, exponent: number] {
  bits.setFloat64(0, Math.abs(value));
  const biased = bits.getUint16(0) >> 4;
  const mantissa = (bits.getBigUint64(0) & (2n ** 52n - 1n)) + (biased > 0 ? 2n ** 52n : 0n);
  return [value < 0 ? -mantissa : mantissa, value === 0 ? Infinity : Math.max(biased, 1)];
}

/** Finite numbers, all multiplied by one power of two that makes them whole. */
export function wholeNumbers(values: readonly number[]): bigint[] {
  const parts = values.map(decompose);
  const least = Math.min(...parts.map(([, exponent]) => exponent));
  return parts.map(([mantissa, exponent]) =>
    mantissa === 0n ? 0n : mantissa << BigInt(exponent - least),
  );
}

function exactOrientation(coordinates: number[]): number {
  const [ax, ay, bx, by, px, py] = wholeNumbers(coordinates);
  const determinant = (ax - px) * (by - py) - (ay - py) * (bx - px);
  return determinant > 0n ? 1 : determinant < 0n ? -1 : 0;
}

/**
 * 1 if p is left of the line from a to b (with y up), -1 if it is right of it, and 0 if it is on
 * it. Exact for all finite coordinates; twin of native/geometry/orientation.hpp.
 */
export function orientation(
  ax: number,
  ay: number,
  bx: number,
  by: number,
  px: number,
  py: number,
): number {
  const left = (ax - px) * (by - py);
  const right = (ay - py) * (bx - px);
  const error = ERROR_SHARE * (Math.abs(left) + Math.abs(right)) + ERROR_FLOOR;
  if (left - right > error) return 1;
  if (right - left > error) return -1;
  if ((ax === px || by === py) && (ay === py || bx === px)) return 0;
  return exactOrientation([ax, ay, bx, by, px, py]);
}
