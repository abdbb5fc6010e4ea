import type { Coordinates } from '../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import type { Answer } from '../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';

/** What native/indexes/polygons/kernels.cpp exports. */
export interface PolygonKernel {
  /** Gives two lists, whose lengths only the build can tell: the words of the nodes and records. */
  build(
    vertices: Float64Array,
    bounds: Float64Array,
    groups: Uint32Array,
    growth: number,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
  /** See `cannotVouch`. */
  vouch(bytes: Uint8Array): number;
  /** The point is in the scratch input. */
  containing(bytes: Uint8Array): Answer;
  locateBatch(
    bytes: Uint8Array,
    points: Coordinates,
    features: Uint32Array,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
}
