// Vector arithmetic on arguments that are already checked. Results are new arrays, free of -0
// unless an argument held one. The busiest loops are written out, since V8 cannot inline the
// callbacks of `generate`.
import type { PointLike } from '../core/input/rows.js';

export function generate(length: number, valueAt: (axis: number) => number): number[] {
  const values = new Array<number>(length);
  for (let axis = 0; axis < length; axis++) values[axis] = valueAt(axis);
  return values;
}

export function copy(a: PointLike): number[] {
  const values = new Array<number>(a.length);
  for (let axis = 0; axis < a.length; axis++) values[axis] = a[axis];
  return values;
}

export function filled(length: number, value: number): number[] {
  return new Array<number>(length).fill(value);
}

/** The vector that is `value` on one axis and zero on the rest. */
export function alongAxis(length: number, axis: number, value = 1): number[] {
  return generate(length, (at) => (at === axis ? value : 0));
}

export function add(a: PointLike, b: PointLike): number[] {
  return addScaled(a, b, 1);
}

export function subtract(a: PointLike, b: PointLike): number[] {
  const values = new Array<number>(a.length);
  for (let axis = 0; axis < a.length; axis++) values[axis] = a[axis] - b[axis];
  return values;
}

/** A product in which zero beats infinity, as it does for the extent of a box. */
export function times(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}

export function scale(a: PointLike, factor: number): number[] {
  const values = new Array<number>(a.length);
  for (let axis = 0; axis < a.length; axis++) values[axis] = times(a[axis], factor);
  return values;
}

export function addScaled(a: PointLike, b: PointLike, factor: number): number[] {
  const values = new Array<number>(a.length);
  for (let axis = 0; axis < a.length; axis++) values[axis] = a[axis] + b[axis] * factor;
  return values;
}

/** Exact at both ends and between equal numbers, and finite between any two finite ones. */
export function mix(a: number, b: number, t: number): number {
  if (t === 1) return b;
  return Number.isFinite(b - a) ? a + (b - a) * t : a * (1 - t) + b * t;
}

export function lerp(a: PointLike, b: PointLike, t: number): number[] {
  return generate(a.length, (axis) => mix(a[axis], b[axis], t));
}

export function lowest(a: PointLike, b: PointLike): number[] {
  return generate(a.length, (axis) => Math.min(a[axis], b[axis]));
}

export function highest(a: PointLike, b: PointLike): number[] {
  return generate(a.length, (axis) => Math.max(a[axis], b[axis]));
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function dot(a: PointLike, b: PointLike): number {
  let sum = 0;
  for (let axis = 0; axis < a.length; axis++) sum += a[axis] * b[axis];
  return sum;
}

export function cross(a: PointLike, b: PointLike): number[] {
  return generate(3, (axis) => {
    const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
    return times(a[next], b[last]) - times(a[last], b[next]);
  });
}

export function squaredDistance(a: PointLike, b: PointLike): number {
  let sum = 0;
  for (let axis = 0; axis < a.length; axis++) sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return sum;
}

/** The first axis of greatest magnitude. */
export function majorAxis(a: PointLike): number {
  let major = 0;
  for (let axis = 1; axis < a.length; axis++)
    if (Math.abs(a[axis]) > Math.abs(a[major])) major = axis;
  return major;
}

/** A power of two near the greatest magnitude, or 1 if there is none. Dividing by it is exact. */
export function magnitude(a: PointLike): number {
  const greatest = Math.abs(a[majorAxis(a)]);
  if (greatest === 0 || (greatest > 1 / 256 && greatest < 256)) return 1;
  return 2 ** Math.min(1023, Math.floor(Math.log2(greatest)));
}

/** The same direction, at a length whose square neither overflows nor underflows. */
export function moderate(a: PointLike): number[] {
  const divisor = magnitude(a);
  const values = new Array<number>(a.length);
  for (let axis = 0; axis < a.length; axis++) values[axis] = a[axis] / divisor;
  return values;
}

export function norm(a: PointLike): number {
  const squared = dot(a, a);
  if (squared > 1e-280 && squared < Infinity) return Math.sqrt(squared);
  const moderated = moderate(a);
  return Math.sqrt(dot(moderated, moderated)) * magnitude(a);
}

export function distance(a: PointLike, b: PointLike): number {
  return norm(subtract(a, b));
}

/** The unit vector of a direction; `undefined` for zero. */
export function unit(a: PointLike): number[] | undefined {
  const moderated = moderate(a);
  const length = Math.sqrt(dot(moderated, moderated));
  if (length === 0) return undefined;
  for (let axis = 0; axis < moderated.length; axis++) moderated[axis] /= length;
  return moderated;
}

/** The part of `a` that is perpendicular to a unit vector. */
export function reject(a: PointLike, unitVector: PointLike): number[] {
  // The second pass removes what cancellation leaves of the first when the two are near parallel.
  // If that is most of it, the rest is rounding error too.
  const once = addScaled(a, unitVector, -dot(a, unitVector));
  const twice = addScaled(once, unitVector, -dot(once, unitVector));
  return 2 * norm(twice) < norm(once) ? filled(a.length, 0) : twice;
}

/** Some unit vector perpendicular to a unit vector of two or more dimensions. */
export function perpendicular(unitVector: PointLike): number[] {
  const { length } = unitVector;
  const across = reject(alongAxis(length, (majorAxis(unitVector) + 1) % length), unitVector);
  return scale(across, 1 / norm(across));
}
