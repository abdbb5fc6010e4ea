// Searches of points, lines and polygons, in the system that the dataset was brought into.
import { batchSize } from '../../core/backend/batch-size.js';
import type { Floats } from '../../core/base/arrays.js';
import type { FeatureIndex, IdLists, PolygonIndex, SpatialPredicate } from '../../index.js';
import { Growable } from '../../io/growable.js';
import type { AntimeridianRule, Dataset } from '../dataset.js';
import {
  areShapes,
  countOf,
  lookUp,
  pickAxes,
  type Places,
  shapesOf,
  takePlaces,
  takeValues,
} from '../places.js';
import { checkOutdated, type Indexes } from './indexes.js';
import { type Matches, matchesOfRows, queriesOf, spread } from './matches.js';
import { Sieve } from './sieve.js';

const FEWEST_SIEVED = 20_000;

/** The `k` nearest up to a distance; without `k`, all up to it. */
export interface Reach {
  k?: number;
  maxDistance?: number;
}

export interface QueryOptions {
  threads?: number;
  antimeridian?: AntimeridianRule;
}

interface Found {
  offsets?: Uint32Array;
  ids: Uint32Array;
  distances: Floats;
  points?: Floats;
}

export function matchesOf(count: number, { offsets, ids, distances, points }: Found): Matches {
  const measures = { distance: distances, point: points };
  return offsets ? { offsets, ids, measures } : matchesOfRows(count, ids, measures);
}

const atDistanceZero = ({ offsets, ids }: IdLists): Matches => ({
  offsets,
  ids,
  measures: { distance: new Float64Array(ids.length) },
});

export function nearFeatures(
  index: FeatureIndex,
  places: Places,
  { k, maxDistance = Infinity }: Reach,
  options: QueryOptions,
): Matches {
  const asked = areShapes(places) ? places : pickAxes(places, [0, 1]);
  const found = k
    ? index.kNearestBatch(asked, Math.max(1, Math.min(k, index.size)), { ...options, maxDistance })
    : index.withinBatch(asked, maxDistance, options);
  return matchesOf(countOf(places), found);
}

/** The features that are in a relation to each query, the feature coming first. */
export function relatedFeatures(
  index: FeatureIndex,
  places: Places,
  predicate: SpatialPredicate,
  hasOnlyPolygons: boolean,
  options: QueryOptions,
): Matches {
  const isContainment = hasOnlyPolygons && (predicate === 'intersects' || predicate === 'covers');
  return atDistanceZero(
    isContainment && !areShapes(places)
      ? index.containingBatch(pickAxes(places, [0, 1]), { threads: options.threads })
      : index.intersectingBatch(shapesOf(places), { ...options, predicate }),
  );
}

/** The area that each match shares with its query, which is the feature of that number in `queries`. */
export function overlapsOf(
  index: FeatureIndex,
  queries: FeatureIndex,
  matches: Matches,
): Float64Array {
  const pairs = new Uint32Array(2 * matches.ids.length);
  queriesOf(matches).forEach((query, match) => {
    pairs[2 * match] = matches.ids[match];
    pairs[2 * match + 1] = query;
  });
  return index.overlapAreas(queries, pairs);
}

/** A `PolygonIndex` is planar, and either side may count longitude from -180, from 0, or past 180. */
function inSavedPolygons(
  index: PolygonIndex,
  { geographic, summary }: Dataset,
  xy: Floats,
): Matches {
  const turns = geographic && summary.min ? [0, -360, 360] : [0];
  const offsets = new Uint32Array(xy.length / 2 + 1);
  const ids = new Growable(Uint32Array);
  for (let query = 0; query < xy.length / 2; query++) {
    const [x, y] = xy.subarray(2 * query, 2 * query + 2);
    const found = new Set(turns.flatMap((turn) => index.containing([x + turn, y])));
    ids.append([...found].sort((a, b) => a - b));
    offsets[query + 1] = ids.length;
  }
  return atDistanceZero({ offsets, ids: ids.take() });
}

/** Picks the index that suits the data and the queries. Every id is a row of the data. */
export class FeatureSearch {
  private pointsAsked = 0;
  private sieve?: Sieve;

  constructor(
    readonly indexes: Indexes,
    private readonly queriesName: string,
  ) {}

  get hasOnlyPolygons(): boolean {
    const { data, settings } = this.indexes;
    return settings.onlyPolygons ?? data.shapes?.onlyAreas ?? false;
  }

  near(places: Places, reach: Reach): Matches {
    const { data, settings } = this.indexes;
    const sieve = areShapes(places) ? undefined : this.sieveFor(countOf(places), reach);
    if (sieve && !areShapes(places)) {
      const candidates = sieve.candidates(places.values);
      const found = nearFeatures(this.indexes.features(), takePlaces(places, candidates), reach, {
        threads: settings.threads,
      });
      return spread(found, candidates, countOf(places));
    }
    if (data.shapes || areShapes(places))
      return this.asking(places, (index, options) => nearFeatures(index, places, reach, options));
    if (data.summary.count > 0 && data.rowNumbers.length === 0) checkOutdated(data);
    const { k, maxDistance = Infinity } = reach;
    const { threads } = settings;
    const index = this.indexes.points();
    const found = k
      ? index.kNearestBatch(places.values, Math.max(1, Math.min(k, index.size)), {
          maxDistance,
          threads,
        })
      : index.withinBatch(places.values, maxDistance, { threads });
    const matches = matchesOf(countOf(places), found);
    if (settings.wantsPoints)
      matches.measures.point = takeValues(data.points, data.dimensions, matches.ids);
    const isEveryRow = data.rowNumbers.length === data.table.length;
    return isEveryRow ? matches : { ...matches, ids: lookUp(data.rowNumbers, matches.ids) };
  }

  related(places: Places, predicate: SpatialPredicate): Matches {
    const { data } = this.indexes;
    if (!areShapes(places)) {
      const saved = this.indexes.savedPolygons();
      if (saved) return inSavedPolygons(saved, data, places.values);
      if (!data.shapes && predicate === 'intersects') return this.near(places, { maxDistance: 0 });
    }
    return this.asking(places, (index, options) =>
      relatedFeatures(index, places, predicate, this.hasOnlyPolygons, options),
    );
  }

  overlaps(queries: Places, matches: Matches): Float64Array {
    const { indexes } = this;
    return overlapsOf(
      indexes.features(),
      indexes.indexOf(shapesOf(queries), this.queriesName),
      matches,
    );
  }

  /** It is made once the queries outnumber the features well enough to repay it. */
  private sieveFor(count: number, { maxDistance = Infinity }: Reach): Sieve | undefined {
    const { shapes, table, geographic } = this.indexes.data;
    const enough = batchSize(FEWEST_SIEVED + table.length);
    const isDue = this.pointsAsked < enough && (this.pointsAsked += count) >= enough;
    if (isDue && shapes && maxDistance < Infinity)
      this.sieve = Sieve.of(shapes.geometry, maxDistance, geographic);
    return this.sieve;
  }

  private asking(
    places: Places,
    ask: (index: FeatureIndex, options: QueryOptions) => Matches,
  ): Matches {
    const { indexes } = this;
    const { data, settings } = indexes;
    const { threads } = settings;
    checkOutdated(data);
    if (data.dimensions === 3)
      indexes.warn(
        `lines and polygons have no z, so distances to ${data.name} are horizontal, whatever the height`,
      );
    const index = indexes.features();
    if (!areShapes(places)) return ask(index, { threads });
    return indexes.withEdgeRule(
      this.queriesName,
      (antimeridian) => ask(index, { threads, antimeridian }),
      data.shapes?.antimeridian,
    );
  }
}
