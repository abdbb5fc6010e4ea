import { checkDistance, checkOptions, refuseOptions } from '../../core/base/checks.js';
import { typeError, wrongType } from '../../core/base/errors.js';
import type { IdLists } from '../../core/buffers/lists.js';
import { idsOf } from '../../core/buffers/scratch.js';
import type { BoxLike } from '../../core/input/query.js';
import type { PointLike, Rows } from '../../core/input/rows.js';
import type { AsyncOptions, Batch, BatchOptions, BatchPlan } from '../../core/scheduling/batch.js';
import { checkThreads, threadsFor } from '../../core/scheduling/jobs.js';
import type { GeoJsonObject } from '../polygons/index.js';
import { FeatureDistances } from './distance-queries.js';
import { readQueries, writeQuery } from './input.js';
import { joinPairs, planContaining } from './relation-batches.js';
import type { FeatureJoinOptions } from './relation-types.js';

const BATCH_OPTIONS = ['threads', 'out'];

/** About how many features are joined in 100 µs. */
const JOIN_GRAIN = 200;

/** The queries of a {@link FeatureIndex}. */
export abstract class FeatureQueries<V> extends FeatureDistances<V> {
  /** An independent copy. */
  abstract override clone(): FeatureQueries<V>;

  /** The ids of the features that have a polygon around the position, or its boundary on it, ascending. */
  containing(position: PointLike, /** @internal */ surplus?: unknown): number[] {
    refuseOptions(surplus);
    writeQuery(position, this.geographic);
    return idsOf(this.exactKernel.containing(this.block.bytes));
  }

  /**
   * The ids of the features that share a point with a geometry, a feature or a box, ascending. A box
   * is `[west, south, east, north]`, and west above east crosses the antimeridian.
   */
  intersecting(
    boxOrGeometry: BoxLike | GeoJsonObject,
    /** @internal */ surplus?: unknown,
  ): number[] {
    refuseOptions(surplus);
    const shape = this.blockOf(boxOrGeometry);
    return idsOf(this.exactKernel.meeting(this.block.bytes, shape, 0, false));
  }

  /**
   * Every pair of features that meet, or come within `maxDistance`, as an id of this index followed
   * by one of the other, in no promised order. Joining an index with itself gives each pair both
   * ways, and each feature with itself.
   */
  join(other: FeatureQueries<unknown>, options?: FeatureJoinOptions): Uint32Array {
    if (!(other instanceof FeatureQueries)) throw wrongType('other', 'a FeatureIndex', other);
    checkOptions(options, ['maxDistance', 'threads']);
    const { maxDistance = 0 } = options ?? {};
    checkDistance(maxDistance, 'maxDistance');
    const threads = threadsFor(checkThreads(options?.threads), this.size, JOIN_GRAIN);
    if (other.geographic !== this.geographic)
      throw typeError('ERR_UNSUPPORTED', 'a geographic index cannot be joined with a planar one');
    if (maxDistance > 0 && other.earth !== this.earth)
      throw typeError('ERR_UNSUPPORTED', 'a join by distance needs the same earth in both indexes');
    const kernel = maxDistance > 0 ? this.kernel : this.exactKernel;
    const reach = maxDistance && this.surface.toKernel(maxDistance);
    return joinPairs(kernel, this.block.bytes, other.block.bytes, reach, threads);
  }

  /** `containing` for each position. An array of `out` that is too short is replaced. */
  containingBatch(positions: Rows, options?: BatchOptions<Partial<IdLists>>): IdLists {
    return this.batch(options, BATCH_OPTIONS, (batch) =>
      this.planContaining(batch, positions, options?.out),
    );
  }

  /** `containingBatch`, leaving the event loop free. */
  containingBatchAsync(
    positions: Rows,
    options?: BatchOptions<Partial<IdLists>> & AsyncOptions,
  ): Promise<IdLists> {
    return this.batchAsync(options, BATCH_OPTIONS, (batch) =>
      this.planContaining(batch, positions, options?.out),
    );
  }

  /** @internal */
  private planContaining(
    batch: Batch,
    positions: Rows,
    out?: Partial<IdLists>,
  ): BatchPlan<IdLists> {
    const asked = batch.input(readQueries(positions, this.geographic, this.block.backend));
    return planContaining(batch, this.exactKernel, asked, out);
  }
}
