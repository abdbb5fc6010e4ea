import type { Coordinates } from '../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import type { Answer } from '../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';

/** The fraction of a hit that is inside a polygon, and so on no edge. */
export const INSIDE = -1;

/** So many positions share a list, since one for each would cost a fifth of the search. */
export const RUN = 128;

/**
 * What native/indexes/features/kernels.cpp exports. A single position is in the scratch input.
 * Distances on the sphere are chords of the unit sphere.
 */
export interface FeatureKernel {
  /**
   * The `k` nearest features within `reach`. Each takes two entries: its nearest part and the
   * distance, and then the first vertex of the nearest edge and the fraction of the way along it.
   */
  nearest(bytes: Uint8Array, k: number, reach: number, outline: boolean): Answer;
  /** See `cannotVouch`. */
  vouch(bytes: Uint8Array): number;
  nearestBatch(
    bytes: Uint8Array,
    positions: Coordinates,
    k: number,
    reach: number,
    outline: boolean,
    mask: Uint8Array | undefined,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
  containing(bytes: Uint8Array): Answer;
  /** Gives one list for each `RUN` of positions, and writes how many ids each position has in it. */
  containingBatch(
    bytes: Uint8Array,
    positions: Coordinates,
    mask: Uint8Array | undefined,
    counts: Uint32Array,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
  /** The features within `reach` of the one in the block `shape`: by distance if `measured`, else by id. */
  meeting(bytes: Uint8Array, shape: Uint8Array, reach: number, measured: boolean): Answer;
  /** For the feature that starts at each of `firsts`, the ids in `other` that are within `reach`. */
  join(
    bytes: Uint8Array,
    other: Uint8Array,
    firsts: Uint32Array,
    reach: number,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
}
