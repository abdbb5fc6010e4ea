import type { Coordinates } from '../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import type { Answer } from '../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';

// What native/indexes/mesh/kernels.cpp exports. A build has two steps, since the size of the block depends
// on the tree. `arrange` gives two lists: the children of the nodes, and the ids in the leaves.
// Once those are in a block, `fit` writes all its coordinates.

/** A single ray is in the scratch input, followed by `near` and `far`. Hits are places, not ids. */
export interface MeshKernel {
  arrange(
    positions: Coordinates,
    indices: Uint32Array | undefined,
    count: number,
    single: boolean,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
  fit(bytes: Uint8Array, positions: Coordinates, threads: number, async: Async): MaybePromise<void>;
  /** See `cannotVouch`. */
  vouch(bytes: Uint8Array): number;
  /** -1 for a miss. A hit leaves its three weights and then its time in the scratch distances. */
  castFirst(bytes: Uint8Array): number;
  castAny(bytes: Uint8Array): number;
  /** In no order. */
  castAll(bytes: Uint8Array): Answer;
  castRayBatch(
    bytes: Uint8Array,
    rays: Coordinates,
    near: number,
    far: number,
    threads: number,
    ids: Uint32Array,
    times: Float64Array,
    async: Async,
  ): MaybePromise<void>;
  occludedBatch(
    bytes: Uint8Array,
    rays: Coordinates,
    near: number,
    far: number,
    threads: number,
    flags: Uint8Array,
    async: Async,
  ): MaybePromise<void>;
  /** Leaves an id or `NO_ID` in the scratch ids; the distance and the point in its distances. */
  closestPoint(bytes: Uint8Array, maxDistance: number, anyWillDo: boolean): void;
  closestPointBatch(
    bytes: Uint8Array,
    queries: Coordinates,
    maxDistance: number,
    threads: number,
    ids: Uint32Array,
    distances: Float64Array,
    points: Float64Array,
    async: Async,
  ): MaybePromise<void>;
  /**
   * The scratch input has the columns of the other's pose in the coordinates of the first. Leaves two
   * ids or `NO_ID`; and the distance and both points, in those coordinates.
   */
  closestPair(bytes: Uint8Array, other: Uint8Array, maxDistance: number, anyWillDo: boolean): void;
  /** 1 or 0. `copies` and `boundary` come from `Tables`; only the winding rule reads the second. */
  containsPoint(
    bytes: Uint8Array,
    copies: Uint32Array | undefined,
    boundary: Float64Array,
    winding: boolean,
  ): number;
  containsPointBatch(
    bytes: Uint8Array,
    copies: Uint32Array | undefined,
    boundary: Float64Array,
    winding: boolean,
    queries: Coordinates,
    threads: number,
    flags: Uint8Array,
    async: Async,
  ): MaybePromise<void>;
  signedDistance(
    bytes: Uint8Array,
    copies: Uint32Array | undefined,
    boundary: Float64Array,
  ): number;
  signedDistanceBatch(
    bytes: Uint8Array,
    copies: Uint32Array | undefined,
    boundary: Float64Array,
    queries: Coordinates,
    threads: number,
    distances: Float64Array,
    async: Async,
  ): MaybePromise<void>;
}
