import type { Coordinates } from '../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import type { Answer } from '../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';

/** So many positions share a list, since one for each would cost a fifth of the search. */
export const RUN = 128;

/** What native/indexes/features/kernels.cpp exports. A single position is in the scratch input. */
export interface FeatureKernel {
  /** See `cannotVouch`. */
  vouch(bytes: Uint8Array): number;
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
}
