import type { Coordinates } from '../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import type { Answer } from '../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';
import type { NeighborKernel } from '../../search/neighbors/kernel.js';

/** What native/indexes/rtree/kernels.cpp exports. A single box or line is in the scratch input. */
export interface RTreeKernel
  extends NeighborKernel, Record<Relation, (bytes: Uint8Array) => Answer> {
  /** The first row that is inverted, NaN or beyond ±`limit`; else the number of rows. */
  findBadBox(boxes: Coordinates, dimensions: number, limit: number): number;
  /** Fills the nodes of a new block, whose header and fields are written. */
  pack(
    bytes: Uint8Array,
    boxes: Coordinates,
    ids: Uint32Array | undefined,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
  /** See `cannotVouch`. */
  vouch(bytes: Uint8Array): number;
  /** The first step of adding an entry; see descend.ts. With a `lowestId` of `NO_ID`, it only looks. */
  descend(bytes: Uint8Array, level: number, lowestId: number): number;
  /** 0 if the box meets nothing. */
  intersects(bytes: Uint8Array): number;
  crossedBy(bytes: Uint8Array, far: number): Answer;
  intersectingBatch(
    bytes: Uint8Array,
    boxes: Coordinates,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
  /** A list of id pairs for each used node of `left`. Both trees store the same type. */
  join(
    left: Uint8Array,
    right: Uint8Array,
    threads: number,
    allocate: AllocateLists,
    async: false,
  ): Lists;
}

export type Relation = 'intersecting' | 'containedIn' | 'containing';
