// Exact tests on a 3-D triangle, whose `corners` are nine numbers. Twin of
// native/geometry/triangle_predicates.hpp. They could err only through underflow, where the lowest
// bits of one test's numbers are some 1e190 times smaller than the largest.

import { Expansion, inverseScale, sumError } from './expansion.js';

/** Brings vectors to a length at which products of three neither overflow nor underflow. */
const ZOOM = 2 ** 300;
/** Relative errors that give the sign of a volume, and its value. */
const SIGN_ONLY = 1;
const ACCURATE = 2 ** -43;

/** Three corners as seen from a point, then a direction. Each is 3 numbers and what rounding took. */
const vectors = new Float64Array(24);
const A = 0;
const B = 6;
const C = 12;
const DIRECTION = 18;
const exact = new Expansion();
const unusedWeights = new Float64Array(3);

/** Writes the corners as seen from `origin`, and gives their scale but for `ZOOM`. */
function lookFrom(origin: ArrayLike<number>, corners: ArrayLike<number>): number {
  let reach = 1e-150;
  for (let at = 0; at < 9; at++) reach = Math.max(reach, Math.abs(corners[at] - origin[at % 3]));
  const unit = inverseScale(reach);
  for (let at = 0; at < 9; at++) {
    const axis = at % 3;
    const offset = corners[at] - origin[axis];
    vectors[2 * at - axis] = offset * (unit * ZOOM);
    vectors[2 * at - axis + 3] = sumError(corners[at], -origin[axis], offset) * (unit * ZOOM);
  }
  return unit;
}

/** The determinant of three vectors, with a relative error below `tolerance`. */
function volume(u: number, v: number, w: number, tolerance: number): number {
  let rounded = 0;
  let magnitude = 0;
  for (let x = 0, y = 1, z = 2; x < 3; y = z, z = x++) {
    const left = vectors[v + y] * vectors[w + z];
    const right = vectors[v + z] * vectors[w + y];
    rounded += vectors[u + x] * (left - right);
    magnitude += Math.abs(vectors[u + x]) * (Math.abs(left) + Math.abs(right));
  }
  if (Math.abs(rounded) * tolerance > magnitude * 2 ** -49 + 1e-300) return rounded;

  exact.clear();
  for (let x = 0, y = 1, z = 2; x < 3; y = z, z = x++) {
    for (let halves = 0; halves < 8; halves++) {
      const first = vectors[u + 3 * (halves & 1) + x];
      const second = v + 3 * ((halves >> 1) & 1);
      const third = w + 3 * (halves >> 2);
      exact.addProduct(first, vectors[second + y], vectors[third + z]);
      exact.addProduct(-first, vectors[second + z], vectors[third + y]);
    }
  }
  return exact.estimate();
}

/**
 * Weighs the corners by the side of each opposite edge on which the line passes. Gives how many of
 * the two signs occur: 2 for a line that passes outside, and 0 for one that sees no area.
 */
function weigh(weights: Float64Array, tolerance: number): number {
  const a = (weights[0] = volume(B, C, DIRECTION, tolerance));
  const b = (weights[1] = volume(C, A, DIRECTION, tolerance));
  const c = (weights[2] = volume(A, B, DIRECTION, tolerance));
  return +(Math.min(a, b, c) < 0) + +(Math.max(a, b, c) > 0);
}

/**
 * How far a line has moved on its fastest axis, `major`, when it meets a triangle; NaN if it passes
 * by, lies in its plane, or the triangle has no area. The sign is exact. `weights` receives numbers
 * in proportion to the barycentric coordinates of the hit.
 */
export function depthOfCrossing(
  corners: ArrayLike<number>,
  origin: ArrayLike<number>,
  direction: ArrayLike<number>,
  major: number,
  weights: Float64Array = unusedWeights,
): number {
  const unit = lookFrom(origin, corners);
  const pace = inverseScale(direction[major]);
  for (let axis = 0; axis < 3; axis++) vectors[DIRECTION + axis] = direction[axis] * pace * ZOOM;
  if (weigh(weights, SIGN_ONLY) !== 1) return NaN;
  weigh(weights, ACCURATE);
  const whole = weights[0] + weights[1] + weights[2];
  const depth = (volume(A, B, C, ACCURATE) * (direction[major] * pace)) / whole / unit;
  const a = corners[major] - origin[major];
  const b = corners[3 + major] - origin[major];
  const c = corners[6 + major] - origin[major];
  // The clamp makes the depth exact for a triangle that squarely faces the axis.
  return Math.min(Math.max(depth, Math.min(a, b, c)), Math.max(a, b, c));
}

/** 1 if a point is behind a triangle, whose front sees it anticlockwise; -1 if before it; else 0. */
export function sideOfPlane(corners: ArrayLike<number>, point: ArrayLike<number>): number {
  lookFrom(point, corners);
  return Math.sign(volume(A, B, C, SIGN_ONLY));
}

/** Whether a point is on a triangle, which may have shrunk to a segment or a point. */
export function liesOnTriangle(corners: ArrayLike<number>, point: ArrayLike<number>): boolean {
  for (let axis = 0; axis < 3; axis++) {
    const a = corners[axis];
    const b = corners[3 + axis];
    const c = corners[6 + axis];
    if (!(Math.min(a, b, c) <= point[axis] && point[axis] <= Math.max(a, b, c))) return false;
  }
  if (sideOfPlane(corners, point) !== 0) return false;
  for (let along = 0; along < 3; along++) {
    for (let axis = 0; axis < 3; axis++) vectors[DIRECTION + axis] = axis === along ? ZOOM : 0;
    if (weigh(unusedWeights, SIGN_ONLY) === 2) return false;
  }
  return true;
}
