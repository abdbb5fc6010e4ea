import type { PointLike } from '../core/input/rows.js';
import type { Aabb, SpatialObject } from './aabb.js';
import type { FeatureId } from './feature-id.js';
import type { Isometry } from './isometry.js';
import type { PoseOptions, ProjectionOptions, RayCastOptions, SolidOptions } from './options.js';
import type { Point } from './point.js';
import type { RayIntersection } from './ray-intersection.js';
import type { Ray } from './ray.js';

/** The nearest point of a shape. */
export interface PointProjection {
  /** The nearest point. */
  point: Point;
  /** Its distance from the query. */
  distance: number;
  /** Whether the query is inside the shape or on its boundary. */
  isInside: boolean;
  /** The part that holds the nearest point; unknown in the interior of a solid. */
  feature: FeatureId;
  /** The nearest point in the shape's own terms, which each shape documents. */
  location: number[];
}

/** A ball around a shape. */
export interface BoundingSphere {
  /** Its centre. */
  center: Point;
  /** Its radius. */
  radius: number;
}

/** How the mass of a shape of even density is spread. */
export interface MassProperties {
  /** The density times the shape's own measure: a segment's length, a triangle's area, or volume. */
  mass: number;
  /** The centroid. */
  centerOfMass: Point;
  /** The inertia tensor about the centroid: a symmetric matrix with one row for each axis. */
  inertia: number[];
  /** The integral of squared distance from the centroid. In 2-D it is the moment of inertia. */
  polarMoment: number;
}

/** What every built-in shape answers. */
export interface Shape extends SpatialObject {
  /** The number of axes. */
  readonly dimensions: number;
  /** The same shape, moved by a rigid motion. */
  placed(pose: Isometry): Shape;
  /** The least box around the shape. */
  aabb(options?: PoseOptions): Aabb;
  /** The least ball around the shape. */
  boundingSphere(options?: PoseOptions): BoundingSphere;
  /** The nearest point of the shape; `undefined` only beyond `maxDistance`. */
  projectPoint(point: PointLike, options?: ProjectionOptions): PointProjection | undefined;
  /** The distance to a point. */
  distanceToPoint(point: PointLike, options?: SolidOptions): number;
  /** The square of the distance to a point. For a solid it is never below that of its box. */
  squaredDistanceToPoint(point: PointLike, options?: SolidOptions): number;
  /** The squared distance to the solid shape, if it is at most `maxSquared`. */
  squaredDistanceIfWithin(
    point: PointLike,
    maxSquared: number,
    options?: PoseOptions,
  ): number | undefined;
  /** The distance to the boundary, negative inside. */
  signedDistanceToPoint(point: PointLike, options?: PoseOptions): number;
  /** Whether the point is inside or on the boundary. */
  containsPoint(point: PointLike, options?: PoseOptions): boolean;
  /** The first hit of a ray from `near` to `far`, if any. */
  castRay(ray: Ray, options?: RayCastOptions): RayIntersection | undefined;
  /** Whether `castRay` finds a hit. */
  intersectsRay(ray: Ray, options?: RayCastOptions): boolean;
  /** A point of the shape that is farthest in a direction, which may not be zero. */
  supportPoint(direction: PointLike, options?: PoseOptions): Point;
  /** The mass, centre of mass and inertia at a density. Default: 1. */
  massProperties(density?: number, options?: PoseOptions): MassProperties;
}
