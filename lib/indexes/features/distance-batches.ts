import { checkWhole } from '../../core/base/checks.js';
import { MAX_RESULTS } from '../../core/base/limits.js';
import type { Rows } from '../../core/input/rows.js';
import type { AsyncOptions, Batch, BatchPlan } from '../../core/scheduling/batch.js';
import { rebuildSettings } from '../../core/stored/build.js';
import type { GeometryArray, Regions } from '../../geometry/array/index.js';
import { FeatureDistances } from './distance-queries.js';
import { DistanceBatch } from './distance/batches.js';
import { readBatchPositions, readBatchQueries } from './distance/input.js';
import { queryConventions } from './input.js';
import type {
  FeatureBatchOptions,
  FeatureColumns,
  FeatureLists,
  FeatureRows,
  SnapBatchOptions,
} from './types.js';

const SNAP_OPTIONS = ['threads', 'out', 'maxDistance', 'epsilon', 'mask', 'locate'];
const OPTIONS = [...SNAP_OPTIONS, 'outline', 'antimeridian'];

/** The batches of a {@link FeatureIndex} that measure distances. Their queries are positions or shapes. */
export abstract class FeatureDistanceBatches<V> extends FeatureDistances<V> {
  /** The nearest feature to each position or shape. */
  nearestBatch<
    Queries extends Rows | Regions | GeometryArray = Rows,
    Locate extends boolean = false,
  >(
    queries: Queries,
    options?: FeatureBatchOptions<FeatureRows, Locate>,
  ): FeatureColumns<FeatureRows, Queries, Locate> {
    return this.kNearestBatch(queries, 1, options);
  }

  /** `nearestBatch`, leaving the event loop free. */
  nearestBatchAsync<
    Queries extends Rows | Regions | GeometryArray = Rows,
    Locate extends boolean = false,
  >(
    queries: Queries,
    options?: FeatureBatchOptions<FeatureRows, Locate> & AsyncOptions,
  ): Promise<FeatureColumns<FeatureRows, Queries, Locate>> {
    return this.kNearestBatchAsync(queries, 1, options);
  }

  /** The `k` nearest features to each position or shape; those of query `i` start at `i * k`. */
  kNearestBatch<
    Queries extends Rows | Regions | GeometryArray = Rows,
    Locate extends boolean = false,
  >(
    queries: Queries,
    k: number,
    options?: FeatureBatchOptions<FeatureRows, Locate>,
  ): FeatureColumns<FeatureRows, Queries, Locate> {
    return this.batch(options, OPTIONS, (batch) =>
      this.plan(batch, queries, Infinity, options).nearest(this.widthOf(k)),
    );
  }

  /** `kNearestBatch`, leaving the event loop free. */
  kNearestBatchAsync<
    Queries extends Rows | Regions | GeometryArray = Rows,
    Locate extends boolean = false,
  >(
    queries: Queries,
    k: number,
    options?: FeatureBatchOptions<FeatureRows, Locate> & AsyncOptions,
  ): Promise<FeatureColumns<FeatureRows, Queries, Locate>> {
    return this.batchAsync(options, OPTIONS, (batch) =>
      this.plan(batch, queries, Infinity, options).nearest(this.widthOf(k)),
    );
  }

  /** All features within `radius` of each position or shape. An array of `out` that is too short is replaced. */
  withinBatch<
    Queries extends Rows | Regions | GeometryArray = Rows,
    Locate extends boolean = false,
  >(
    queries: Queries,
    radius: number,
    options?: FeatureBatchOptions<FeatureLists, Locate>,
  ): FeatureColumns<FeatureLists, Queries, Locate> {
    return this.batch(options, OPTIONS, (batch) =>
      this.plan(batch, queries, radius, options).within(),
    );
  }

  /** `withinBatch`, leaving the event loop free. */
  withinBatchAsync<
    Queries extends Rows | Regions | GeometryArray = Rows,
    Locate extends boolean = false,
  >(
    queries: Queries,
    radius: number,
    options?: FeatureBatchOptions<FeatureLists, Locate> & AsyncOptions,
  ): Promise<FeatureColumns<FeatureLists, Queries, Locate>> {
    return this.batchAsync(options, OPTIONS, (batch) =>
      this.plan(batch, queries, radius, options).within(),
    );
  }

  /** `snapCandidates` for each position. An array of `out` that is too short is replaced. */
  snapCandidatesBatch<Locate extends boolean = false>(
    positions: Rows,
    radius: number,
    options?: SnapBatchOptions<Locate>,
  ): FeatureColumns<FeatureLists, Rows, Locate> {
    return this.batch(options, SNAP_OPTIONS, (batch) =>
      this.planSnaps(batch, positions, radius, options),
    );
  }

  /** `snapCandidatesBatch`, leaving the event loop free. */
  snapCandidatesBatchAsync<Locate extends boolean = false>(
    positions: Rows,
    radius: number,
    options?: SnapBatchOptions<Locate> & AsyncOptions,
  ): Promise<FeatureColumns<FeatureLists, Rows, Locate>> {
    return this.batchAsync(options, SNAP_OPTIONS, (batch) =>
      this.planSnaps(batch, positions, radius, options),
    );
  }

  /** @internal */
  private widthOf(k: number): number {
    return checkWhole(k, 'k', 0, Infinity) === Infinity
      ? this.size
      : checkWhole(k, 'k', 0, MAX_RESULTS);
  }

  /** @internal */
  private plan(
    batch: Batch,
    queries: Rows | Regions | GeometryArray,
    radius: number,
    options: FeatureBatchOptions<unknown> | undefined,
  ): DistanceBatch {
    const conventions = queryConventions(this.conventions, options);
    const asked = readBatchQueries(batch, queries, conventions, rebuildSettings(this.block, 1));
    return new DistanceBatch(batch, this.surface, asked, radius, options, this.size, this.revision);
  }

  /** @internal */
  private planSnaps<Result>(
    batch: Batch,
    positions: Rows,
    radius: number,
    options: SnapBatchOptions | undefined,
  ): BatchPlan<Result> {
    const asked = readBatchPositions(
      batch,
      positions,
      this.conventions,
      rebuildSettings(this.block, 1),
    );
    return new DistanceBatch(
      batch,
      this.surface,
      asked,
      radius,
      options,
      this.size,
      this.revision,
    ).snaps();
  }
}
