import type { Coordinates } from '../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import type { Answer } from '../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';

/**
 * The searches of an index over coordinates, as native/search/neighbors/kernels.hpp and fallback/kernels.ts
 * both provide them. A single query is in the scratch input. Kernels never call user code.
 */
export interface NeighborKernel {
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
