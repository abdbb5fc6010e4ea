const LARGEST_FLOAT32 = 3.4028234663852886e38;

const double = new Float64Array(1);
const float = new Float32Array(double.buffer);
const words = new Uint32Array(double.buffer);

/** The float next to a non-negative one. Adjacent floats have adjacent bit patterns. */
export function adjacent(value: number, direction: 1 | -1, single: boolean): number {
  if (single) {
    float[0] = value;
    words[0] += direction;
    return float[0];
  }
  double[0] = value;
  if (words[0] === (direction === 1 ? 0xffffffff : 0)) words[1] += direction;
  words[0] += direction;
  return double[0];
}

/** A scale of keys that never decreases, and its rough inverse. */
export interface Monotonic {
  readonly single: boolean;
  toDistance(key: number): number;
  toKey(distance: number): number;
}

/**
 * The greatest finite key whose reported distance is at most `radius`. Searching with it returns
 * just the items whose distance is within the radius, which squaring the radius would not.
 */
export function greatestKeyWithin(scale: Monotonic, radius: number): number {
  const { single } = scale;
  const largest = single ? LARGEST_FLOAT32 : Number.MAX_VALUE;
  const guess = Math.abs(scale.toKey(radius));
  if (!(guess < largest)) return largest;
  let key = single ? Math.fround(guess) : guess;
  while (key > 0 && scale.toDistance(key) > radius) key = adjacent(key, -1, single);
  for (;;) {
    const above = adjacent(key, 1, single);
    if (!(scale.toDistance(above) <= radius)) return key;
    key = above;
  }
}
