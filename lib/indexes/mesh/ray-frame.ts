import type { Floats } from '../../core/base/arrays.js';
import { inverseScale, productError } from '../../geometry/expansion.js';
import { depthOfCrossing } from '../../geometry/triangle-predicates.js';
import { WIDTH } from '../../search/hierarchy/layout.js';
import { CORNER } from './layout.js';

const { abs } = Math;

/** a * b - c * d with the right sign, and a relative error below 2^-43. */
function productDifference(a: number, b: number, c: number, d: number): number {
  const left = a * b;
  const right = c * d;
  const difference = left - right;
  if (Math.abs(difference) * 256 >= Math.abs(left)) return difference;
  return difference + (productError(a, b, left) - productError(c, d, right));
}

const ZOOM = 2 ** 200;
const doubtful = new Float64Array(9);

/**
 * The test that decides whether a ray hits a triangle, twin of native/indexes/mesh/ray_frame.hpp. It follows
 * Woop, Benthin and Wald ("Watertight Ray/Triangle Intersection", 2013): shear space so that the
 * ray is an axis, and see on which side of each edge that lies. Where rounding could have
 * changed a side, or the time by 2^-33 of itself, exact arithmetic decides. So a ray hits just the
 * triangles that it truly does.
 *
 * The shear multiplies where the paper divides, which keeps small whole numbers exact.
 */
export class RayFrame {
  /** No vertex is further than this from the origin, on any axis. */
  reach = 0.5;
  /** The direction on the axis where it is largest. */
  speed = 0.5;
  /** Of the last hit: numbers in proportion to its barycentric coordinates. */
  readonly weights = new Float64Array(3);

  // Offsets in a leaf, and the ray, in the order of axes that ends with that of `speed`.
  private xAt = 0;
  private yAt = 0;
  private zAt = 0;
  private readonly origin = new Float64Array(3);
  private readonly shear = new Float64Array(3);

  /** False for a ray that goes nowhere. `ray` is already rounded to the precision of the mesh. */
  aim(ray: Float64Array, bounds: Floats): boolean {
    const { origin, shear } = this;
    let z = Math.abs(ray[4]) > Math.abs(ray[3]) ? 1 : 0;
    if (Math.abs(ray[5]) > Math.abs(ray[3 + z])) z = 2;
    const x = z === 2 ? 0 : z + 1;
    const y = 3 - x - z;
    let reach = 1e-150;
    for (let axis = 0; axis < 3; axis++) {
      const below = ray[axis] - bounds[2 * axis];
      const above = bounds[2 * axis + 1] - ray[axis];
      if (below > reach) reach = below;
      if (above > reach) reach = above;
    }
    // Powers of two round nothing. These keep the products of `timeOf` in range at any scale.
    const unit = inverseScale(ray[3 + z]);
    const zoom = inverseScale(reach) * ZOOM;
    origin[0] = ray[x];
    origin[1] = ray[y];
    origin[2] = ray[z];
    shear[0] = ray[3 + x] * unit * zoom;
    shear[1] = ray[3 + y] * unit * zoom;
    shear[2] = ray[3 + z] * unit * zoom;
    this.xAt = x * WIDTH;
    this.yAt = y * WIDTH;
    this.zAt = z * WIDTH;
    this.reach = reach;
    this.speed = ray[3 + z];
    return Math.abs(this.speed) >= 1e-300;
  }

  /** The time at which the ray meets the triangle whose corners start at `at`, unrounded, or NaN. */
  timeOf(corners: Floats, at: number): number {
    const { origin, shear, weights } = this;
    const xAt = at + this.xAt;
    const yAt = at + this.yAt;
    const zAt = at + this.zAt;
    const z0 = corners[zAt] - origin[2];
    const z1 = corners[zAt + CORNER] - origin[2];
    const z2 = corners[zAt + 2 * CORNER] - origin[2];
    const x0 = (corners[xAt] - origin[0]) * shear[2] - z0 * shear[0];
    const x1 = (corners[xAt + CORNER] - origin[0]) * shear[2] - z1 * shear[0];
    const x2 = (corners[xAt + 2 * CORNER] - origin[0]) * shear[2] - z2 * shear[0];
    const y0 = (corners[yAt] - origin[1]) * shear[2] - z0 * shear[1];
    const y1 = (corners[yAt + CORNER] - origin[1]) * shear[2] - z1 * shear[1];
    const y2 = (corners[yAt + 2 * CORNER] - origin[1]) * shear[2] - z2 * shear[1];
    const width = abs(x0) + abs(y0) + (abs(x1) + abs(y1)) + (abs(x2) + abs(y2));
    // Bounds on what rounding did to a sheared corner, and so to a weight.
    const drift = (width + 2 * (abs(z0) + abs(z1) + abs(z2)) * abs(shear[2])) * 2 ** -51;
    const error = 2 * drift * (width + drift) + 1e-290;
    let a = x1 * y2 - y1 * x2;
    let b = x2 * y0 - y2 * x0;
    let c = x0 * y1 - y0 * x1;
    const noneBelow = +(a >= -error) & +(b >= -error) & +(c >= -error);
    if (!(noneBelow | (+(a <= error) & +(b <= error) & +(c <= error)))) return NaN;

    weights[0] = a = productDifference(x1, y2, y1, x2);
    weights[1] = b = productDifference(x2, y0, y2, x0);
    weights[2] = c = productDifference(x0, y1, y0, x1);
    const whole = a + b + c;
    const moment = a * z0 + b * z1 + c * z2;
    const nearest = Math.min(z0, z1, z2);
    const farthest = Math.max(z0, z1, z2);
    const doubt = (3 * error + 2 ** -41 * abs(whole)) * (farthest - nearest) + 1e-290;
    const inside = Math.min(a, b, c) > error || Math.max(a, b, c) < -error;
    if (!(inside && doubt < 2 ** -34 * abs(moment))) return this.exactTimeOf(corners, at);
    // The clamp makes the time exact for a triangle that squarely faces the axis.
    return Math.min(Math.max(moment / whole, nearest), farthest) / this.speed;
  }

  private exactTimeOf(corners: Floats, at: number): number {
    for (let to = 0; to < 9; to += 3, at += CORNER) {
      doubtful[to] = corners[at + this.xAt];
      doubtful[to + 1] = corners[at + this.yAt];
      doubtful[to + 2] = corners[at + this.zAt];
    }
    return depthOfCrossing(doubtful, this.origin, this.shear, 2, this.weights) / this.speed;
  }
}
