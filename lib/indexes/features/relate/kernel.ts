import type { AllocateLists, Lists } from '../../../core/buffers/lists.js';
import type { Answer } from '../../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../../core/scheduling/jobs.js';

/** Kernels know a predicate by its place here. */
export const PREDICATES = [
  'intersects',
  'contains',
  'within',
  'covers',
  'coveredBy',
  'touches',
  'crosses',
  'overlaps',
] as const;

/** What native/indexes/features/relate/kernels.cpp exports. A feature is known by its first part. */
export interface RelateKernel {
  /** The ids of the features that stand in a relation to the one in the block `shape`, ascending. */
  related(bytes: Uint8Array, shape: Uint8Array, predicate: number): Answer;
  /** The same for each of `firsts`, which are features of the block `shapes`. */
  relatedBatch(
    bytes: Uint8Array,
    shapes: Uint8Array,
    firsts: Uint32Array,
    predicate: number,
    mask: Uint8Array | undefined,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
  /**
   * The area that each pair of `firsts` shares, one from each block. It is measured on the ellipsoid
   * of that equatorial radius and squared eccentricity, or in the plane if the radius is 0.
   */
  overlapAreas(
    bytes: Uint8Array,
    other: Uint8Array,
    firsts: Uint32Array,
    radius: number,
    eccentricity: number,
    areas: Float64Array,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
}
