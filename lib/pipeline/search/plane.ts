// Projected data is measured in degrees, but its edges are straight in its own plane. A border that
// two parcels share there is two different lines on the globe, so the plane decides what meets what.
import { firstVertexOf, type GeometryArray } from '../../geometry/array/index.js';
import { FeatureIndex, type SpatialPredicate } from '../../index.js';
import { type Transformation, transformation, WGS84 } from '../../io/crs/index.js';
import { Growable } from '../../io/growable.js';
import { writtenGeometry } from '../dataset.js';
import { areShapes, countOf, type Places, shapesOf, slicePlaces, takePlaces } from '../places.js';
import { areaScales, densified } from './projection.js';
import {
  type FeatureSearch,
  nearFeatures,
  overlapsOf,
  type Reach,
  relatedFeatures,
} from './features.js';
import {
  concatMatches,
  inTwoWays,
  type Matches,
  type Queries,
  queriesOf,
  takeMatches,
  takeQueries,
} from './matches.js';

/** A shape that reaches farther from the data than this many degrees may cross the projection's seam. */
const NEIGHBOURHOOD = 20;
/** In metres across. */
const SMALL_OVERLAP = 20_000;

interface Candidate {
  /** Its place among the matches of the globe and then of the plane. */
  match: number;
  distance: number;
}

export class PlaneSearch {
  /** Indexes of single features, for the few pairs that are measured in the plane. */
  private readonly singles = new Map<number, FeatureIndex>();
  private bounds?: Float64Array;

  private constructor(
    private readonly globe: FeatureSearch,
    private readonly toPlane: Transformation,
    private readonly toDegrees: Transformation,
    private readonly metresPerUnit: number,
  ) {}

  static async of(globe: FeatureSearch): Promise<PlaneSearch> {
    const crs = globe.indexes.data.crs!;
    const ways = [await transformation(WGS84, crs), await transformation(crs, WGS84)] as const;
    return new PlaneSearch(globe, ...ways, crs.metresPerUnit ?? 1);
  }

  /** Answers in the plane the queries that have a place there, and the others on the globe. */
  decide(
    queries: Queries,
    inPlane: (projected: Places, placed: Places) => Matches,
    onGlobe: (placed: Places) => Matches,
  ): Matches {
    const { placed, written } = queries;
    if (written) return inPlane(written, placed);
    const [projected, isProjected] = areShapes(placed)
      ? this.projectShapes(placed)
      : this.projectPoints(new Float64Array(placed.values));
    return inTwoWays(
      countOf(placed),
      isProjected,
      (rows) => {
        const some = takeQueries({ placed, written: projected }, rows);
        return inPlane(some.written!, some.placed);
      },
      (rows) => onGlobe(takePlaces(placed, rows)),
    );
  }

  related(projected: Places, predicate: SpatialPredicate): Matches {
    const { indexes, hasOnlyPolygons } = this.globe;
    const { threads } = indexes.settings;
    return relatedFeatures(indexes.plane(), projected, predicate, hasOnlyPolygons, { threads });
  }

  /**
   * A small overlap is measured in the plane, and scaled to the earth at its middle. Over a large one
   * the scale varies, so it is measured on the globe, where the bending of its edges counts for little.
   */
  overlaps(projected: Places, placed: Places, matches: Matches): Float64Array {
    const { indexes } = this.globe;
    const shapes = shapesOf(projected);
    const queries = new FeatureIndex(shapes, { geographic: false, threads: 1 });
    const planar = overlapsOf(indexes.plane(), queries, matches);
    const [own, theirs] = [
      (this.bounds ??= writtenGeometry(indexes.data).bounds()),
      shapes.bounds(),
    ];
    const middles = new Float64Array(2 * planar.length);
    const isSmall = Array.from(queriesOf(matches), (query, match) =>
      [0, 1].every((axis) => {
        const at = 4 * matches.ids[match] + axis;
        const least = Math.max(own[at], theirs[4 * query + axis]);
        const most = Math.min(own[at + 2], theirs[4 * query + axis + 2]);
        middles[2 * match + axis] = (least + most) / 2;
        return (most - least) * this.metresPerUnit < SMALL_OVERLAP;
      }),
    );
    const scales = areaScales(middles, this.toDegrees, indexes.earth);
    let onGlobe: Float64Array | undefined;
    return planar.map((area, match) => {
      if (area === 0) return 0;
      if (isSmall[match] && scales[match] > 0) return area * scales[match];
      return (
        (onGlobe ??= this.globe.overlaps(placed, matches))[match] || area * this.metresPerUnit ** 2
      );
    });
  }

  /** The neighbours on the globe, in which those at distance 0 are the ones that meet in the plane. */
  near(projected: Places, placed: Places, reach: Reach): Matches {
    const { k = Infinity, maxDistance = Infinity } = reach;
    const { indexes } = this.globe;
    const { threads } = indexes.settings;
    const found = this.globe.near(placed, reach);
    const meeting = nearFeatures(indexes.plane(), projected, { maxDistance: 0 }, { threads });
    const all = concatMatches([found, meeting]);
    const taken = new Growable(Uint32Array);
    const offsets = new Uint32Array(found.offsets.length);
    for (let query = 0; query + 1 < offsets.length; query++) {
      if (agree(found, meeting, query, k)) {
        for (let match = found.offsets[query]; match < found.offsets[query + 1]; match++)
          taken.push(match);
      } else {
        const candidates = this.reconcile(all, found, meeting, query, projected)
          .filter(({ distance }) => distance <= maxDistance)
          .sort((a, b) => a.distance - b.distance || all.ids[a.match] - all.ids[b.match]);
        for (const { match } of candidates.slice(0, k)) taken.push(match);
      }
      offsets[query + 1] = taken.length;
    }
    return takeMatches(all, taken.take(), offsets);
  }

  /** The candidates of a query on which the globe and the plane differ. Their measures in `all` are set right. */
  private reconcile(
    all: Matches,
    found: Matches,
    meeting: Matches,
    query: number,
    projected: Places,
  ): Candidate[] {
    const distances = all.measures.distance!;
    const points = all.measures.point!;
    const snap = (match: number, xy: ArrayLike<number>): void => {
      const point = Float64Array.from(xy);
      this.toDegrees.apply(point, 2);
      points.set(point, 2 * match);
    };
    const met = new Map<number, number>();
    for (let match = meeting.offsets[query]; match < meeting.offsets[query + 1]; match++) {
      const place = found.ids.length + match;
      met.set(meeting.ids[match], place);
      snap(place, points.subarray(2 * place, 2 * place + 2));
    }
    const matches = [...met.values()];
    for (let match = found.offsets[query]; match < found.offsets[query + 1]; match++) {
      const id = found.ids[match];
      if (met.has(id)) continue;
      matches.push(match);
      if (distances[match] > 0) continue;
      const asked = slicePlaces(projected, query, query + 1);
      const { distance, point } = nearFeatures(
        this.single(id),
        asked,
        { k: 1 },
        { threads: 1 },
      ).measures;
      distances[match] = distance![0] * this.metresPerUnit;
      snap(match, point!);
    }
    return matches.map((match) => ({ match, distance: distances[match] }));
  }

  private single(id: number): FeatureIndex {
    const shape = writtenGeometry(this.globe.indexes.data).slice(id, id + 1);
    const index = this.singles.get(id) ?? new FeatureIndex(shape, { geographic: false });
    this.singles.set(id, index);
    return index;
  }

  private projectPoints(values: Float64Array): [Places, (query: number) => boolean] {
    this.toPlane.apply(values, 2);
    return [
      { values, width: 2 },
      (query) => Number.isFinite(values[2 * query] + values[2 * query + 1]),
    ];
  }

  private projectShapes(shapes: GeometryArray): [Places, (query: number) => boolean] {
    const { min, max } = this.globe.indexes.data.summary;
    const bounds = shapes.bounds();
    const isNear = (row: number): boolean =>
      bounds[4 * row + 2] - bounds[4 * row] < 180 &&
      [0, 1].every(
        (axis) =>
          bounds[4 * row + axis] >= (min?.[axis] ?? NaN) - NEIGHBOURHOOD &&
          bounds[4 * row + 2 + axis] <= (max?.[axis] ?? NaN) + NEIGHBOURHOOD,
      );
    const projected = densified(
      shapes.take(Array.from({ length: shapes.length }, (_, row) => (isNear(row) ? row : -1))),
    );
    const { data } = projected;
    this.toPlane.apply(data.xy, 2);
    const isProjected = (row: number): boolean =>
      !projected.isEmptyAt(row) &&
      data.xy
        .subarray(2 * firstVertexOf(data, row), 2 * firstVertexOf(data, row + 1))
        .every(Number.isFinite);
    return [projected, isProjected];
  }
}

/** Whether the neighbours of a query at distance 0 are those that it meets, or the first `k` of them. */
function agree(found: Matches, meeting: Matches, query: number, k: number): boolean {
  const distances = found.measures.distance!;
  const [start, end] = [found.offsets[query], found.offsets[query + 1]];
  const first = meeting.offsets[query];
  const count = Math.min(k, meeting.offsets[query + 1] - first);
  if (start + count > end) return false;
  for (let at = 0; at < count; at++)
    if (distances[start + at] > 0 || found.ids[start + at] !== meeting.ids[first + at])
      return false;
  return start + count === end || distances[start + count] > 0;
}
