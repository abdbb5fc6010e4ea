import type { Coordinates } from '../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import type { Answer } from '../../core/buffers/scratch.js';
import type { Async, Later } from '../../core/scheduling/jobs.js';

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
  ): Later<Lists>;
  fit(bytes: Uint8Array, positions: Coordinates, threads: number, async: Async): Later<void>;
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
  ): Later<void>;
  occludedBatch(
    bytes: Uint8Array,
    rays: Coordinates,
    near: number,
    far: number,
    threads: number,
    flags: Uint8Array,
    async: Async,
  ): Later<void>;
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
  ): Later<void>;
}

/** A query is a ray or a box; a single one is in the scratch input. Boxes ignore `near` and `far`. */
export interface BoxKernel {
  /** Splits on the chosen axes, of which there are at most three. The second list is empty. */
  arrange(
    boxes: Coordinates,
    dimensions: number,
    chosenAxes: Uint32Array,
    single: boolean,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): Later<Lists>;
  /** `boxes` are by id. If there are none, the items keep theirs. */
  fit(bytes: Uint8Array, boxes: Coordinates, threads: number, async: Async): Later<void>;
  search(bytes: Uint8Array, isRay: boolean, near: number, far: number): Answer;
  searchBatch(
    bytes: Uint8Array,
    areRays: boolean,
    near: number,
    far: number,
    queries: Coordinates,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): Later<Lists>;
}
