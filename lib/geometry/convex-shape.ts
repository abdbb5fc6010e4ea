import { checkDistance, checkFlag, checkOptions } from '../core/base/checks.js';
import { MAX_COORDINATE } from '../core/base/limits.js';
import type { PointLike } from '../core/input/rows.js';
import type { Aabb } from './aabb.js';
import { copy, dot, filled, magnitude, moderate, scale, unit } from './arithmetic.js';
import { checkDirection, checkShapePoint, checkSize } from './checks.js';
import { FeatureId } from './feature-id.js';
import { checkIsometry, type Isometry } from './isometry.js';
import { massPropertiesOf, type Spread } from './mass.js';
import type { PoseOptions, ProjectionOptions, RayCastOptions, SolidOptions } from './options.js';
import type { Point } from './point.js';
import type { RayIntersection } from './ray-intersection.js';
import { checkRay, type Ray, readTimes } from './ray.js';
import type { BoundingSphere, MassProperties, PointProjection, Shape } from './shape.js';
import { GeometryValue } from './value.js';

/** A `PointProjection` before its root is taken. */
export interface Nearest extends Omit<PointProjection, 'distance'> {
  squaredDistance: number;
}

/** A point in the interior of a solid, which is its own nearest point. */
export function interior(point: PointLike, location: number[]): Nearest {
  const feature = FeatureId.unknown;
  return { point: copy(point), squaredDistance: 0, isInside: true, feature, location };
}

/** Where a line meets a boundary. The normal may have any length, and point either way. */
export interface Crossing {
  readonly time: number;
  readonly normal: PointLike;
  readonly feature: FeatureId;
}

function hitAt(time: number, { normal, feature }: Crossing, direction: PointLike): RayIntersection {
  // A point, or a segment met end on, has no normal of its own.
  const facing = unit(normal) ?? unit(direction) ?? direction;
  return {
    timeOfImpact: time,
    normal: scale(facing, dot(facing, direction) > 0 ? -1 : 1),
    feature,
  };
}

const POSE = ['pose'];
const SOLID = [...POSE, 'solid'];
const PROJECTION = [...SOLID, 'maxDistance'];
const RAY_CAST = [...SOLID, 'near', 'far'];

const isSolid = (options?: SolidOptions): boolean => checkFlag(options?.solid, 'solid', true);

/**
 * The queries of every built-in shape. Coordinates and sizes may reach 1e150, so that squared
 * distances stay finite.
 */
export abstract class ConvexShape extends GeometryValue implements Shape {
  #box: Aabb | undefined;

  abstract placed(pose: Isometry): ConvexShape;

  /** @internal */
  protected abstract computeBox(): Aabb;
  /** @internal */
  protected abstract computeSphere(): BoundingSphere;
  /** @internal */
  protected abstract computeSpread(): Spread;
  /** @internal */
  protected abstract findNearest(point: PointLike, solid: boolean): Nearest;
  /** @internal `direction` is a unit vector. */
  protected abstract findSupport(direction: PointLike): Point;
  /**
   * @internal Points of the shape on a whole line, in any order, among them its first and its last.
   * `direction` has a moderate length.
   */
  protected abstract findCrossings(origin: PointLike, direction: PointLike): Crossing[];

  aabb(options?: PoseOptions): Aabb {
    const shape = this.posed(options, POSE);
    return (shape.#box ??= shape.computeBox());
  }

  boundingSphere(options?: PoseOptions): BoundingSphere {
    return this.posed(options, POSE).computeSphere();
  }

  /** The nearest point of the shape. */
  projectPoint(point: PointLike, options?: SolidOptions & { maxDistance?: never }): PointProjection;
  /** The nearest point of the shape, unless it is beyond `maxDistance`. */
  projectPoint(point: PointLike, options?: ProjectionOptions): PointProjection | undefined;
  projectPoint(point: PointLike, options?: ProjectionOptions): PointProjection | undefined {
    const shape = this.posed(options, PROJECTION);
    const { squaredDistance, ...nearest } = shape.nearest(point, isSolid(options));
    const distance = Math.sqrt(squaredDistance);
    return distance <= checkDistance(options?.maxDistance ?? Infinity, 'maxDistance')
      ? { ...nearest, distance }
      : undefined;
  }

  distanceToPoint(point: PointLike, options?: SolidOptions): number {
    return Math.sqrt(this.squaredDistanceToPoint(point, options));
  }

  squaredDistanceToPoint(point: PointLike, options?: SolidOptions): number {
    return this.posed(options, SOLID).nearest(point, isSolid(options)).squaredDistance;
  }

  squaredDistanceIfWithin(
    point: PointLike,
    maxSquared: number,
    options?: PoseOptions,
  ): number | undefined {
    const shape = this.posed(options, POSE);
    if (shape.aabb().squaredDistanceToPoint(point) > checkDistance(maxSquared, 'maxSquared'))
      return undefined;
    const { squaredDistance } = shape.nearest(point, true);
    return squaredDistance <= maxSquared ? squaredDistance : undefined;
  }

  signedDistanceToPoint(point: PointLike, options?: PoseOptions): number {
    const { squaredDistance, isInside } = this.posed(options, POSE).nearest(point, false);
    return isInside ? 0 - Math.sqrt(squaredDistance) : Math.sqrt(squaredDistance);
  }

  containsPoint(point: PointLike, options?: PoseOptions): boolean {
    const shape = this.posed(options, POSE);
    return shape.aabb().containsPoint(point) && shape.nearest(point, true).isInside;
  }

  castRay(ray: Ray, options?: RayCastOptions): RayIntersection | undefined {
    const shape = this.posed(options, RAY_CAST);
    const { origin, direction } = checkRay(ray, this.dimensions, MAX_COORDINATE.float64);
    const [near, far] = readTimes(options);
    const solid = isSolid(options);
    if (near > far) return undefined;
    const atOnce = (): RayIntersection => ({
      timeOfImpact: near,
      normal: filled(origin.length, 0),
      feature: FeatureId.unknown,
    });
    const step = moderate(direction);
    if (dot(step, step) === 0)
      return shape.nearest(origin, solid).squaredDistance === 0 ? atOnce() : undefined;

    const speed = magnitude(direction);
    const timeOf = ({ time }: Crossing): number => time / speed + 0;
    const crossings = shape.findCrossings(origin, step).sort((a, b) => a.time - b.time);
    const [entry, exit] = [crossings.at(0), crossings.at(-1)];
    if (entry && timeOf(entry) === near) return hitAt(near, entry, step);
    // Asking `containsPoint` keeps the two in agreement on an origin that is on the boundary.
    if (solid && near === 0 && shape.containsPoint(origin)) return atOnce();
    if (!entry || !exit || timeOf(exit) < near) return undefined;
    if (solid && timeOf(entry) < near) return atOnce();
    const first = timeOf(entry) < near ? exit : entry;
    const time = timeOf(first);
    return time <= far && time < Infinity ? hitAt(time, first, step) : undefined;
  }

  intersectsRay(ray: Ray, options?: RayCastOptions): boolean {
    return this.castRay(ray, options) !== undefined;
  }

  supportPoint(direction: PointLike, options?: PoseOptions): Point {
    const shape = this.posed(options, POSE);
    return shape.findSupport(checkDirection(direction, 'direction', this.dimensions));
  }

  massProperties(density = 1, options?: PoseOptions): MassProperties {
    const spread = this.posed(options, POSE).computeSpread();
    return massPropertiesOf(spread, checkSize(density, 'density'));
  }

  /** @internal */
  protected checkPose(pose: Isometry): Isometry {
    return checkIsometry(pose, 'pose', this.dimensions);
  }

  private posed(options: PoseOptions | undefined, known: readonly string[]): ConvexShape {
    checkOptions(options, known);
    return options?.pose === undefined ? this : this.placed(options.pose);
  }

  /** An index prunes by the box, so rounding must never put the shape nearer than that. */
  private nearest(point: PointLike, solid: boolean): Nearest {
    const nearest = this.findNearest(checkShapePoint(point, 'point', this.dimensions), solid);
    const toBox = this.aabb().squaredDistanceToPoint(point);
    if (toBox > nearest.squaredDistance) nearest.squaredDistance = toBox;
    if (toBox > 0) nearest.isInside = false;
    return nearest;
  }
}
