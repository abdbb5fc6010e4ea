import type { Coordinates } from '../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import type { Answer } from '../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';

/**
 * The searches of an index over coordinates, as native/search/neighbors/kernels.hpp and fallback/kernels.ts
 * both provide them. A single query is in the scratch input. Kernels never call user code.
 */
export interface NeighborSearches {
  /** Gives 0 or 1 hits. Without the limits, the call is cheaper. */
  nearest(bytes: Uint8Array, maxDistance?: number, epsilon?: number): Answer;
  kNearest(bytes: Uint8Array, k: number, maxDistance: number, epsilon: number): Answer;
  within(bytes: Uint8Array, radius: number, sorted: boolean): Answer;
  countWithin(bytes: Uint8Array, radius: number): number;
  kNearestBatch(
    bytes: Uint8Array,
    queries: Coordinates,
    maxDistance: number,
    mask: Uint8Array | undefined,
    threads: number,
    k: number,
    epsilon: number,
    ids: Uint32Array,
    distances: Float64Array,
    async: Async,
  ): MaybePromise<void>;
  withinBatch(
    bytes: Uint8Array,
    queries: Coordinates,
    radius: number,
    mask: Uint8Array | undefined,
    threads: number,
    sorted: boolean,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
}

/** A backend's own searches, which can also resume. */
export interface NeighborKernel extends NeighborSearches {
  /**
   * Writes the nearest `most` items within both limits, and gives their number. A long list is in no
   * order. It resumes after the key and id that are first in the scratch hits, and leaves its last there.
   */
  nextNearest(
    bytes: Uint8Array,
    most: number,
    maxDistance: number,
    greatestKey: number,
    ids: Uint32Array,
    keys: Float64Array,
  ): number;
  distanceOfKey(bytes: Uint8Array, key: number): number;
}

/** Searches that improve on those of a kernel. */
export interface RefinedSearches extends NeighborSearches {
  /** Without this, the queries of a batch are counted one by one. */
  countBatch?(
    bytes: Uint8Array,
    queries: Coordinates,
    radius: number,
    mask: Uint8Array | undefined,
    threads: number,
    counts: Uint32Array,
    async: Async,
  ): MaybePromise<void>;
}

/** A kernel with searches that improve on its own, and so do not follow its keys. */
export function refine<Kernel extends NeighborKernel>(
  kernel: Kernel,
  searches: RefinedSearches,
): Kernel {
  return { ...kernel, ...searches, refined: true };
}

export function isPlain(searches: NeighborSearches): searches is NeighborKernel {
  return 'nextNearest' in searches && !('refined' in searches);
}
