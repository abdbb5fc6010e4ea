import type { BoxLike } from '../../core/input/query.js';
import type { Ray, RayCastOptions, RayIntersection } from '../../geometry/index.js';
import type { RayRange } from '../../search/hierarchy/types.js';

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
