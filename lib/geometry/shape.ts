import type { PointLike } from '../core/rows.js';
import type { Aabb } from './aabb.js';
import type { RayIntersection } from './ray-intersection.js';
import type { Ray } from './ray.js';

/** Anything with a box and a distance: what a `ShapeTree` holds. */
export interface SpatialObject {
  /** A box around the whole object. */
  aabb(): Aabb;
  /** The squared distance from the object to a point: 0 inside. */
  squaredDistanceToPoint(point: PointLike): number;
  /** Whether the object holds the point. Default: the distance is zero. */
  containsPoint?(point: PointLike): boolean;
  /** The squared distance, if it is at most `maxSquared`. Default: try the box first. */
  squaredDistanceIfWithin?(point: PointLike, maxSquared: number): number | undefined;
}

/** Options of a ray cast against a shape. */
export interface RayCastOptions {
  /** The earliest time that counts. Default: 0. */
  near?: number;
  /** The latest time that counts. Default: Infinity. */
  far?: number;
  /** Whether a ray that starts inside hits at once, or on its way out. Default: true, at once. */
  solid?: boolean;
}

/** What every built-in shape answers. */
export interface Shape extends SpatialObject {
  /** The number of axes. */
  readonly dimensions: number;
  /** The first hit of a ray, if any. */
  castRay(ray: Ray, options?: RayCastOptions): RayIntersection | undefined;
}
