import { copyOf } from '../../core/base/arrays.js';
import {
  checkCallback,
  checkDistance,
  checkFlag,
  checkOptions,
  checkWhole,
  trailingOptions,
} from '../../core/base/checks.js';
import { checkUnchanged } from '../../core/base/errors.js';
import { type Hits, plainResults } from '../../core/buffers/scratch.js';
import { readValues } from '../../core/input/values.js';
import { type Parts, StoredIndex } from '../../core/stored/stored-index.js';
import type {
  FilterOptions,
  NearestNeighbors,
  Neighbor,
  SearchLimits,
  SearchOptions,
  ValueOptions,
  WithinOptions,
} from './types.js';

export type Filter<V> = NonNullable<FilterOptions<V>['filter']>;

const FILTER_OPTIONS = ['filter'];
const SEARCH_OPTIONS = ['maxDistance', 'epsilon', ...FILTER_OPTIONS];
const WITHIN_OPTIONS = [...SEARCH_OPTIONS, 'sorted'];

/** A lazy search asks for this many, then for `PAGE_GROWTH` times as many, and so on. */
const FIRST_PAGE = 8;
const PAGE_GROWTH = 4;

export function maxDistanceOf(options: SearchLimits | undefined): number {
  return options?.maxDistance === undefined
    ? Infinity
    : checkDistance(options.maxDistance, 'maxDistance');
}

export function epsilonOf(options: SearchLimits | undefined): number {
  return options?.epsilon === undefined ? 0 : checkDistance(options.epsilon, 'epsilon');
}

/** The radius within the limits. An exact answer satisfies any `epsilon`, which is only checked. */
export function reachOf(radius: number, options: SearchLimits | undefined): number {
  epsilonOf(options);
  return Math.min(checkDistance(radius, 'radius'), maxDistanceOf(options));
}

/**
 * The single queries of every nearest-neighbour index. Filters and lazy iteration are built here
 * from plain searches, so kernels never call back into JavaScript.
 */
export abstract class NeighborQueries<Q, V> extends StoredIndex implements NearestNeighbors<Q, V> {
  /** @internal By id. */
  protected values: { readonly [id: number]: V } | undefined;
  /** @internal An index that changes counts its changes here, which ends its iterators. */
  protected revision = 0;

  /** @internal */
  protected constructor(parts: Parts) {
    super(parts);
    this.values = parts.values as Record<number, V> | undefined;
  }

  /** @internal Checks the query, as the next three do. `k` is at most the size. */
  protected abstract findNearest(query: Q, k: number, maxDistance: number, epsilon: number): Hits;
  /** @internal */
  protected abstract findWithin(query: Q, radius: number, sorted: boolean): Hits;
  /** @internal */
  protected abstract findCount(query: Q, radius: number): number;
  /** @internal A query that the caller's later changes cannot affect. */
  protected abstract keepQuery(query: Q): Q;
  /** @internal The nearest `k` that a filter accepts; `undefined` leaves them to `neighbors`. */
  protected abstract findFiltered(
    query: Q,
    k: number,
    maxDistance: number,
    filter: Filter<V>,
  ): Neighbor<V>[] | undefined;

  get exact(): boolean {
    return true;
  }

  nearest(query: Q, options?: SearchOptions<V>): Neighbor<V> | undefined {
    checkOptions(options, SEARCH_OPTIONS);
    if (options?.filter !== undefined) return this.kNearest(query, 1, options)[0];
    const hits = this.findNearest(query, 1, maxDistanceOf(options), epsilonOf(options));
    return hits.count === 0 ? undefined : this.neighbor(hits.ids[0], hits.distances[0]);
  }

  kNearest(query: Q, k: number, options?: SearchOptions<V>): Neighbor<V>[] {
    checkOptions(options, SEARCH_OPTIONS);
    const wanted = Math.min(checkWhole(k, 'k', 0, Infinity), this.size);
    if (options?.filter === undefined) {
      return this.neighborsOf(
        this.findNearest(query, wanted, maxDistanceOf(options), epsilonOf(options)),
      );
    }
    epsilonOf(options);
    const { filter } = options;
    checkCallback(filter, 'filter');
    return (
      this.findFiltered(query, wanted, maxDistanceOf(options), filter) ??
      this.firstNeighbors(query, wanted, options)
    );
  }

  within(query: Q, radius: number, options?: WithinOptions<V>): Neighbor<V>[] {
    checkOptions(options, WITHIN_OPTIONS);
    const filter = checkCallback(options?.filter, 'filter');
    const sorted = checkFlag(options?.sorted, 'sorted', true);
    const found = this.neighborsOf(this.findWithin(query, reachOf(radius, options), sorted));
    return filter === undefined ? found : found.filter(({ id, value }) => filter(id, value as V));
  }

  countWithin(query: Q, radius: number): number;
  countWithin(query: Q, radius: number, options?: SearchOptions<V>): number;
  countWithin(query: Q, radius: number, given?: SearchOptions<V>): number {
    const options = trailingOptions(given, SEARCH_OPTIONS);
    if (options?.filter === undefined) return this.findCount(query, reachOf(radius, options));
    return this.within(query, radius, { ...options, filter: options.filter, sorted: false }).length;
  }

  bestWithin(query: Q, radius: number, n: number): Neighbor<V>[];
  bestWithin(query: Q, radius: number, n: number, options?: SearchOptions<V>): Neighbor<V>[];
  bestWithin(query: Q, radius: number, n: number, given?: SearchOptions<V>): Neighbor<V>[] {
    const options = trailingOptions(given, SEARCH_OPTIONS);
    checkWhole(n, 'n', 0, Infinity);
    if (options?.filter !== undefined) {
      const found = this.within(query, radius, {
        ...options,
        filter: options.filter,
        sorted: false,
      });
      return found.sort((a, b) => a.id - b.id).slice(0, n);
    }
    const { count, ids, distances } = this.findWithin(query, reachOf(radius, options), false);
    const best = plainResults<Neighbor<V>>(Math.min(n, count));
    if (best.length === 0) return best;
    const highest = ids.slice(0, count).sort()[best.length - 1];
    for (let i = 0, filled = 0; i < count; i++) {
      if (ids[i] <= highest) best[filled++] = this.neighbor(ids[i], distances[i]);
    }
    return best.sort((a, b) => a.id - b.id);
  }

  neighbors(query: Q, options?: SearchOptions<V>): IterableIterator<Neighbor<V>> {
    checkOptions(options, SEARCH_OPTIONS);
    return this.lazily(query, options, FIRST_PAGE);
  }

  /** @internal The ids that the `filter` option accepts. */
  protected filtered(ids: number[], options: FilterOptions<V> | undefined): number[] {
    if (options === undefined) return ids;
    const filter = checkCallback(trailingOptions(options, FILTER_OPTIONS)?.filter, 'filter');
    return filter === undefined ? ids : ids.filter((id) => filter(id, this.values?.[id] as V));
  }

  /** @internal */
  override restore({ values }: ValueOptions<V>): void {
    this.values = readValues(values, this.size);
  }

  /** @internal */
  protected override copyParts<Items>(items?: Items): Parts<Items> {
    const parts = super.copyParts(items);
    parts.values = this.valuesForClone();
    return parts;
  }

  /** @internal Values that never change can be shared. */
  protected valuesForClone(): Record<number, V> | undefined {
    return this.values;
  }

  private firstNeighbors(query: Q, k: number, options: SearchOptions<V>): Neighbor<V>[] {
    const found: Neighbor<V>[] = [];
    const lazy = this.lazily(query, options, Math.max(FIRST_PAGE, 2 * k));
    if (k === 0) return found;
    for (const neighbor of lazy) if (found.push(neighbor) === k) break;
    return found;
  }

  /** Checks its arguments now, and searches later. Exact answers satisfy any `epsilon`. */
  private lazily(
    query: Q,
    options: SearchOptions<V> | undefined,
    firstPage: number,
  ): Generator<Neighbor<V>> {
    epsilonOf(options);
    const filter = checkCallback(options?.filter, 'filter');
    return this.pages(
      this.keepQuery(query),
      maxDistanceOf(options),
      filter,
      firstPage,
      this.revision,
    );
  }

  /** Each page repeats the last and extends it, so all of them cost little more than the final one. */
  private *pages(
    query: Q,
    maxDistance: number,
    filter: SearchOptions<V>['filter'],
    firstPage: number,
    revision: number,
  ): Generator<Neighbor<V>> {
    // An inexact page need not start with the one before it.
    const met = this.exact ? undefined : new Set<number>();
    for (let k = firstPage, seen = 0; ; k *= PAGE_GROWTH) {
      checkUnchanged(revision, this.revision);
      const hits = this.findNearest(query, Math.min(k, this.size), maxDistance, 0);
      const { count } = hits;
      const ids = leadingCopy(hits.ids, count);
      const distances = leadingCopy(hits.distances, count);
      if (met !== undefined) seen = 0;
      for (; seen < count; seen++) {
        if (met?.has(ids[seen])) continue;
        met?.add(ids[seen]);
        const accepted = filter === undefined || filter(ids[seen], this.values?.[ids[seen]] as V);
        checkUnchanged(revision, this.revision);
        if (!accepted) continue;
        yield this.neighbor(ids[seen], distances[seen]);
        checkUnchanged(revision, this.revision);
      }
      if (count < k) return;
    }
  }

  /** @internal */
  protected neighbor(id: number, distance: number): Neighbor<V> {
    return this.values === undefined ? { id, distance } : { id, distance, value: this.values[id] };
  }

  private neighborsOf({ count, ids, distances }: Hits): Neighbor<V>[] {
    const found = plainResults<Neighbor<V>>(count);
    for (let i = 0; i < count; i++) found[i] = this.neighbor(ids[i], distances[i]);
    return found;
  }
}

/** A short copy is a plain array, since a typed one costs more than most searches. */
function leadingCopy(values: Uint32Array | Float64Array, count: number): ArrayLike<number> {
  if (count > 1024) return copyOf(values.subarray(0, count));
  const copy = new Array<number>(count);
  for (let i = 0; i < count; i++) copy[i] = values[i];
  return copy;
}
