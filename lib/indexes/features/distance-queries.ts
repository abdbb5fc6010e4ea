import { isList } from '../../core/base/arrays.js';
import { checkWhole } from '../../core/base/checks.js';
import { checkUnchanged, typeError, wrongType } from '../../core/base/errors.js';
import { MAX_RESULTS, NO_ID } from '../../core/base/limits.js';
import { type Answer, hitsOf, input, plainResults } from '../../core/buffers/scratch.js';
import type { PointLike, Rows } from '../../core/input/rows.js';
import type { AsyncOptions, Batch } from '../../core/scheduling/batch.js';
import type { Neighbor } from '../../search/neighbors/types.js';
import type { GeoJsonObject } from '../polygons/index.js';
import { NearBatch, readLimits } from './batches.js';
import { FeatureBase } from './feature-base.js';
import { isGeoJson, readQueries, readSearch, type Search, writeQuery } from './input.js';
import { INSIDE } from './kernel.js';
import { ID, layoutOf } from './layout.js';
import type {
  FeatureBatchOptions,
  FeatureLists,
  FeatureNeighbor,
  FeatureRows,
  FeatureSearchOptions,
} from './types.js';

const NEAR_BATCH_OPTIONS = ['threads', 'out', 'maxDistance', 'epsilon', 'mask', 'outline'];

/** A lazy search asks for a few features, and then for this many times as many, and so on. */
const PAGE_GROWTH = 4;

/** The queries of a {@link FeatureIndex} that measure distances. */
export abstract class FeatureDistances<V> extends FeatureBase<V> {
  /** The nearest feature and the nearest place on it, or `undefined` if none qualifies. */
  nearest(position: PointLike, options?: FeatureSearchOptions<V>): FeatureNeighbor<V> | undefined {
    return options === undefined
      ? this.find(position, 1, Infinity, false)[0]
      : this.kNearest(position, 1, options)[0];
  }

  /** The `k` nearest features, by distance and then id. `k` may exceed the size, or be `Infinity`. */
  kNearest(
    position: PointLike,
    k: number,
    options?: FeatureSearchOptions<V>,
  ): FeatureNeighbor<V>[] {
    const wanted = Math.min(checkWhole(k, 'k', 0, Infinity), this.size);
    const { reach, outline, filter } = readSearch(Infinity, options);
    if (filter === undefined || wanted === 0) return this.find(position, wanted, reach, outline);
    const found: FeatureNeighbor<V>[] = [];
    for (const neighbor of this.neighbors(position, options))
      if (found.push(neighbor) === wanted) break;
    return found;
  }

  /** Every feature, nearest first, found as it is asked for. */
  neighbors(
    position: PointLike,
    options?: FeatureSearchOptions<V>,
  ): IterableIterator<FeatureNeighbor<V>> {
    const search = readSearch(Infinity, options);
    writeQuery(position, this.geographic);
    return this.pages([input[0], input[1]], search, this.revision);
  }

  /** The features at most `radius` from a position, a geometry or a feature, nearest first. */
  within(
    positionOrGeometry: PointLike | GeoJsonObject,
    radius: number,
    options?: FeatureSearchOptions<V>,
  ): Neighbor<V>[] {
    const { reach, outline, filter } = readSearch(radius, options);
    const answer = this.findWithin(positionOrGeometry, reach, outline, true);
    const { count, ids, distances } = hitsOf(answer);
    const step = isGeoJson(positionOrGeometry) ? 1 : 2;
    const layout = layoutOf(this.block.bytes);
    const found = plainResults<Neighbor<V>>(count / step);
    for (let at = 0; at < count; at += step) {
      const id = step === 1 ? ids[at] : layout.word(ids[at], ID);
      found[at / step] = this.withValue({ id, distance: this.surface.fromKernel(distances[at]) });
    }
    return filter === undefined ? found : found.filter(({ id, value }) => filter(id, value as V));
  }

  /** How many features `within` would return. */
  countWithin(
    positionOrGeometry: PointLike | GeoJsonObject,
    radius: number,
    options?: FeatureSearchOptions<V>,
  ): number {
    const { reach, outline, filter } = readSearch(radius, options);
    if (filter !== undefined) return this.within(positionOrGeometry, radius, options).length;
    const { count } = hitsOf(this.findWithin(positionOrGeometry, reach, outline, false));
    return isGeoJson(positionOrGeometry) ? count : count / 2;
  }

  /** The nearest feature to each position. */
  nearestBatch(positions: Rows, options?: FeatureBatchOptions): FeatureRows {
    return this.kNearestBatch(positions, 1, options);
  }

  /** `nearestBatch`, leaving the event loop free. */
  nearestBatchAsync(
    positions: Rows,
    options?: FeatureBatchOptions & AsyncOptions,
  ): Promise<FeatureRows> {
    return this.kNearestBatchAsync(positions, 1, options);
  }

  /** The `k` nearest features to each position; those of position `i` start at `i * k`. */
  kNearestBatch(positions: Rows, k: number, options?: FeatureBatchOptions): FeatureRows {
    return this.batch(options, NEAR_BATCH_OPTIONS, (batch) =>
      this.near(batch, positions, Infinity, options).rows(this.widthOf(k), options?.out),
    );
  }

  /** `kNearestBatch`, leaving the event loop free. */
  kNearestBatchAsync(
    positions: Rows,
    k: number,
    options?: FeatureBatchOptions & AsyncOptions,
  ): Promise<FeatureRows> {
    return this.batchAsync(options, NEAR_BATCH_OPTIONS, (batch) =>
      this.near(batch, positions, Infinity, options).rows(this.widthOf(k), options?.out),
    );
  }

  /** All features within `radius` of each position. An array of `out` that is too short is replaced. */
  withinBatch(
    positions: Rows,
    radius: number,
    options?: FeatureBatchOptions<FeatureLists>,
  ): FeatureLists {
    return this.batch(options, NEAR_BATCH_OPTIONS, (batch) =>
      this.near(batch, positions, radius, options).lists(options?.out),
    );
  }

  /** `withinBatch`, leaving the event loop free. */
  withinBatchAsync(
    positions: Rows,
    radius: number,
    options?: FeatureBatchOptions<FeatureLists> & AsyncOptions,
  ): Promise<FeatureLists> {
    return this.batchAsync(options, NEAR_BATCH_OPTIONS, (batch) =>
      this.near(batch, positions, radius, options).lists(options?.out),
    );
  }

  /** @internal */
  private withValue<Found extends Neighbor<V>>(found: Found): Found {
    if (this.values !== undefined) found.value = this.values[found.id];
    return found;
  }

  /** @internal */
  private find(
    position: PointLike,
    k: number,
    reach: number,
    outline: boolean,
  ): FeatureNeighbor<V>[] {
    const { surface } = this;
    writeQuery(position, this.geographic);
    const { bytes } = this.block;
    const answer = this.kernel.nearest(bytes, k, surface.toKernel(reach), outline);
    const { count, ids, distances } = hitsOf(answer);
    const locator = surface.locatorOf(bytes);
    const { place, layout } = locator;
    const found = plainResults<FeatureNeighbor<V>>(count / 2);
    for (let at = 0; at < count; at += 2) {
      const part = ids[at];
      const t = distances[at + 1];
      locator.locate(part, ids[at + 1], t, distances[at] === 0, input[0], input[1]);
      found[at / 2] = this.withValue<FeatureNeighbor<V>>({
        id: layout.word(part, ID),
        distance: surface.fromKernel(distances[at]),
        point: [place[0], place[1]],
        part: layout.numberOf(part),
        segment: t === INSIDE ? -1 : locator.segmentOf(part, ids[at + 1]),
        along: place[2],
      });
    }
    return found;
  }

  /** @internal Each page repeats the last and extends it, so all cost little more than the final one. */
  private *pages(
    position: PointLike,
    search: Search<V>,
    revision: number,
  ): Generator<FeatureNeighbor<V>> {
    const { reach, outline, filter } = search;
    for (let k = 2, seen = 0; ; k *= PAGE_GROWTH) {
      checkUnchanged(revision, this.revision);
      const page = this.find(position, Math.min(k, this.size), reach, outline);
      for (; seen < page.length; seen++) {
        const accepted = filter === undefined || filter(page[seen].id, page[seen].value as V);
        checkUnchanged(revision, this.revision);
        if (accepted) yield page[seen];
        checkUnchanged(revision, this.revision);
      }
      if (page.length < k) return;
    }
  }

  /** @internal The hits of `meeting` for a geometry, and those of `nearest` for a position. */
  private findWithin(
    query: PointLike | GeoJsonObject,
    radius: number,
    outline: boolean,
    measured: boolean,
  ): Answer {
    const reach = this.surface.toKernel(radius);
    if (!isGeoJson(query)) {
      if (!isList(query))
        throw wrongType('the query', 'a position, a geometry or a feature', query);
      writeQuery(query, this.geographic);
      return this.kernel.nearest(this.block.bytes, NO_ID, reach, outline);
    }
    if (outline) throw typeError('ERR_UNSUPPORTED', 'outline needs a position as the query');
    const shape = this.blockOf(query);
    return this.kernel.meeting(this.block.bytes, shape, radius && reach, measured);
  }

  /** @internal */
  private widthOf(k: number): number {
    return checkWhole(k, 'k', 0, Infinity) === Infinity
      ? this.size
      : checkWhole(k, 'k', 0, MAX_RESULTS);
  }

  /** @internal */
  private near(
    batch: Batch,
    positions: Rows,
    radius: number,
    options: FeatureBatchOptions<unknown> | undefined,
  ): NearBatch {
    const limits = readLimits(batch, radius, options, this.size);
    const asked = batch.input(readQueries(positions, this.geographic, this.block.backend));
    return new NearBatch(batch, this.kernel, this.surface, asked, limits);
  }
}
