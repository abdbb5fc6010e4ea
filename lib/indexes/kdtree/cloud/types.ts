import type { PointLike } from '../../../core/input/rows.js';
import type { BatchOptions } from '../../../core/scheduling/batch.js';
import type { SearchLimits } from '../../../search/neighbors/types.js';

/** Options of `pairsWithin`. */
export interface PairOptions {
  /** Default: all cores, once the index is large enough to gain from them. */
  threads?: number;
}

/** Options of `countWithinBatch`. */
export interface CountBatchOptions extends SearchLimits, BatchOptions<Uint32Array> {
  /** A flag for each id; 0 hides the item. */
  mask?: Uint8Array;
}

/** Options of `clusters`. */
export interface ClusterOptions extends PairOptions {
  /** A point is a core point if this many lie within the radius, itself included. Default: 1. */
  minPoints?: number;
}

/** The result of `clusters`. */
export interface Clusters {
  /** The cluster of each point, by id, or -1 for noise. */
  labels: Int32Array;
  /** How many clusters there are. They are numbered from 0, in the order of their lowest core points. */
  count: number;
}

/** Options of `normals`. */
export interface NormalOptions extends BatchOptions<Float64Array> {
  /** How many points each plane is fitted to, the point itself included. At least 3. Default: 20. */
  k?: number;
  /** The place that every normal faces, such as that of the sensor. Default: the origin. */
  viewpoint?: PointLike;
}
