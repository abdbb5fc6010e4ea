import {
  checkCallback,
  checkChoice,
  checkOptions,
  checkWhole,
  refuseOptions,
} from '../core/base/checks.js';
import { rangeError } from '../core/base/errors.js';
import type { PointLike } from '../core/input/rows.js';
import { clamp, copy, distance, majorAxis, mix, subtract, times } from './arithmetic.js';
import {
  boundsToJson,
  type BoxJson,
  checkOrder,
  cornerOf,
  cornersOf,
  emptyBoxError,
  middle,
} from './box-bounds.js';
import { checkAxis, checkBounds, checkPerAxis, checkPoint } from './checks.js';
import type { RayCastOptions } from './options.js';
import type { Point, Vector } from './point.js';
import { checkRay, type Ray, readTimes } from './ray.js';
import { clipTimes, slabTimes } from './slabs.js';
import { GeometryValue } from './value.js';

/** The measures of an `Aabb`, and its queries by point and by ray. */
export abstract class BoxQueries extends GeometryValue {
  /** The least coordinate on each axis. */
  readonly min: readonly number[];
  /** The greatest coordinate on each axis. */
  readonly max: readonly number[];

  /** Refuses NaN and a minimum above its maximum, except on an axis from Infinity to -Infinity. */
  constructor(min: PointLike, max: PointLike) {
    super();
    this.min = copy(checkBounds(min, 'min'));
    this.max = copy(checkBounds(max, 'max', min.length));
    checkOrder(this.min, this.max);
  }

  get dimensions(): number {
    return this.min.length;
  }

  /** Whether the box holds no point. A box of size zero holds one. */
  get isEmpty(): boolean {
    return this.min.includes(Infinity);
  }

  /** Whether every bound is finite, which those of the empty box are not. */
  get isFinite(): boolean {
    return this.min.every(Number.isFinite) && this.max.every(Number.isFinite);
  }

  /** The middle. It is 0 on an axis that is infinite both ways. */
  get center(): Point {
    this.requirePoints('centre');
    return this.min.map((low, axis) => middle(low, this.max[axis]));
  }

  /** The extent on each axis. */
  get size(): Vector {
    this.requirePoints('size');
    return subtract(this.max, this.min);
  }

  /** The product of the extents: the area in 2-D. */
  get volume(): number {
    this.requirePoints('volume');
    return this.size.reduce(times);
  }

  /** The measure of all faces: the perimeter in 2-D. */
  get surfaceArea(): number {
    this.requirePoints('surface area');
    let [volume, area] = [1, 0];
    // Sweeping a box along a new axis stretches its old faces, and adds two copies of itself.
    for (const extent of this.size)
      [volume, area] = [times(volume, extent), times(area, extent) + 2 * volume];
    return area;
  }

  /** The first axis of greatest extent. */
  get largestAxis(): number {
    return majorAxis(this.size);
  }

  /** The corner that has the maximum on each axis whose bit is set in `octant`; bit 0 is x. */
  corner(octant: number): Point {
    this.requirePoints('corner');
    checkWhole(octant, 'octant', 0, 2 ** Math.min(this.dimensions, 53) - 1);
    return cornerOf(this.min, this.max, octant);
  }

  /** Every corner, in order of octant. The box may have up to 20 dimensions. */
  corners(): Point[] {
    this.requirePoints('corners');
    return cornersOf(this.min, this.max);
  }

  /** Where the lower or the upper face lies on its axis. */
  faceCoordinate(axis: number, side: 'min' | 'max'): number {
    this.requirePoints('face');
    return this[checkChoice(side, 'side', ['min', 'max'])][checkAxis(axis, this.dimensions)];
  }

  /** Whether the point is inside or on the boundary. */
  containsPoint(point: PointLike, /** @internal */ surplus?: unknown): boolean {
    refuseOptions(surplus);
    checkPoint(point, 'point', this.dimensions);
    return this.min.every((low, axis) => low <= point[axis] && point[axis] <= this.max[axis]);
  }

  /** The nearest point of the box. */
  clamp(point: PointLike, /** @internal */ surplus?: unknown): Point {
    refuseOptions(surplus);
    this.requirePoints('nearest point');
    checkPoint(point, 'point', this.dimensions);
    return this.min.map((low, axis) => clamp(point[axis], low, this.max[axis]));
  }

  /** The square of `distanceToPoint`. */
  squaredDistanceToPoint(point: PointLike, /** @internal */ surplus?: unknown): number {
    refuseOptions(surplus);
    const { min, max } = this;
    checkPoint(point, 'point', min.length);
    let sum = 0;
    for (let axis = 0; axis < min.length; axis++) {
      const gap = Math.max(min[axis] - point[axis], point[axis] - max[axis], 0);
      sum += gap * gap;
    }
    return sum;
  }

  /** The distance to a point: 0 inside, and Infinity for the empty box. */
  distanceToPoint(point: PointLike, /** @internal */ surplus?: unknown): number {
    refuseOptions(surplus);
    checkPoint(point, 'point', this.dimensions);
    return this.isEmpty ? Infinity : distance(point, this.clamp(point));
  }

  /** The distance to the boundary, negative inside. */
  signedDistanceToPoint(point: PointLike, /** @internal */ surplus?: unknown): number {
    refuseOptions(surplus);
    if (!this.containsPoint(point)) return this.distanceToPoint(point);
    return this.min.reduce(
      (most, low, axis) => Math.max(most, low - point[axis], point[axis] - this.max[axis]),
      -Infinity,
    );
  }

  /** The point at a fraction of each axis, or one fraction of all: 0 is `min`, and 1 is `max`. */
  lerpInside(fractions: number | PointLike): Point {
    this.requireFinite('point at a fraction');
    const shares = checkPerAxis(fractions, 'fractions', this.dimensions);
    return this.min.map((low, axis) => mix(low, this.max[axis], shares[axis]));
  }

  /** A uniformly random point. `random` gives numbers from 0 to 1, as `Math.random` does. */
  randomPoint(random: () => number = Math.random): Point {
    checkCallback(random, 'random');
    return this.clamp(this.lerpInside(this.min.map(() => random())));
  }

  /**
   * The first and last times, from `near` to `far`, at which a ray is in the box. A ray that lies
   * in a face or touches a corner is in it, and rounding never turns a hit into a miss.
   */
  clipRay(
    ray: Ray,
    options?: Pick<RayCastOptions, 'near' | 'far'>,
  ): [entry: number, exit: number] | undefined {
    const { origin, direction } = checkRay(ray, this.dimensions);
    checkOptions(options, ['near', 'far']);
    return clipTimes(slabTimes(this.min, this.max, origin, direction), ...readTimes(options));
  }

  /** Whether `clipRay` finds any time. */
  intersectsRay(ray: Ray, options?: Pick<RayCastOptions, 'near' | 'far'>): boolean {
    return this.clipRay(ray, options) !== undefined;
  }

  /** The minima, then the maxima. */
  toArray(): number[] {
    return [...this.min, ...this.max];
  }

  toJSON(): BoxJson {
    return boundsToJson(this.min, this.max);
  }

  /** @internal */
  numbers(): number[] {
    return this.toArray();
  }

  /** @internal */
  requirePoints(wanted: string): void {
    if (this.isEmpty) throw emptyBoxError(wanted);
  }

  /** @internal */
  requireFinite(wanted: string): void {
    this.requirePoints(wanted);
    if (!this.isFinite) throw rangeError('ERR_NON_FINITE', `an unbounded box has no ${wanted}`);
  }
}
