import type { BoxLike } from '../../core/input/query.js';
import type { PointLike, Rows } from '../../core/input/rows.js';
import type { BatchOptions } from '../../core/scheduling/batch.js';
import type { Aabb, Ray, RayCastOptions, RayIntersection } from '../../geometry/index.js';

/** A `Ray`, or any object like one. */
export interface RayLike {
  /** The point at time 0. */
  readonly origin: PointLike;
  /** The step for each unit of time. */
  readonly direction: PointLike;
}

/** The part of a ray that counts. Both ends are inclusive. */
export interface RayRange {
  /** The earliest time, zero or more. Default: 0. */
  near?: number;
  /** The latest time. Default: Infinity. */
  far?: number;
}

/** Options of a batch of rays. */
export interface RayBatchOptions<Out> extends RayRange, BatchOptions<Out> {}

/** A triangle mesh. */
export interface MeshData {
  /** The vertices: x, y and z of each in one flat array, or rows. */
  readonly positions: Rows;
  /** Three vertex numbers a triangle, flat or in rows. Default: each three vertices are one. */
  readonly indices?: Rows;
}

/** Where a ray meets a triangle. The normal faces against the ray, and the feature is face `id`. */
export interface MeshHit extends RayIntersection {
  /** The triangle's number. */
  id: number;
  /** The weight of its second corner: the point is `(1 - u - v) * a + u * b + v * c`. */
  u: number;
  /** The weight of its third corner. */
  v: number;
}

/** The first hit of each ray of a batch. */
export interface RayHits {
  /** The triangle, or `NO_ID` for a miss. */
  ids: Uint32Array;
  /** The time, or Infinity for a miss. */
  times: Float64Array;
}

/** The limit of a search for the closest point. */
export interface ClosestPointOptions {
  /** Ignores triangles that are further than this. Default: Infinity. */
  maxDistance?: number;
}

/** The point of a mesh that is nearest to a query. */
export interface ClosestPoint {
  /** The triangle that it lies on. */
  id: number;
  /** Its distance from the query. */
  distance: number;
  /** Its coordinates. */
  point: number[];
}

/** The closest point to each query of a batch. */
export interface ClosestPoints {
  /** The triangle, or `NO_ID` if none is within reach. */
  ids: Uint32Array;
  /** The distance, or Infinity. */
  distances: Float64Array;
  /** Three coordinates a query, or NaN. */
  points: Float64Array;
}

/** Options of a batch of closest points. */
export interface ClosestPointBatchOptions
  extends ClosestPointOptions, BatchOptions<Partial<ClosestPoints>> {}

/** A node of `flatten`. A search starts at node 0, and ends when it passes the last. */
export interface FlatNode {
  /** The box to test. */
  aabb: Aabb;
  /** The next node if the box is hit; `NO_ID` in a leaf. */
  entry: number;
  /** The next node if the box is missed, and after a leaf. */
  exit: number;
  /** The id of a leaf's item; `NO_ID` in any other node. */
  shape: number;
}

/** What a {@link Bvh} needs of a shape. Every `Shape` is one. */
export interface BvhShape {
  /** A box that holds it. */
  aabb(): BoxLike;
  /** Its first hit within the range. Only `Bvh.castRay` needs this. */
  castRay?(ray: Ray, options: RayCastOptions): RayIntersection | undefined;
}

/** The items of a {@link Bvh}: boxes in one flat array, or an array of boxes and shapes. */
export type BvhItems = ArrayLike<number> | readonly (BoxLike | BvhShape)[];

/** Options of `Bvh.castRay`, where items answer for themselves. */
export interface BvhCastOptions extends RayRange {
  /** Passed on to shapes. Default: true, so that a ray from within a shape hits it at once. */
  solid?: boolean;
}

/** Options of `Bvh.castRay`, where a function answers for the items. */
export interface BvhIntersectOptions<Hit> extends RayRange {
  /** The hit of the ray on an item, or just its time; `undefined` for a miss. */
  intersect: (id: number, ray: Ray) => Hit | undefined;
}

/** A hit, with the item that gave it. */
export type BvhHit<Hit = RayIntersection> = (Hit extends number
  ? Pick<RayIntersection, 'timeOfImpact'>
  : Hit) & {
  /** The item's id. */
  id: number;
};
