import { outOfRange } from '../core/base/errors.js';
import { MAX_DIMENSIONS } from '../core/base/limits.js';
import { type PointLike, wrongWidth } from '../core/input/rows.js';
import type { Aabb } from './aabb.js';
import * as math from './arithmetic.js';
import { sphereCrossings } from './ball.js';
import { checkObject, checkSize } from './checks.js';
import { ConvexShape, type Crossing, interior, type Nearest } from './convex-shape.js';
import { FeatureId } from './feature-id.js';
import type { Isometry } from './isometry.js';
import { ballVolume, type Spread } from './mass.js';
import type { Point } from './point.js';
import { coreCrossings } from './segment-queries.js';
import { Segment, type SegmentJson } from './segment.js';
import type { BoundingSphere } from './shape.js';
import { clipTimes } from './slabs.js';

/** A {@link Cylinder} as plain data. */
export interface CylinderJson extends SegmentJson {
  /** The radius. */
  radius: number;
}

/**
 * A solid cylinder with flat ends, in two or more dimensions: a rectangle in 2-D.
 *
 * Its side is face 0, and its ends at `a` and `b` are faces 1 and 2, with edges 0 and 1 as their
 * rims. A location is the weights of `a` and `b` at the nearest point of its axis.
 */
export class Cylinder extends ConvexShape {
  /** The segment between the centres of its ends. */
  readonly segment: Segment;
  /** The radius, which may be zero. */
  readonly radius: number;
  readonly #axis: readonly number[];

  /** `a` and `b` are the centres of the two ends. They must differ, since they give the axis. */
  constructor(a: PointLike, b: PointLike, radius: number) {
    super();
    this.segment = new Segment(a, b);
    this.radius = checkSize(radius, 'radius');
    if (a.length < 2) throw wrongWidth('a', `2 to ${MAX_DIMENSIONS}`, a.length);
    const axis = this.segment.direction;
    if (axis === undefined) throw outOfRange('the distance from a to b', 'above zero', 0);
    this.#axis = axis;
  }

  /** The cylinder that `toJSON` described. */
  static fromJSON(json: CylinderJson): Cylinder {
    return new Cylinder(checkObject(json, 'json').a, json.b, json.radius);
  }

  /** The name of the class. */
  get [Symbol.toStringTag](): string {
    return 'Cylinder';
  }

  get dimensions(): number {
    return this.#axis.length;
  }

  /** The centre of the first end. */
  get a(): readonly number[] {
    return this.segment.a;
  }

  /** The centre of the second end. */
  get b(): readonly number[] {
    return this.segment.b;
  }

  /** The same shape, moved by a rigid motion. */
  placed(pose: Isometry): Cylinder {
    const { a, b } = this.segment.placed(pose);
    return new Cylinder(a, b, this.radius);
  }

  toJSON(): CylinderJson {
    return { ...this.segment.toJSON(), radius: this.radius };
  }

  /** @internal */
  numbers(): number[] {
    return [...this.segment.numbers(), this.radius];
  }

  /** @internal A rim reaches along each axis by the sine of its angle to the cylinder's own. */
  protected computeBox(): Aabb {
    const major = math.majorAxis(this.#axis);
    const sines = this.#axis.map((cosine, at, axis) =>
      at === major ? math.norm(axis.toSpliced(at, 1)) : Math.sqrt(1 - cosine * cosine),
    );
    return this.segment.aabb().expand(math.scale(sines, this.radius));
  }

  /** @internal */
  protected computeSphere(): BoundingSphere {
    const { center, radius } = this.segment.boundingSphere();
    return { center, radius: math.norm([radius, this.radius]) };
  }

  /** @internal A rod, with each of its points widened to a disc. */
  protected computeSpread(): Spread {
    const { segment, radius, dimensions } = this;
    return {
      measure: ballVolume(dimensions - 1, radius) * segment.length,
      centroid: segment.pointAt(0.5),
      isotropic: (radius * radius) / (dimensions + 1),
      arms: [math.scale(segment.scaledDirection, Math.sqrt(1 / 12))],
      flatAlong: this.#axis,
    };
  }

  /** @internal */
  protected findNearest(point: PointLike, solid: boolean): Nearest {
    const { a, b, radius } = this;
    const axis = this.#axis;
    const offsets = [math.subtract(point, a), math.subtract(point, b)];
    const heights = [-math.dot(offsets[0], axis), math.dot(offsets[1], axis)];
    const end = Number(heights[1] > heights[0]);
    const across = math.reject(offsets[end], axis);
    const [overEnd, overSide] = [heights[end], math.norm(across) - radius];
    const greatest = Math.max(overEnd, overSide);
    const locate = (fraction: number): number[] => [1 - fraction, fraction];
    const level = locate(math.clamp(0 - heights[0] / this.segment.length, 0, 1));
    if (solid && greatest < 0) return interior(point, level);

    const onSide = overSide >= Math.min(0, overEnd);
    const onEnd = overEnd >= 0 || !onSide;
    const foot = onEnd ? [a, b][end] : math.lerp(a, b, level[1]);
    const outward = onSide ? math.scale(this.wayOut(across), radius) : across;
    return {
      point: greatest === 0 ? math.copy(point) : math.add(foot, outward),
      squaredDistance: (onEnd ? overEnd * overEnd : 0) + (onSide ? overSide * overSide : 0),
      isInside: greatest <= 0,
      feature: onSide && onEnd ? FeatureId.edge(end) : FeatureId.face(onEnd ? 1 + end : 0),
      location: onEnd ? locate(end) : level,
    };
  }

  /** @internal */
  protected findSupport(direction: PointLike): Point {
    const outward = this.wayOut(math.reject(direction, this.#axis));
    return math.addScaled(this.segment.supportPoint(direction), outward, this.radius);
  }

  /** @internal The stretch of the line that is both between the ends and within the side. */
  protected findCrossings(origin: PointLike, direction: PointLike): Crossing[] {
    const core = coreCrossings(this, origin, direction);
    if (core.length > 0) return core;
    const bounds = [this.endCrossings(origin, direction), this.sideCrossings(origin, direction)];
    if (bounds.some(({ length }) => length === 0)) return [];
    const [ends, side] = bounds;
    const entry = ends[0].time > side[0].time ? ends[0] : side[0];
    const exit = ends[1].time < side[1].time ? ends[1] : side[1];
    const times = clipTimes({ entry: entry.time, exit: exit.time }, -Infinity, Infinity) ?? [];
    return times.map((time, isExit) => ({ ...(isExit ? exit : entry), time }));
  }

  private endCrossings(origin: PointLike, direction: PointLike): Crossing[] {
    const normal = this.#axis;
    const gaps = [this.a, this.b].map((end) => math.dot(math.subtract(end, origin), normal));
    const speed = math.dot(direction, normal);
    if (speed === 0) return gaps[0] <= 0 && gaps[1] >= 0 ? wholeLine(normal) : [];
    const crossings = gaps.map((gap, end) => ({
      time: gap / speed,
      normal,
      feature: FeatureId.face(1 + end),
    }));
    return speed > 0 ? crossings : crossings.reverse();
  }

  private sideCrossings(origin: PointLike, direction: PointLike): Crossing[] {
    const offset = math.reject(math.subtract(origin, this.a), this.#axis);
    const drift = math.reject(direction, this.#axis);
    if (math.dot(drift, drift) > 0) return sphereCrossings(offset, drift, this.radius);
    return math.norm(offset) <= this.radius ? wholeLine(offset) : [];
  }

  /** The unit vector of an offset from the axis. On the axis, any way out is as good. */
  private wayOut(across: PointLike): number[] {
    return math.unit(across) ?? math.perpendicular(this.#axis);
  }
}

/** The crossings of a line that runs inside a boundary for ever. */
function wholeLine(normal: PointLike): Crossing[] {
  return [-Infinity, Infinity].map((time) => ({ time, normal, feature: FeatureId.unknown }));
}
