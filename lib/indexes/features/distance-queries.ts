import { isList } from '../../core/base/arrays.js';
import { checkFlag, checkWhole } from '../../core/base/checks.js';
import { checkUnchanged, wrongType } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { type Answer, hitsOf, input, plainResults } from '../../core/buffers/scratch.js';
import type { PointLike } from '../../core/input/rows.js';
import type { GeoJsonObject } from '../../geometry/array/index.js';
import type { Neighbor, SearchOptions } from '../../search/neighbors/types.js';
import { readSearch, refuseOutline, type Search } from './distance/input.js';
import { Detail, Field, RECORD } from './distance/kernel.js';
import { FeatureBase } from './feature-base.js';
import { isGeoJson, queryConventions, writeQuery } from './input.js';
import type { OneShape } from './relation-types.js';
import type {
  FeatureNeighbor,
  FeatureSearchOptions,
  LocateOptions,
  ShapeNeighbor,
} from './types.js';

const SNAP_OPTIONS = ['maxDistance', 'epsilon', 'filter'];
const SEARCH_OPTIONS = [...SNAP_OPTIONS, 'outline', 'antimeridian'];
const WITHIN_OPTIONS = [...SEARCH_OPTIONS, 'locate'];

const UNLIMITED: Search<unknown> = { reach: Infinity, outline: false, filter: undefined };

/** A lazy search asks for a few features, and then for this many times as many, and so on. */
const PAGE_GROWTH = 4;

/** The block of a query that is a shape. A position is in the scratch input instead. */
type Asked = Uint8Array | undefined;

/** The single queries of a {@link FeatureIndex} that measure distances. */
export abstract class FeatureDistances<V> extends FeatureBase<V> {
  /** The feature nearest to a shape and the nearest places on both, or `undefined` if none qualifies. */
  nearest<Shape extends GeoJsonObject>(
    shape: OneShape<Shape>,
    options?: FeatureSearchOptions<V>,
  ): ShapeNeighbor<V> | undefined;
  /** The nearest feature and the nearest place on it, or `undefined` if none qualifies. */
  nearest<Query extends PointLike | GeoJsonObject>(
    position: OneShape<Query>,
    options?: FeatureSearchOptions<V>,
  ): FeatureNeighbor<V> | undefined;
  nearest(
    query: PointLike | GeoJsonObject,
    options?: FeatureSearchOptions<V>,
  ): FeatureNeighbor<V> | undefined {
    return options === undefined
      ? this.find(this.ask(query, UNLIMITED, options), 1, UNLIMITED)[0]
      : this.kNearest(query, 1, options)[0];
  }

  /** The `k` features nearest to a shape, by distance and then id. */
  kNearest<Shape extends GeoJsonObject>(
    shape: OneShape<Shape>,
    k: number,
    options?: FeatureSearchOptions<V>,
  ): ShapeNeighbor<V>[];
  /** The `k` nearest features, by distance and then id. `k` may exceed the size, or be `Infinity`. */
  kNearest<Query extends PointLike | GeoJsonObject>(
    position: OneShape<Query>,
    k: number,
    options?: FeatureSearchOptions<V>,
  ): FeatureNeighbor<V>[];
  kNearest(
    query: PointLike | GeoJsonObject,
    k: number,
    options?: FeatureSearchOptions<V>,
  ): FeatureNeighbor<V>[] {
    const wanted = Math.min(checkWhole(k, 'k', 0, Infinity), this.size);
    const search = readSearch(Infinity, options, SEARCH_OPTIONS);
    if (search.filter === undefined || wanted === 0)
      return this.find(this.ask(query, search, options), wanted, search);
    const found: FeatureNeighbor<V>[] = [];
    for (const neighbor of this.neighbors(query, options))
      if (found.push(neighbor) === wanted) break;
    return found;
  }

  /** Every feature, nearest to a shape first, found as it is asked for. */
  neighbors<Shape extends GeoJsonObject>(
    shape: OneShape<Shape>,
    options?: FeatureSearchOptions<V>,
  ): IterableIterator<ShapeNeighbor<V>>;
  /** Every feature, nearest first, found as it is asked for. */
  neighbors<Query extends PointLike | GeoJsonObject>(
    position: OneShape<Query>,
    options?: FeatureSearchOptions<V>,
  ): IterableIterator<FeatureNeighbor<V>>;
  neighbors(
    query: PointLike | GeoJsonObject,
    options?: FeatureSearchOptions<V>,
  ): IterableIterator<FeatureNeighbor<V>> {
    const search = readSearch(Infinity, options, SEARCH_OPTIONS);
    const shape = this.ask(query, search, options)?.slice();
    return this.pages(shape, [input[0], input[1]], search, this.revision);
  }

  /** The features at most `radius` from a shape, nearest first, each as `nearest` would give it. */
  within<Shape extends GeoJsonObject>(
    shape: OneShape<Shape>,
    radius: number,
    options: FeatureSearchOptions<V> & Required<LocateOptions<true>>,
  ): ShapeNeighbor<V>[];
  /** The features at most `radius` from a position, nearest first, each as `nearest` would give it. */
  within<Query extends PointLike | GeoJsonObject>(
    position: OneShape<Query>,
    radius: number,
    options: FeatureSearchOptions<V> & Required<LocateOptions<true>>,
  ): FeatureNeighbor<V>[];
  /** The features at most `radius` from a position, a geometry or a feature, nearest first. */
  within<Query extends PointLike | GeoJsonObject>(
    positionOrShape: OneShape<Query>,
    radius: number,
    options?: FeatureSearchOptions<V> & LocateOptions,
  ): Neighbor<V>[];
  within(
    query: PointLike | GeoJsonObject,
    radius: number,
    options?: FeatureSearchOptions<V> & LocateOptions,
  ): Neighbor<V>[] {
    const search = readSearch(radius, options, WITHIN_OPTIONS);
    const locate = checkFlag(options?.locate, 'locate', false);
    const asked = this.ask(query, search, options);
    if (locate) return acceptedBy(search, this.find(asked, NO_ID, search));
    const { count, ids, distances } = hitsOf(this.search(asked, NO_ID, search, Detail.distance));
    const found = plainResults<Neighbor<V>>(count);
    for (let at = 0; at < count; at++)
      found[at] = this.withValue({ id: ids[at], distance: this.surface.fromKernel(distances[at]) });
    return acceptedBy(search, found);
  }

  /** How many features `within` would return. */
  countWithin<Query extends PointLike | GeoJsonObject>(
    positionOrShape: OneShape<Query>,
    radius: number,
    options?: FeatureSearchOptions<V>,
  ): number {
    const search = readSearch(radius, options, SEARCH_OPTIONS);
    if (search.filter !== undefined) return this.within(positionOrShape, radius, options).length;
    return hitsOf(this.search(this.ask(positionOrShape, search, options), NO_ID, search, Detail.id))
      .count;
  }

  /**
   * The places within `radius` at which the distance along a line or a ring has a local minimum,
   * nearest first. A feature may have several: a hairpin has one on each leg.
   */
  snapCandidates(
    position: PointLike,
    radius: number,
    options?: SearchOptions<V>,
  ): FeatureNeighbor<V>[] {
    const { reach, filter } = readSearch(radius, options, SNAP_OPTIONS);
    const { surface } = this;
    writeQuery(position, this.geographic);
    const { bytes } = this.block;
    const memo = surface.memoOf(bytes);
    const answer = surface.kernel.snap(bytes, surface.isEllipsoid, surface.toKernel(reach), memo);
    const found = this.neighborsIn(answer, false);
    if (filter === undefined) return found;
    const verdicts = new Map<number, boolean>();
    return found.filter(({ id, value }) => {
      if (!verdicts.has(id)) verdicts.set(id, filter(id, value as V));
      return verdicts.get(id);
    });
  }

  /** @internal Checks a query, and readies it for a kernel until the next one. */
  private ask(
    query: PointLike | GeoJsonObject,
    { outline }: Search<V>,
    options: FeatureSearchOptions<V> | undefined,
  ): Asked {
    if (isList(query)) {
      if (options?.antimeridian !== undefined) queryConventions(this.conventions, options);
      return void writeQuery(query, this.geographic);
    }
    if (!isGeoJson(query))
      throw wrongType('the query', 'a position, a geometry or a feature', query);
    refuseOutline(outline);
    return this.blockOf(query, queryConventions(this.conventions, options));
  }

  /** @internal */
  private search(shape: Asked, k: number, { reach, outline }: Search<V>, detail: number): Answer {
    const { surface, revision } = this;
    const { kernel, isEllipsoid } = surface;
    const { bytes } = this.block;
    const limit = surface.toKernel(reach);
    const memo = surface.memoOf(bytes);
    const located = detail === Detail.places;
    return shape === undefined
      ? kernel.nearest(bytes, isEllipsoid, k, limit, outline, located, memo, revision)
      : kernel.nearestToShape(bytes, shape, isEllipsoid, k, limit, detail, memo, revision);
  }

  /** @internal */
  private find(asked: Asked, k: number, search: Search<V>): FeatureNeighbor<V>[] {
    return this.neighborsIn(this.search(asked, k, search, Detail.places), asked !== undefined);
  }

  /** @internal */
  private neighborsIn(answer: Answer, isShape: boolean): FeatureNeighbor<V>[] {
    const { count, distances: records } = hitsOf(answer);
    const found = plainResults<FeatureNeighbor<V>>(count / RECORD);
    for (let at = 0, hit = 0; at < count; at += RECORD) {
      const neighbor: FeatureNeighbor<V> & Partial<ShapeNeighbor<V>> = {
        id: records[at + Field.id] >>> 0,
        distance: this.surface.fromKernel(records[at + Field.distance]),
        point: [records[at + Field.x], records[at + Field.y]],
        part: records[at + Field.part] | 0,
        segment: records[at + Field.segment] | 0,
        along: records[at + Field.along],
      };
      if (isShape) {
        neighbor.queryPoint = [records[at + Field.queryX], records[at + Field.queryY]];
        neighbor.queryAlong = records[at + Field.queryAlong];
      }
      found[hit++] = this.withValue(neighbor);
    }
    return found;
  }

  /** @internal */
  private withValue<Found extends Neighbor<V>>(found: Found): Found {
    if (this.values !== undefined) found.value = this.values[found.id];
    return found;
  }

  /** @internal Each page repeats the last and extends it, so all cost little more than the final one. */
  private *pages(
    shape: Asked,
    position: number[],
    search: Search<V>,
    revision: number,
  ): Generator<FeatureNeighbor<V>> {
    const { filter } = search;
    for (let k = 2, seen = 0; ; k *= PAGE_GROWTH) {
      checkUnchanged(revision, this.revision);
      input.set(position);
      const page = this.find(shape, Math.min(k, this.size), search);
      for (; seen < page.length; seen++) {
        const accepted = filter === undefined || filter(page[seen].id, page[seen].value as V);
        checkUnchanged(revision, this.revision);
        if (accepted) yield page[seen];
        checkUnchanged(revision, this.revision);
      }
      if (page.length < k) return;
    }
  }
}

function acceptedBy<V>({ filter }: Search<V>, found: Neighbor<V>[]): Neighbor<V>[] {
  return filter === undefined ? found : found.filter(({ id, value }) => filter(id, value as V));
}
