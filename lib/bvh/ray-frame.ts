import type { Floats } from '../core/arrays.js';
import { CORNER, WIDTH } from './layout.js';

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

/** The power of two that scales the magnitude of a normal number into [1, 2). */
export function inverseScale(value: number): number {
  double[0] = value;
  words[1] = (2046 << 20) - (words[1] & (0x7ff << 20));
  words[0] = 0;
  return double[0];
}

/** What rounding took from the `product` of a and b (Dekker, 1971). */
function productError(a: number, b: number, product: number): number {
  const aSpread = a * 134217729;
  const bSpread = b * 134217729;
  const aHigh = aSpread - (aSpread - a);
  const bHigh = bSpread - (bSpread - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aLow * bLow - (product - aHigh * bHigh - aLow * bHigh - aHigh * bLow);
}

/** a * b - c * d with the right sign, and a relative error below 2^-43. */
function productDifference(a: number, b: number, c: number, d: number): number {
  const left = a * b;
  const right = c * d;
  const difference = left - right;
  if (Math.abs(difference) * 256 >= Math.abs(left)) return difference;
  return difference + (productError(a, b, left) - productError(c, d, right));
}

const ZOOM = 2 ** 200;

/**
 * The test that decides whether a ray hits a triangle, twin of native/bvh/ray_frame.hpp. It follows
 * Woop, Benthin and Wald ("Watertight Ray/Triangle Intersection", 2013): shear space so that the
 * ray is an axis, and see on which side of each edge that lies. A vertex lands on the same spot for
 * every triangle that has it, and the sides are exact, so no ray passes between two triangles.
 *
 * The shear multiplies where the paper divides, which keeps small whole numbers exact.
 */
export class RayFrame {
  /** No vertex is further than this from the origin, on any axis. */
  reach = 0.5;
  /** The direction on the axis where it is largest. */
  speed = 0.5;
  /** Of the last triangle tested: twice the signed area opposite each corner. */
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
    const a = productDifference(x1, y2, y1, x2);
    const b = productDifference(x2, y0, y2, x0);
    const c = productDifference(x0, y1, y0, x1);
    if ((+(a < 0) | +(b < 0) | +(c < 0)) === (+(a > 0) | +(b > 0) | +(c > 0))) return NaN;
    weights[0] = a;
    weights[1] = b;
    weights[2] = c;
    // The clamp makes the time exact for a triangle that squarely faces the axis.
    const depth = (a * z0 + b * z1 + c * z2) / (a + b + c);
    return Math.min(Math.max(depth, Math.min(z0, z1, z2)), Math.max(z0, z1, z2)) / this.speed;
  }
}
