import type { IdLists } from '../../core/buffers/lists.js';
import type { BatchOptions } from '../../core/scheduling/batch.js';

/** One result of a nearest-neighbour query. */
export interface Neighbor<V = undefined> {
  /** The item's row in the input, or the id that it was added with. */
  id: number;
  /** The true distance, never squared. */
  distance: number;
  /** The item's entry in the `values` option, if there was one. */
  value?: V;
}

/** Limits that single queries and batches share. */
export interface SearchLimits {
  /** Leaves out items farther than this. */
  maxDistance?: number;
  /** Allows each result to be up to `1 + epsilon` times too far, for speed. */
  epsilon?: number;
}

/** The option that leaves items out. */
export interface FilterOptions<V = unknown> {
  /**
   * Leaves out the items that it rejects. It sees each id at most once, in no promised order, and may query the index.
   * `value` is `undefined` for an item that was given none.
   */
  filter?: (id: number, value: V) => boolean;
}

/** Options of a single query. */
export interface SearchOptions<V = unknown> extends SearchLimits, FilterOptions<V> {}

/** Options of `within`. */
export interface WithinOptions<V = unknown> extends SearchOptions<V> {
  /** `false` is faster, and promises no order. */
  sorted?: boolean;
}

/** Results of `nearestBatch` and `kNearestBatch`. Missing ones are `NO_ID` and `Infinity`. */
export interface NeighborRows {
  /** `k` for each query, nearest first. */
  ids: Uint32Array;
  /** The distance of each id. */
  distances: Float64Array;
}

/** Results of `withinBatch`. */
export interface NeighborLists extends IdLists {
  /** The distance of each id. */
  distances: Float64Array;
}

/** Options of `nearestBatch` and `kNearestBatch`. */
export interface NeighborBatchOptions<Out = NeighborRows>
  extends SearchLimits, BatchOptions<Partial<Out>> {
  /** A flag for each id; 0 hides the item. */
  mask?: Uint8Array;
}

/** Options of `withinBatch`. An array of `out` that is too short is replaced by a new one. */
export interface WithinBatchOptions extends NeighborBatchOptions<NeighborLists> {
  /** `false` is faster, and promises no order within a list. */
  sorted?: boolean;
}

/** The option that attaches the caller's own data to results. */
export interface ValueOptions<V> {
  /** One for each item, returned as `value`. They are not saved: give them to `fromBytes` again. */
  values?: ArrayLike<V>;
}

/** What every nearest-neighbour index answers. Results are ordered by distance, then by id. */
export interface NearestNeighbors<Q, V = undefined> {
  /** False where the distance is no metric, so that a search may miss the true answer. */
  readonly exact: boolean;
  /** The nearest item, or `undefined` if none qualifies. */
  nearest(query: Q, options?: SearchOptions<V>): Neighbor<V> | undefined;
  /** The `k` nearest items. `k` may exceed the size, or be `Infinity`. */
  kNearest(query: Q, k: number, options?: SearchOptions<V>): Neighbor<V>[];
  /** All items at a distance of at most `radius`. */
  within(query: Q, radius: number, options?: WithinOptions<V>): Neighbor<V>[];
  /** How many items `within` would return. */
  countWithin(query: Q, radius: number): number;
  /** How many items `within` would return with these options. */
  countWithin(query: Q, radius: number, options?: SearchOptions<V>): number;
  /** The `n` lowest ids within `radius`, by id. Sort the data by importance to get the best few. */
  bestWithin(query: Q, radius: number, n: number): Neighbor<V>[];
  /** The `n` lowest ids that `within` would return with these options. */
  bestWithin(query: Q, radius: number, n: number, options?: SearchOptions<V>): Neighbor<V>[];
  /** Every item, nearest first, found as it is asked for. */
  neighbors(query: Q, options?: SearchOptions<V>): IterableIterator<Neighbor<V>>;
}
