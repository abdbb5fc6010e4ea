import type { CoordinateOptions, PointLike, Rows } from '../../core/input/rows.js';
import type { AsyncOptions, BatchOptions } from '../../core/scheduling/batch.js';
import type { BuildOptions } from '../../core/stored/build.js';

/** One radius for each sphere, or a single one for all. Groups also take those of one group. */
export type Radii = number | ArrayLike<number>;

/** Options of both colliders. They take integers as `float64`. */
export interface ColliderOptions extends BuildOptions, CoordinateOptions {
  /**
   * The least and greatest radius for which queries should be fastest; the greatest may be
   * Infinity. Any other radius is still answered correctly.
   */
  radiusRange?: readonly [min: number, max: number];
  /** Treats each point as a ball of this radius. Default: 0. */
  pointRadius?: number;
}

/**
 * Tells whether spheres touch a point cloud. A sphere collides just when the distance from its
 * centre to some point, as a `KdTree` of the same precision reports it, is at most
 * `radius + pointRadius`.
 */
export interface SphereCollider {
  /** Whether one sphere collides. */
  collides(center: PointLike, radius: number): boolean;
  /** Whether any of the spheres collides. It stops searching at the first that does. */
  collidesAny(centers: Rows, radii: Radii): boolean;
  /** A flag for each sphere: 1 if it collides, else 0. */
  collidesBatch(centers: Rows, radii: Radii, options?: BatchOptions<Uint8Array>): Uint8Array;
  /** `collidesBatch`, leaving the event loop free. */
  collidesBatchAsync(
    centers: Rows,
    radii: Radii,
    options?: BatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array>;
  /** A flag for each run of `groupSize` spheres, such as a robot's pose: 1 if any of them collides. */
  collidesGroupsBatch(
    centers: Rows,
    radii: Radii,
    groupSize: number,
    options?: BatchOptions<Uint8Array>,
  ): Uint8Array;
  /** `collidesGroupsBatch`, leaving the event loop free. */
  collidesGroupsBatchAsync(
    centers: Rows,
    radii: Radii,
    groupSize: number,
    options?: BatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array>;
}
