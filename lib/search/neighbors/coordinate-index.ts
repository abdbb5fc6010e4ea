import { checkArray } from '../../core/base/arrays.js';
import { checkFlag, checkOptions, checkWhole } from '../../core/base/checks.js';
import { checkUnchanged, outOfRange } from '../../core/base/errors.js';
import { MAX_RESULTS } from '../../core/base/limits.js';
import { type Answer, type Hits, hitsOf, scratch } from '../../core/buffers/scratch.js';
import type { PointLike, Rows } from '../../core/input/rows.js';
import {
  type AsyncOptions,
  type Batch,
  type BatchPlan,
  rowsOf,
} from '../../core/scheduling/batch.js';
import { after } from '../../core/scheduling/jobs.js';
import type { Parts } from '../../core/stored/stored-index.js';
import { type NextPage, searchFiltered } from './filtered-search.js';
import { isPlain, type NeighborSearches } from './kernel.js';
import { epsilonOf, type Filter, maxDistanceOf, NeighborQueries, reachOf } from './queries.js';
import type { Space } from './space.js';
import type {
  Neighbor,
  NeighborBatchOptions,
  NeighborLists,
  NeighborRows,
  WithinBatchOptions,
} from './types.js';

export const BATCH_OPTIONS = ['maxDistance', 'epsilon', 'mask', 'threads', 'out'];
const WITHIN_BATCH_OPTIONS = [...BATCH_OPTIONS, 'sorted'];

export function readMask(batch: Batch, given: unknown, size: number): Uint8Array | undefined {
  if (given === undefined) return undefined;
  const mask = checkArray(given, 'mask', Uint8Array);
  if (mask.length < size)
    throw outOfRange('mask.length', `at least ${size}, one flag for each id`, mask.length);
  return batch.input(mask);
}

/** The arrays for `length` neighbours, to pass through `batch.result` once they are filled. */
export function rowsFor(batch: Batch, length: number, out?: Partial<NeighborRows>): NeighborRows {
  checkOptions(out, ['ids', 'distances']);
  return {
    ids: batch.output(Uint32Array, length, out?.ids, 'out.ids'),
    distances: batch.output(Float64Array, length, out?.distances, 'out.distances'),
  };
}

/** A nearest-neighbour index whose queries are points, which can therefore come in batches. */
export abstract class CoordinateIndex<V, Q = PointLike> extends NeighborQueries<Q, V> {
  /** @internal */
  protected searches: NeighborSearches;
  /** @internal */
  protected space: Space;

  /** @internal */
  protected constructor(parts: Parts, searches: NeighborSearches, space: Space) {
    super(parts);
    this.searches = searches;
    this.space = space;
  }

  /** One above every id in use, which is the length of a `mask` that covers them all. */
  get idLimit(): number {
    return this.size;
  }

  /** The nearest item to each query. */
  nearestBatch(queries: Rows, options?: NeighborBatchOptions): NeighborRows {
    return this.kNearestBatch(queries, 1, options);
  }

  /** `nearestBatch`, leaving the event loop free. */
  nearestBatchAsync(
    queries: Rows,
    options?: NeighborBatchOptions & AsyncOptions,
  ): Promise<NeighborRows> {
    return this.kNearestBatchAsync(queries, 1, options);
  }

  /** The `k` nearest items to each query; those of query `i` start at `i * k`. */
  kNearestBatch(queries: Rows, k: number, options?: NeighborBatchOptions): NeighborRows {
    return this.batch(options, BATCH_OPTIONS, (batch) =>
      this.planNearest(batch, queries, k, options),
    );
  }

  /** `kNearestBatch`, leaving the event loop free. */
  kNearestBatchAsync(
    queries: Rows,
    k: number,
    options?: NeighborBatchOptions & AsyncOptions,
  ): Promise<NeighborRows> {
    return this.batchAsync(options, BATCH_OPTIONS, (batch) =>
      this.planNearest(batch, queries, k, options),
    );
  }

  /** All items within `radius` of each query. */
  withinBatch(queries: Rows, radius: number, options?: WithinBatchOptions): NeighborLists {
    return this.batch(options, WITHIN_BATCH_OPTIONS, (batch) =>
      this.planWithin(batch, queries, radius, options),
    );
  }

  /** `withinBatch`, leaving the event loop free. */
  withinBatchAsync(
    queries: Rows,
    radius: number,
    options?: WithinBatchOptions & AsyncOptions,
  ): Promise<NeighborLists> {
    return this.batchAsync(options, WITHIN_BATCH_OPTIONS, (batch) =>
      this.planWithin(batch, queries, radius, options),
    );
  }

  /** @internal About how many nearest-neighbour queries take 100 µs. */
  protected get grain(): number {
    return Math.max(4, 8000 / this.block.header.dimensions ** 2);
  }

  /** @internal */
  protected findNearest(query: Q, k: number, maxDistance: number, epsilon: number): Hits {
    const { searches, space } = this;
    space.writeQuery(query as PointLike);
    const { bytes } = this.block;
    if (k === 1 && maxDistance === Infinity && epsilon === 0)
      return this.converted(searches.nearest(bytes));
    const radius = space.toKernelRadius(maxDistance);
    const slack = space.toKernelEpsilon(epsilon);
    return this.converted(
      k === 1 ? searches.nearest(bytes, radius, slack) : searches.kNearest(bytes, k, radius, slack),
    );
  }

  /** @internal */
  protected findWithin(query: Q, radius: number, sorted: boolean): Hits {
    this.space.writeQuery(query as PointLike);
    return this.converted(
      this.searches.within(this.block.bytes, this.space.toKernelRadius(radius), sorted),
    );
  }

  /** @internal */
  protected findCount(query: Q, radius: number): number {
    this.space.writeQuery(query as PointLike);
    return this.searches.countWithin(this.block.bytes, this.space.toKernelRadius(radius));
  }

  /** @internal */
  protected keepQuery(query: Q): Q {
    this.space.writeQuery(query as PointLike);
    const point = query as PointLike;
    const copy = new Array<number>(point.length);
    for (let axis = 0; axis < copy.length; axis++) copy[axis] = point[axis];
    return copy as Q;
  }

  /** @internal */
  protected findFiltered(
    query: Q,
    k: number,
    maxDistance: number,
    filter: Filter<V>,
  ): Neighbor<V>[] | undefined {
    const { searches, space, revision, values } = this;
    if (!isPlain(searches)) return undefined;
    const point = this.keepQuery(query) as PointLike;
    const radius = space.toKernelRadius(maxDistance);
    const nextPage: NextPage = (most, greatestKey, { ids, distances }) => {
      space.writeQuery(point);
      return searches.nextNearest(this.block.bytes, most, radius, greatestKey, ids, distances);
    };
    const found = searchFiltered(nextPage, this.size, k, (id) => {
      const accepted = filter(id, values?.[id] as V);
      checkUnchanged(revision, this.revision);
      return accepted;
    });
    return found.map(({ key, id }) => {
      scratch.distances[0] = searches.distanceOfKey(this.block.bytes, key);
      return this.neighbor(id, this.converted(1).distances[0]);
    });
  }

  private converted(answer: Answer): Hits {
    const hits = hitsOf(answer);
    this.space.fromKernelDistances(hits.distances, hits.count);
    return hits;
  }

  private planNearest(
    batch: Batch,
    queries: Rows,
    k: number,
    options: NeighborBatchOptions | undefined,
  ): BatchPlan<NeighborRows> {
    const { searches, space } = this;
    const { backend } = this.block;
    checkWhole(k, 'k', 0, Infinity);
    const width = k === Infinity ? this.size : checkWhole(k, 'k', 0, MAX_RESULTS);
    const radius = space.toKernelRadius(maxDistanceOf(options));
    const epsilon = space.toKernelEpsilon(epsilonOf(options));
    const flat = space.readQueries(queries, backend);
    const points = batch.input(flat.values);
    const mask = readMask(batch, options?.mask, this.size);
    const { ids, distances } = rowsFor(batch, flat.count * width, options?.out);
    return {
      count: flat.count,
      grain: Math.ceil(this.grain / (1 + width / 4)),
      uneven: mask !== undefined,
      run(slice) {
        const found = rowsOf(distances, width, slice);
        const asked = space.toKernelPoints(rowsOf(points, flat.width, slice), backend);
        const job = searches.kNearestBatch(
          batch.bytes,
          asked,
          radius,
          mask,
          slice.threads,
          width,
          epsilon,
          rowsOf(ids, width, slice),
          found,
          slice.async,
        );
        return after(job, () => space.fromKernelDistances(found, found.length));
      },
      finish: () => ({ ids: batch.result(ids), distances: batch.result(distances) }),
    };
  }

  private planWithin(
    batch: Batch,
    queries: Rows,
    radius: number,
    options: WithinBatchOptions | undefined,
  ): BatchPlan<NeighborLists> {
    const { searches, space } = this;
    const { backend } = this.block;
    const reach = space.toKernelRadius(reachOf(radius, options));
    const sorted = checkFlag(options?.sorted, 'sorted', true);
    const flat = space.readQueries(queries, backend);
    const points = batch.input(flat.values);
    const mask = readMask(batch, options?.mask, this.size);
    const shape = {
      count: flat.count,
      grain: Math.ceil(this.grain / 4),
      withDistances: true,
      out: options?.out,
    };
    return batch.lists(shape, (slice, allocate) => {
      const asked = space.toKernelPoints(rowsOf(points, flat.width, slice), backend);
      return after(
        searches.withinBatch(
          batch.bytes,
          asked,
          reach,
          mask,
          slice.threads,
          sorted,
          allocate,
          slice.async,
        ),
        (lists) => {
          space.fromKernelDistances((lists as NeighborLists).distances, lists.ids.length);
          return lists;
        },
      );
    }) as BatchPlan<NeighborLists>;
  }
}
