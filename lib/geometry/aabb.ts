import { invertedBox } from '../core/query.js';
import type { PointLike } from '../core/rows.js';
import { checkBounds, checkDimensionCount, checkPoint } from './checks.js';
import type { SpatialObject } from './shape.js';

/** A closed axis-aligned box in any dimension. */
export class Aabb implements SpatialObject {
  /** The least coordinate on each axis. */
  readonly min: readonly number[];
  /** The greatest coordinate on each axis. */
  readonly max: readonly number[];

  constructor(min: PointLike, max: PointLike) {
    this.min = Array.from(checkBounds(min, 'min'));
    this.max = Array.from(checkBounds(max, 'max', min.length));
    if (this.min.every((low, axis) => low === Infinity && max[axis] === -Infinity)) return;
    const axis = this.min.findIndex((low, at) => low > max[at]);
    if (axis >= 0) throw invertedBox('box', axis, min[axis], max[axis]);
  }

  /** The box that holds nothing. */
  static empty(dimensions: number): Aabb {
    const axes = Array<number>(checkDimensionCount(dimensions));
    return new Aabb([...axes].fill(Infinity), axes.fill(-Infinity));
  }

  /** The box between two opposite corners, in any order. */
  static fromCorners(a: PointLike, b: PointLike): Aabb {
    return new Aabb(a, a).union(new Aabb(b, b));
  }

  /** The box of a flat array: its minima, then its maxima. */
  static fromArray(bounds: ArrayLike<number>): Aabb {
    const numbers = Array.from(bounds);
    return new Aabb(numbers.splice(0, numbers.length / 2), numbers);
  }

  /** The number of axes. */
  get dimensions(): number {
    return this.min.length;
  }

  /** Whether the box holds no point. */
  get isEmpty(): boolean {
    return this.min[0] > this.max[0];
  }

  /** The box itself. */
  aabb(): Aabb {
    return this;
  }

  /** The minima, then the maxima. */
  toArray(): number[] {
    return [...this.min, ...this.max];
  }

  /** The least box around both. */
  union(other: Aabb): Aabb {
    checkBounds(other.min, 'other', this.dimensions);
    return new Aabb(
      this.min.map((low, axis) => Math.min(low, other.min[axis])),
      this.max.map((high, axis) => Math.max(high, other.max[axis])),
    );
  }

  /** Whether the point is inside or on the boundary. */
  containsPoint(point: PointLike): boolean {
    checkPoint(point, 'point', this.dimensions);
    return this.min.every((low, axis) => low <= point[axis] && point[axis] <= this.max[axis]);
  }

  /** The squared distance to the point: 0 inside. */
  squaredDistanceToPoint(point: PointLike): number {
    checkPoint(point, 'point', this.dimensions);
    return this.min.reduce((sum, low, axis) => {
      const gap = Math.max(low - point[axis], point[axis] - this.max[axis], 0);
      return sum + gap * gap;
    }, 0);
  }
}
