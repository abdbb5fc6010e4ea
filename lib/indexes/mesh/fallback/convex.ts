// The distance between convex shapes, by Gilbert, Johnson and Keerthi (1988): that from the origin to
// the set of differences of their points. Twin of native/indexes/mesh/convex.hpp.

import { Simplex } from './simplex.js';

const { abs, max, sqrt } = Math;

/** Polytopes need a handful. A cylinder's rim gains about a bit with each. */
const MOST_STEPS = 64;

/** A triangle, or a box or an upright cylinder about the origin. A box may be a segment or a point. */
export class Convex {
  /** The columns of a pose that moves a box or a cylinder. */
  placement: Float64Array | undefined;

  /** `numbers` are the corners of a triangle, or half extents. */
  constructor(
    readonly kind: 'triangle' | 'box' | 'cylinder',
    readonly numbers: Float64Array,
  ) {}

  center(axis: number): number {
    const { numbers } = this;
    if (this.kind !== 'triangle') return this.placement?.[9 + axis] ?? 0;
    return (numbers[axis] + numbers[3 + axis] + numbers[6 + axis]) * (1 / 3);
  }

  /** Writes its farthest point in a direction. */
  support(x: number, y: number, z: number, to: Float64Array): void {
    const { numbers: own, placement: m } = this;
    if (this.kind === 'triangle') {
      const a = own[0] * x + own[1] * y + own[2] * z;
      const b = own[3] * x + own[4] * y + own[5] * z;
      const c = own[6] * x + own[7] * y + own[8] * z;
      const at = c > max(a, b) ? 6 : b > a ? 3 : 0;
      for (let axis = 0; axis < 3; axis++) to[axis] = own[at + axis];
      return;
    }
    let u = m ? m[0] * x + m[1] * y + m[2] * z : x;
    let v = m ? m[3] * x + m[4] * y + m[5] * z : y;
    const w = (m ? m[6] * x + m[7] * y + m[8] * z : z) < 0 ? -own[2] : own[2];
    if (this.kind === 'box') {
      u = u < 0 ? -own[0] : own[0];
      v = v < 0 ? -own[1] : own[1];
    } else {
      const length = sqrt(u * u + v * v);
      u = length > 0 ? (u / length) * own[0] : 0;
      v = length > 0 ? (v / length) * own[0] : 0;
    }
    to[0] = m ? m[0] * u + m[3] * v + m[6] * w + m[9] : u;
    to[1] = m ? m[1] * u + m[4] * v + m[7] * w + m[10] : v;
    to[2] = m ? m[2] * u + m[5] * v + m[8] * w + m[11] : w;
  }
}

const simplex = new Simplex();
const [source, other, v, w] = Array.from({ length: 4 }, () => new Float64Array(3));

/** About how large the shapes and their gap are, from their first supporting points. */
function sizeOf(a: Convex, b: Convex): number {
  let [span, ours, theirs] = [0, 0, 0];
  for (let axis = 0; axis < 3; axis++) {
    span = max(span, abs(source[axis] - other[axis]), abs(v[axis]));
    ours = max(ours, abs(source[axis] - a.center(axis)));
    theirs = max(theirs, abs(other[axis] - b.center(axis)));
  }
  return max(span, ours + theirs);
}

/** A power of two that keeps sixth powers of a size within the range of a double. */
function scaleFor(size: number): number {
  let scale = 1;
  while (size * scale > 2 ** 64 && scale > 2 ** -900) scale *= 2 ** -64;
  while (size * scale < 2 ** -64 && scale < 2 ** 900) scale *= 2 ** 64;
  return scale;
}

/**
 * The distance between two shapes, or Infinity if it is surely beyond `limit`. It may stop at any
 * that is within `enough`. Writes the distance and a point of each shape to `gap`.
 */
export function gapBetween(
  a: Convex,
  b: Convex,
  limit: number,
  enough: number,
  gap: Float64Array,
): number {
  simplex.clear();
  let scale = 1;
  let size = 0;
  let isApart = false;
  for (let axis = 0; axis < 3; axis++) v[axis] = a.center(axis) - b.center(axis);
  for (let step = 0; step < MOST_STEPS; step++) {
    a.support(-v[0], -v[1], -v[2], source);
    b.support(v[0], v[1], v[2], other);
    if (step === 0) {
      size = sizeOf(a, b);
      scale = scaleFor(size);
      for (let axis = 0; axis < 3; axis++) v[axis] *= scale;
      size *= scale;
      limit = limit * scale + 2 ** -40 * size;
      enough = max(enough * scale, 2 ** -44 * size);
    }
    for (let axis = 0; axis < 3; axis++) w[axis] = (source[axis] - other[axis]) * scale;
    // No difference lies less far along `v` than `w`, so that is a lower bound.
    const along = v[0] * w[0] + v[1] * w[1] + v[2] * w[2];
    if (along > 0 && along * along > limit * limit * (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]))
      return Infinity;
    isApart ||= along > 0;
    if (step > 0 && simplex.squared - along <= 2 ** -44 * simplex.squared) break;
    if (!simplex.add(w, source, !isApart)) break;
    v.set(simplex.nearest);
    if (simplex.squared <= enough * enough) break;
  }
  if (simplex.count === 0) return Infinity;
  const distance = sqrt(simplex.squared);
  // A gap as small as rounding is a contact, and so is a very small one that no direction has shown.
  const touches = distance <= (isApart ? 2 ** -44 : 2 ** -26) * size;
  for (let axis = 0; axis < 3; axis++) {
    gap[1 + axis] = simplex.source(axis);
    gap[4 + axis] = touches ? gap[1 + axis] : gap[1 + axis] - v[axis] * (1 / scale);
  }
  return (gap[0] = touches ? 0 : distance / scale);
}
