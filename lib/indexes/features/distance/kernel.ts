import type { Coordinates } from '../../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../../core/buffers/lists.js';
import type { Answer } from '../../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../../core/scheduling/jobs.js';
import type { FeatureRows, FeatureSegments, QueryPlaces } from '../types.js';

/** A located hit of a single query is a record of these numbers, in the answer's `distances`. */
export const Field = {
  id: 0,
  distance: 1,
  x: 2,
  y: 3,
  part: 4,
  segment: 5,
  along: 6,
  queryX: 7,
  queryY: 8,
  queryAlong: 9,
} as const;
export const RECORD = 10;

/** How much of each hit is wanted. Less lets a search end sooner. Ids alone come in ascending order. */
export const Detail = { id: 0, distance: 1, places: 2 } as const;

/** The hits of a batch. Without `offsets`, each query has as many places as there is room for. */
export interface Columns extends FeatureRows, Partial<FeatureSegments>, Partial<QueryPlaces> {
  offsets?: Uint32Array;
}

/** A kernel calls this once, when it knows how many hits there are, and fills what it is given. */
export type AllocateColumns = (total: number) => Columns;

/**
 * What native/indexes/features/distance/kernels.cpp exports.
 *
 * A single position is in the scratch input. Distances on the sphere are chords of the unit sphere,
 * and on the `ellipsoid` metres. Kernels keep in `memo` what they learn about a block: the length along
 * its part at each vertex, and then a summary of each node of the tree, which holds for one `revision`.
 */
export interface DistanceKernel {
  /** The `k` nearest features within `reach`. Unless they are `located`, each is an id and a distance. */
  nearest(
    bytes: Uint8Array,
    ellipsoid: boolean,
    k: number,
    reach: number,
    outline: boolean,
    located: boolean,
    memo: Float64Array,
    revision: number,
  ): Answer;
  /** The places within `reach` at which the distance along a part has a local minimum. */
  snap(bytes: Uint8Array, ellipsoid: boolean, reach: number, memo: Float64Array): Answer;
  /** From the feature in the block `shape`. `detail` is one of `Detail`. */
  nearestToShape(
    bytes: Uint8Array,
    shape: Uint8Array,
    ellipsoid: boolean,
    k: number,
    reach: number,
    detail: number,
    memo: Float64Array,
    revision: number,
  ): Answer;
  /** A position of NaN finds nothing. */
  nearestBatch(
    bytes: Uint8Array,
    positions: Coordinates,
    ellipsoid: boolean,
    k: number,
    reach: number,
    outline: boolean,
    mask: Uint8Array | undefined,
    memo: Float64Array,
    revision: number,
    threads: number,
    allocate: AllocateColumns,
    async: Async,
  ): MaybePromise<Columns>;
  snapBatch(
    bytes: Uint8Array,
    positions: Coordinates,
    ellipsoid: boolean,
    reach: number,
    mask: Uint8Array | undefined,
    memo: Float64Array,
    threads: number,
    allocate: AllocateColumns,
    async: Async,
  ): MaybePromise<Columns>;
  /** From each feature of `shapes` whose first part is in `firsts`. */
  nearestToShapes(
    bytes: Uint8Array,
    shapes: Uint8Array,
    firsts: Uint32Array,
    ellipsoid: boolean,
    k: number,
    reach: number,
    mask: Uint8Array | undefined,
    memo: Float64Array,
    revision: number,
    threads: number,
    allocate: AllocateColumns,
    async: Async,
  ): MaybePromise<Columns>;
  /** For each feature whose first part is in `firsts`, the ids in `other` within `reach`, ascending. */
  join(
    bytes: Uint8Array,
    other: Uint8Array,
    firsts: Uint32Array,
    ellipsoid: boolean,
    reach: number,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
}
