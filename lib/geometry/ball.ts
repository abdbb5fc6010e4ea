import type { PointLike } from '../core/input/rows.js';
import { Aabb } from './aabb.js';
import { addScaled, alongAxis, copy, dot, norm, subtract, unit } from './arithmetic.js';
import { checkObject, checkShapePoint, checkSize } from './checks.js';
import { ConvexShape, type Crossing, interior, type Nearest } from './convex-shape.js';
import { FeatureId } from './feature-id.js';
import type { Isometry } from './isometry.js';
import { ballVolume, type Spread } from './mass.js';
import type { Point } from './point.js';
import type { BoundingSphere } from './shape.js';

/** Where the line `offset + time * direction` is at `radius` from the origin. */
export function sphereCrossings(
  offset: PointLike,
  direction: PointLike,
  radius: number,
): Crossing[] {
  const speed = norm(direction);
  if (speed === 0) return [];
  // Working from the closest approach avoids the cancellation in the usual discriminant.
  const middle = -dot(offset, direction) / dot(direction, direction);
  const closest = addScaled(offset, direction, middle);
  const gap = norm(closest);
  if (!(gap <= radius)) return [];
  const half = Math.sqrt((radius - gap) * (radius + gap)) / speed;
  return [-half, half].map((lead) => ({
    time: middle + lead,
    normal: addScaled(closest, direction, lead),
    feature: FeatureId.face(0),
  }));
}

/** The nearest point of a ball. `wayOut` turns an offset from the centre into a unit vector. */
export function nearestOnBall(
  { center, radius }: { center: PointLike; radius: number },
  point: PointLike,
  solid: boolean,
  wayOut = (offset: number[]): number[] => unit(offset) ?? alongAxis(offset.length, 0),
): Nearest {
  const offset = subtract(point, center);
  const height = norm(offset) - radius;
  if (solid && height < 0) return interior(point, offset);
  const nearest = height === 0 ? copy(point) : addScaled(center, wayOut(offset), radius);
  return {
    point: nearest,
    squaredDistance: height * height,
    isInside: height <= 0,
    feature: FeatureId.face(0),
    location: subtract(nearest, center),
  };
}

/**
 * The points within a radius of a centre, in any dimension: a disc in 2-D. Its surface is face 0,
 * and a location is the offset from its centre.
 */
export class Ball extends ConvexShape {
  /** The centre. */
  readonly center: readonly number[];
  /** The radius, which may be zero. */
  readonly radius: number;

  /** A ball of the centre's dimension. */
  constructor(center: PointLike, radius: number) {
    super();
    this.center = copy(checkShapePoint(center, 'center'));
    this.radius = checkSize(radius, 'radius');
  }

  /** The ball that `toJSON` described, or the ball of a bounding sphere. */
  static fromJSON(json: BoundingSphere): Ball {
    return new Ball(checkObject(json, 'json').center, json.radius);
  }

  /** The name of the class. */
  get [Symbol.toStringTag](): string {
    return 'Ball';
  }

  get dimensions(): number {
    return this.center.length;
  }

  /** The same shape, moved by a rigid motion. */
  placed(pose: Isometry): Ball {
    return new Ball(this.checkPose(pose).transformPoint(this.center), this.radius);
  }

  toJSON(): BoundingSphere {
    return this.computeSphere();
  }

  /** @internal */
  numbers(): number[] {
    return [...this.center, this.radius];
  }

  /** @internal */
  protected computeBox(): Aabb {
    return Aabb.fromCenterSize(this.center, 2 * this.radius);
  }

  /** @internal */
  protected computeSphere(): BoundingSphere {
    return { center: copy(this.center), radius: this.radius };
  }

  /** @internal */
  protected computeSpread(): Spread {
    const { center, radius, dimensions } = this;
    const isotropic = (radius * radius) / (dimensions + 2);
    return { measure: ballVolume(dimensions, radius), centroid: center, isotropic, arms: [] };
  }

  /** @internal */
  protected findNearest(point: PointLike, solid: boolean): Nearest {
    return nearestOnBall(this, point, solid);
  }

  /** @internal */
  protected findSupport(direction: PointLike): Point {
    return addScaled(this.center, direction, this.radius);
  }

  /** @internal */
  protected findCrossings(origin: PointLike, direction: PointLike): Crossing[] {
    return sphereCrossings(subtract(origin, this.center), direction, this.radius);
  }
}
