import type { PointLike } from '../../core/input/rows.js';
import type { BatchOptions } from '../../core/scheduling/batch.js';
import type { Aabb } from '../../geometry/index.js';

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
