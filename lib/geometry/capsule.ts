import type { PointLike } from '../core/input/rows.js';
import type { Aabb } from './aabb.js';
import * as math from './arithmetic.js';
import { nearestOnBall, sphereCrossings } from './ball.js';
import { checkObject, checkSize } from './checks.js';
import { ConvexShape, type Crossing, type Nearest } from './convex-shape.js';
import type { Isometry } from './isometry.js';
import { ballVolume, type Spread } from './mass.js';
import type { Point } from './point.js';
import { coreCrossings, nearestOnSegment } from './segment-queries.js';
import { Segment, type SegmentJson } from './segment.js';
import type { BoundingSphere } from './shape.js';

/** A {@link Capsule} as plain data. */
export interface CapsuleJson extends SegmentJson {
  /** The radius. */
  radius: number;
}

/**
 * The points within a radius of a segment, in any dimension. Its surface is face 0, and a location
 * is that of the nearest point on the segment.
 */
export class Capsule extends ConvexShape {
  /** The segment at its core. */
  readonly segment: Segment;
  /** The radius, which may be zero. */
  readonly radius: number;

  /** `a` and `b` are the centres of the two caps. */
  constructor(a: PointLike, b: PointLike, radius: number) {
    super();
    this.segment = new Segment(a, b);
    this.radius = checkSize(radius, 'radius');
  }

  /** The capsule that `toJSON` described. */
  static fromJSON(json: CapsuleJson): Capsule {
    return new Capsule(checkObject(json, 'json').a, json.b, json.radius);
  }

  /** The name of the class. */
  get [Symbol.toStringTag](): string {
    return 'Capsule';
  }

  get dimensions(): number {
    return this.segment.dimensions;
  }

  /** The centre of the first cap. */
  get a(): readonly number[] {
    return this.segment.a;
  }

  /** The centre of the second cap. */
  get b(): readonly number[] {
    return this.segment.b;
  }

  /** The same shape, moved by a rigid motion. */
  placed(pose: Isometry): Capsule {
    const { a, b } = this.segment.placed(pose);
    return new Capsule(a, b, this.radius);
  }

  toJSON(): CapsuleJson {
    return { ...this.segment.toJSON(), radius: this.radius };
  }

  /** @internal */
  numbers(): number[] {
    return [...this.segment.numbers(), this.radius];
  }

  /** @internal */
  protected computeBox(): Aabb {
    return this.segment.aabb().expand(this.radius);
  }

  /** @internal */
  protected computeSphere(): BoundingSphere {
    const { center, radius } = this.segment.boundingSphere();
    return { center, radius: radius + this.radius };
  }

  /** @internal A cylinder, and the two halves of a ball moved to its ends. */
  protected computeSpread(): Spread {
    const { segment, radius, dimensions } = this;
    const { length, scaledDirection } = segment;
    const section = ballVolume(dimensions - 1, radius);
    const measure = section * length + ballVolume(dimensions, radius);
    const cylinderShare =
      section * length === 0 ? Number(radius === 0) : (section * length) / measure;
    const [inCylinder, inCaps] = [1, 2].map((more) => (radius * radius) / (dimensions + more));
    const isotropic = math.mix(inCaps, inCylinder, cylinderShare);
    const lengthwise = math.mix(1 / 4, 1 / 12, cylinderShare);
    // The second arm is there because each cap's centroid lies beyond its end of the segment.
    const arms = [
      math.scale(scaledDirection, Math.sqrt(lengthwise)),
      math.scale(segment.direction ?? scaledDirection, Math.sqrt(cylinderShare * inCylinder)),
    ];
    return { measure, centroid: segment.pointAt(0.5), isotropic, arms };
  }

  /** @internal */
  protected findNearest(point: PointLike, solid: boolean): Nearest {
    const { a, b, radius, dimensions } = this;
    if (dimensions === 1) {
      const nearest = nearestOnBall(this.computeSphere(), point, solid);
      return { ...nearest, location: nearestOnSegment(a, b, nearest.point).location };
    }
    const { point: center, location } = nearestOnSegment(a, b, point);
    const wayOut = (offset: number[]): number[] => {
      const axis = this.segment.direction ?? math.alongAxis(dimensions, 0);
      // Next to the axis, the offset is mostly rounding error, which may point along it.
      const outward = location.includes(0) ? offset : math.reject(offset, axis);
      return math.unit(outward) ?? math.perpendicular(axis);
    };
    return { ...nearestOnBall({ center, radius }, point, solid, wayOut), location };
  }

  /** @internal */
  protected findSupport(direction: PointLike): Point {
    return math.addScaled(this.segment.supportPoint(direction), direction, this.radius);
  }

  /** @internal */
  protected findCrossings(origin: PointLike, direction: PointLike): Crossing[] {
    const { a, b, radius } = this;
    const { direction: axis, length } = this.segment;
    const offset = math.subtract(origin, a);
    const caps = [offset, math.subtract(origin, b)].flatMap((fromCap) =>
      sphereCrossings(fromCap, direction, radius),
    );
    if (axis === undefined) return caps;
    const core = coreCrossings(this, origin, direction);
    if (core.length > 0) return [...caps, ...core];
    const side = sphereCrossings(math.reject(offset, axis), math.reject(direction, axis), radius);
    const isBetweenCaps = ({ time }: Crossing): boolean => {
      const along = math.dot(offset, axis) + time * math.dot(direction, axis);
      return along >= 0 && along <= length;
    };
    return [...caps, ...side.filter(isBetweenCaps)];
  }
}
