import { checkCallback, checkDistance, trailingOptions } from '../../core/base/checks.js';
import { typeError, wrongType } from '../../core/base/errors.js';
import type { IdLists } from '../../core/buffers/lists.js';
import { idsOf } from '../../core/buffers/scratch.js';
import type { BoxLike } from '../../core/input/query.js';
import type { PointLike, Rows } from '../../core/input/rows.js';
import {
  type AsyncOptions,
  type Batch,
  type BatchOptions,
  type BatchPlan,
  rowsOf,
} from '../../core/scheduling/batch.js';
import { rebuildSettings } from '../../core/stored/build.js';
import type { GeoJsonObject, GeometryArray, Regions } from '../../geometry/array/index.js';
import { eccentricityOf } from '../../search/globe/earth.js';
import { EARTH_RADIUS } from '../../search/globe/sphere.js';
import { readMask } from '../../search/neighbors/coordinate-index.js';
import type { FilterOptions } from '../../search/neighbors/types.js';
import { FeatureDistanceBatches } from './distance-batches.js';
import { queryConventions, readQueries, writeQuery } from './input.js';
import { blockOfQueries } from './query-blocks.js';
import { grainOf, planContaining, planJoin } from './relate/batches.js';
import { relateFallback } from './relate/fallback/kernels.js';
import { converseOf, readPairs, readPredicate } from './relate/input.js';
import type {
  ContainingBatchOptions,
  FeatureJoinOptions,
  IntersectingBatchOptions,
  IntersectingOptions,
  OneShape,
} from './relation-types.js';

const CONTAINING_OPTIONS = ['filter'];
const INTERSECTING_OPTIONS = ['predicate', 'filter', 'antimeridian'];
const BATCH_OPTIONS = ['threads', 'out'];
const CONTAINING_BATCH_OPTIONS = [...BATCH_OPTIONS, 'mask'];
const INTERSECTING_BATCH_OPTIONS = [...CONTAINING_BATCH_OPTIONS, 'predicate', 'antimeridian'];
const JOIN_OPTIONS = ['predicate', 'maxDistance', 'threads'];

/** About how many overlaps take 100 µs. */
const OVERLAP_GRAIN = 20;

/** The queries of a {@link FeatureIndex}. */
export abstract class FeatureQueries<V> extends FeatureDistanceBatches<V> {
  /** @internal */
  private readonly relations = this.block.backend.kernel(relateFallback);

  /** An independent copy. */
  abstract override clone(): FeatureQueries<V>;

  /** The ids of the features that have a polygon around the position, or its boundary on it, ascending. */
  containing(position: PointLike, options: FilterOptions<V> | undefined): number[];
  /** The same, in a form that can be the callback of `Array.map`. */
  containing(position: PointLike): number[];
  containing(position: PointLike, given?: FilterOptions<V>): number[] {
    const filter = checkCallback(trailingOptions(given, CONTAINING_OPTIONS)?.filter, 'filter');
    writeQuery(position, this.geographic);
    return this.accepted(idsOf(this.kernel.containing(this.block.bytes)), filter);
  }

  /**
   * The ids of the features that share a point with a geometry, a feature or a box, or that lie to it
   * as `predicate` says, ascending. A box is `[west, south, east, north]`, and west above east crosses
   * the antimeridian.
   */
  intersecting<Query extends BoxLike | GeoJsonObject>(
    boxOrShape: OneShape<Query>,
    options: IntersectingOptions<V> | undefined,
  ): number[];
  /** The same, in a form that can be the callback of `Array.map`. */
  intersecting<Query extends BoxLike | GeoJsonObject>(boxOrShape: OneShape<Query>): number[];
  intersecting(boxOrShape: BoxLike | GeoJsonObject, given?: IntersectingOptions<V>): number[] {
    const options = trailingOptions(given, INTERSECTING_OPTIONS);
    const filter = checkCallback(options?.filter, 'filter');
    const predicate = readPredicate(options);
    const shape = this.blockOf(boxOrShape, queryConventions(this.conventions, options));
    return this.accepted(idsOf(this.relations.related(this.block.bytes, shape, predicate)), filter);
  }

  /** `containing` for each position. An array of `out` that is too short is replaced. */
  containingBatch(positions: Rows, options?: ContainingBatchOptions): IdLists {
    return this.batch(options, CONTAINING_BATCH_OPTIONS, (batch) =>
      this.planContaining(batch, positions, options),
    );
  }

  /** `containingBatch`, leaving the event loop free. */
  containingBatchAsync(
    positions: Rows,
    options?: ContainingBatchOptions & AsyncOptions,
  ): Promise<IdLists> {
    return this.batchAsync(options, CONTAINING_BATCH_OPTIONS, (batch) =>
      this.planContaining(batch, positions, options),
    );
  }

  /** `intersecting` for each shape. An array of `out` that is too short is replaced. */
  intersectingBatch(shapes: GeometryArray | Regions, options?: IntersectingBatchOptions): IdLists {
    return this.batch(options, INTERSECTING_BATCH_OPTIONS, (batch) =>
      this.planIntersecting(batch, shapes, options),
    );
  }

  /** `intersectingBatch`, leaving the event loop free once the shapes are copied. */
  intersectingBatchAsync(
    shapes: GeometryArray | Regions,
    options?: IntersectingBatchOptions & AsyncOptions,
  ): Promise<IdLists> {
    return this.batchAsync(options, INTERSECTING_BATCH_OPTIONS, (batch) =>
      this.planIntersecting(batch, shapes, options),
    );
  }

  /**
   * Every pair of features that meet, lie as `predicate` says or come within `maxDistance`, as an id
   * of this index followed by one of the other, in no promised order. Joining an index with itself
   * tests each pair both ways, and each feature with itself.
   */
  join(other: FeatureQueries<unknown>, options?: FeatureJoinOptions): Uint32Array {
    return this.batch(options, JOIN_OPTIONS, (batch) => this.planJoin(batch, other, options));
  }

  /** `join`, leaving the event loop free. It answers for both indexes as they are when it is called. */
  joinAsync(
    other: FeatureQueries<unknown>,
    options?: FeatureJoinOptions & AsyncOptions,
  ): Promise<Uint32Array> {
    return this.batchAsync(options, JOIN_OPTIONS, (batch) => this.planJoin(batch, other, options));
  }

  /**
   * The area that each pair of features shares: in square metres on this index's earth, or in square
   * units in a plane. It is exactly 0 for two that only touch.
   * @param pairs - An id of this index followed by one of the other, as `join` gives them.
   */
  overlapAreas(
    other: FeatureQueries<unknown>,
    pairs: ArrayLike<number>,
    options?: BatchOptions<Float64Array>,
  ): Float64Array {
    return this.batch(options, BATCH_OPTIONS, (batch) =>
      this.planOverlaps(batch, other, pairs, options?.out),
    );
  }

  /** `overlapAreas`, leaving the event loop free. */
  overlapAreasAsync(
    other: FeatureQueries<unknown>,
    pairs: ArrayLike<number>,
    options?: BatchOptions<Float64Array> & AsyncOptions,
  ): Promise<Float64Array> {
    return this.batchAsync(options, BATCH_OPTIONS, (batch) =>
      this.planOverlaps(batch, other, pairs, options?.out),
    );
  }

  /** @internal */
  private accepted(ids: number[], filter: FilterOptions<V>['filter']): number[] {
    if (filter === undefined) return ids;
    // The filter may change the index.
    const values = ids.map((id) => this.values?.[id] as V);
    return ids.filter((id, at) => filter(id, values[at]));
  }

  /** @internal */
  private checkPartner(other: FeatureQueries<unknown>): void {
    if (!(other instanceof FeatureQueries)) throw wrongType('other', 'a FeatureIndex', other);
    if (other.geographic !== this.geographic)
      throw typeError('ERR_UNSUPPORTED', 'a geographic index cannot be joined with a planar one');
  }

  /** @internal */
  private planContaining(
    batch: Batch,
    positions: Rows,
    options: ContainingBatchOptions | undefined,
  ): BatchPlan<IdLists> {
    const mask = readMask(batch, options?.mask, this.size);
    const asked = batch.input(readQueries(positions, this.geographic, this.block.backend));
    return planContaining(batch, this.kernel, asked, mask, options?.out);
  }

  /** @internal */
  private planIntersecting(
    batch: Batch,
    shapes: GeometryArray | Regions,
    options: IntersectingBatchOptions | undefined,
  ): BatchPlan<IdLists> {
    const predicate = readPredicate(options);
    const mask = readMask(batch, options?.mask, this.size);
    const conventions = queryConventions(this.conventions, options);
    const { bytes, firstParts } = blockOfQueries(
      shapes,
      conventions,
      rebuildSettings(this.block, 1),
    );
    const count = firstParts.length - 1;
    const shape = { count, grain: grainOf(count, bytes), withDistances: false, out: options?.out };
    return batch.lists(shape, ({ begin, end, threads, async }, allocate) => {
      const firsts = firstParts.subarray(begin, end);
      return this.relations.relatedBatch(
        batch.bytes,
        bytes,
        firsts,
        predicate,
        mask,
        threads,
        allocate,
        async,
      );
    });
  }

  /** @internal */
  private planJoin(
    batch: Batch,
    other: FeatureQueries<unknown>,
    options: FeatureJoinOptions | undefined,
  ): BatchPlan<Uint32Array> {
    this.checkPartner(other);
    // Each feature of this index is a query of the other.
    const predicate = converseOf(readPredicate(options));
    const { maxDistance = 0 } = options ?? {};
    const isByDistance = checkDistance(maxDistance, 'maxDistance') > 0;
    if (isByDistance && predicate !== 0)
      throw typeError('ERR_UNSUPPORTED', "maxDistance goes only with the predicate 'intersects'");
    if (isByDistance && other.earth !== this.earth)
      throw typeError('ERR_UNSUPPORTED', 'a join by distance needs the same earth in both indexes');
    const [own, theirs] = [batch.bytes, other.bytesFor(batch)];
    return planJoin(batch, this.size, theirs, (firsts, { threads, async }, allocate) =>
      isByDistance
        ? this.surface.kernel.join(
            own,
            theirs,
            firsts,
            this.surface.isEllipsoid,
            this.surface.toKernel(maxDistance),
            threads,
            allocate,
            async,
          )
        : this.relations.relatedBatch(
            theirs,
            own,
            firsts,
            predicate,
            undefined,
            threads,
            allocate,
            async,
          ),
    );
  }

  /** @internal */
  private planOverlaps(
    batch: Batch,
    other: FeatureQueries<unknown>,
    pairs: ArrayLike<number>,
    out: Float64Array | undefined,
  ): BatchPlan<Float64Array> {
    this.checkPartner(other);
    const firsts = readPairs(pairs, this, other);
    const theirs = other.bytesFor(batch);
    const areas = batch.output(Float64Array, firsts.length / 2, out, 'out');
    const { earth } = this;
    const radius = this.geographic ? (earth?.equatorialRadius ?? EARTH_RADIUS) : 0;
    const eccentricity = earth === undefined ? 0 : eccentricityOf(earth);
    return {
      count: areas.length,
      grain: OVERLAP_GRAIN,
      uneven: true,
      run: (slice) =>
        this.relations.overlapAreas(
          batch.bytes,
          theirs,
          rowsOf(firsts, 2, slice),
          radius,
          eccentricity,
          rowsOf(areas, 1, slice),
          slice.threads,
          slice.async,
        ),
      finish: () => batch.result(areas),
    };
  }
}
