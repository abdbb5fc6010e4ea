import type { Coordinates } from '../../../core/base/arrays.js';
import type { Async, MaybePromise } from '../../../core/scheduling/jobs.js';

/**
 * What native/indexes/kdtree/cloud/kernels.cpp exports. A kernel with `begin` and `end` works on
 * the points of those leaves, and its arrays are those of the whole tree, by id.
 */
export interface CloudKernel {
  /** No count goes past `enough`. */
  countWithinBatch(
    bytes: Uint8Array,
    queries: Coordinates,
    radius: number,
    mask: Uint8Array | undefined,
    threads: number,
    enough: number,
    counts: Uint32Array,
    async: Async,
  ): MaybePromise<void>;
  neighborGraph(
    bytes: Uint8Array,
    begin: number,
    end: number,
    threads: number,
    k: number,
    maxDistance: number,
    ids: Uint32Array,
    distances: Float64Array,
    async: Async,
  ): MaybePromise<void>;
  /** `points` are those of the tree, in its precision. */
  fitNormals(
    bytes: Uint8Array,
    begin: number,
    end: number,
    threads: number,
    k: number,
    points: Coordinates,
    viewpoint: Float64Array,
    normals: Float64Array,
    async: Async,
  ): MaybePromise<void>;
  /** Counts the higher ids near each point, and gives the sum. It may stop once that passes `most`. */
  countPairs(
    bytes: Uint8Array,
    begin: number,
    end: number,
    threads: number,
    radius: number,
    most: number,
    counts: Uint32Array,
    async: Async,
  ): MaybePromise<number>;
  /** Writes the pairs that `countPairs` counted, those of each point in order from its offset. */
  listPairs(
    bytes: Uint8Array,
    begin: number,
    end: number,
    threads: number,
    radius: number,
    offsets: Uint32Array,
    pairs: Uint32Array,
    async: Async,
  ): MaybePromise<void>;
  /** Unites, in a `Forest`, the flagged points that are near each other. Leaves must come in order. */
  linkCores(
    bytes: Uint8Array,
    begin: number,
    end: number,
    radius: number,
    cores: Uint8Array,
    parents: Uint32Array,
    groups: Uint32Array,
    summaries: Uint32Array,
    async: Async,
  ): MaybePromise<void>;
}
