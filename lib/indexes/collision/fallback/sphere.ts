import type { Floats } from '../../../core/base/arrays.js';
import { MAX_COORDINATE } from '../../../core/base/limits.js';
import type { Header } from '../../../core/bytes/header.js';
import { machineEpsilonOf } from '../cloud.js';

const { fround } = Math;

/**
 * The sphere that a TypeScript search is about. It prunes in float64 against a ceiling that is a
 * little too high, and rounds as the index does only for the points that pass.
 */
export class Sphere {
  readonly dimensions: number;
  readonly center: Float64Array;
  /** The radius plus that of the points. */
  reach = 0;
  /** Above the squared distance of every point that the sphere touches. */
  ceiling = 0;

  private readonly single: boolean;
  private readonly limit: number;
  private readonly widening: number;
  /** Covers squares that underflow. */
  private readonly leastKey: number;

  constructor(
    { dimensions, precision }: Header,
    private readonly pointRadius: number,
  ) {
    this.dimensions = dimensions;
    this.center = new Float64Array(dimensions);
    this.single = precision === 'float32';
    this.limit = MAX_COORDINATE[precision];
    this.widening = 1 + (16 + dimensions) * machineEpsilonOf(precision);
    this.leastKey = this.single ? 2 ** -126 : 2 ** -1022;
  }

  /** Becomes the sphere around that row, and tells whether its numbers are valid. */
  moveTo(centers: ArrayLike<number>, row: number, radius: number): boolean {
    const { center, dimensions } = this;
    let valid = radius >= 0;
    for (let axis = 0; axis < dimensions; axis++) {
      const value = centers[row * dimensions + axis];
      if (!(Math.abs(value) <= this.limit)) valid = false;
      center[axis] = this.single ? fround(value) : value;
    }
    this.setReach(radius + this.pointRadius);
    return valid;
  }

  setReach(reach: number): void {
    this.reach = reach;
    this.ceiling = reach * reach * this.widening + this.leastKey;
  }

  /** Whether a box may hold a touched point. `at` is the place of its minimum on axis 0. */
  mayTouch(boxes: Floats, at: number, toMaximum: number, toNextAxis: number): boolean {
    const { center, dimensions } = this;
    let key = 0;
    for (let axis = 0; axis < dimensions; axis++, at += toNextAxis) {
      const below = boxes[at] - center[axis];
      const above = center[axis] - boxes[at + toMaximum];
      if (below > 0) key += below * below;
      else if (above > 0) key += above * above;
    }
    return key <= this.ceiling;
  }

  /** The squared distance of a point, whose axes lie `stride` apart, in float64. */
  keyOf(points: Floats, at: number, stride: number): number {
    const { center, dimensions } = this;
    if (dimensions === 3) {
      const x = points[at] - center[0];
      const y = points[at + stride] - center[1];
      const z = points[at + 2 * stride] - center[2];
      return x * x + y * y + z * z;
    }
    let key = 0;
    for (let axis = 0; axis < dimensions; axis++) {
      const difference = points[at + axis * stride] - center[axis];
      key += difference * difference;
    }
    return key;
  }

  touchesAny(points: Floats, begin: number, end: number, stride: number): boolean {
    for (let at = begin; at < end; at++) {
      if (this.distanceTo(points, at, stride) <= this.reach) return true;
    }
    return false;
  }

  /** The distance of a point as the index rounds it, or NaN for one that is surely out of reach. */
  distanceTo(points: Floats, at: number, stride: number): number {
    const key = this.keyOf(points, at, stride);
    if (!(key <= this.ceiling)) return NaN;
    return this.single ? this.singleDistance(points, at, stride) : Math.sqrt(key);
  }

  private singleDistance(points: Floats, at: number, stride: number): number {
    let key = 0;
    for (let axis = 0; axis < this.dimensions; axis++) {
      const difference = fround(points[at + axis * stride] - this.center[axis]);
      key = fround(key + fround(difference * difference));
    }
    return fround(Math.sqrt(key));
  }
}

/** What a collider gives `fallbackColliderKernel`: one search, over the views of one block. */
export interface SphereSearch {
  readonly sphere: Sphere;
  collides(): boolean;
}
