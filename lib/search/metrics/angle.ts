import { rangeError } from '../../core/base/errors.js';
import type { Monotonic } from './threshold.js';

export function noDirection(name: string): RangeError {
  return rangeError(
    'ERR_OUT_OF_RANGE',
    `${name} is the zero vector, which has no direction for the angular metric`,
  );
}

/**
 * Scales the vector at `start` to unit length in place, or gives false if it is zero. Dividing by
 * its largest coordinate first keeps the squares in range, and makes exact multiples equal.
 */
export function normalize(
  values: Float64Array,
  start: number,
  dimensions: number,
  single: boolean,
): boolean {
  const end = start + dimensions;
  let largest = 0;
  for (let at = start; at < end; at++) {
    if (single) values[at] = Math.fround(values[at]);
    largest = Math.max(largest, Math.abs(values[at]));
  }
  if (largest === 0) return false;
  let sum = 0;
  for (let at = start; at < end; at++) {
    values[at] /= largest;
    sum += values[at] * values[at];
  }
  const length = Math.sqrt(sum);
  for (let at = start; at < end; at++) values[at] /= length;
  return true;
}

/**
 * Angles in radians, with the chords between unit vectors as their keys. Unlike an arc cosine, a
 * chord resolves small angles.
 */
export function chordScale(single: boolean): Monotonic {
  // Opposite unit vectors may be a few roundings short of 2 apart, and the arc sine magnifies that.
  const opposite = 2 - (single ? 2 ** -21 : 2 ** -50);
  return {
    single,
    toDistance: (chord) => (chord >= opposite ? Math.PI : 2 * Math.asin(chord / 2)),
    toKey: (angle) => (angle >= Math.PI ? Infinity : 2 * Math.sin(angle / 2)),
  };
}
