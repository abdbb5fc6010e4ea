import type { Async, MaybePromise } from '../../../core/scheduling/jobs.js';

// The flags of a path.
/** It has a vertex off the map or on its eastern edge, or an edge of over 180 degrees; in a plane, one out of range. */
export const STRAYS = 1;
/** It does not end at its first vertex. */
export const IS_OPEN = 2;

/** What native/indexes/features/store/kernels.cpp exports. */
export interface StoreKernel {
  /** Writes the flags of the first `count` paths of a `GeometryData`. */
  surveyPaths(
    xy: Float64Array,
    pathOffsets: Uint32Array,
    count: number,
    geographic: boolean,
    flags: Uint8Array,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
  /**
   * Completes `count` parts from `first` on, whose words are written. Each takes its vertices from
   * `xy`, at the vertex that `sources` has for it, unless that is `NO_ID`. It then gets its nodes,
   * and its box for the R-tree goes to `boxes`.
   */
  fillParts(
    bytes: Uint8Array,
    first: number,
    count: number,
    xy: Float64Array,
    sources: Uint32Array,
    boxes: Float32Array,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
}
