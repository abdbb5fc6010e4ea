// Answers on an ellipsoid for the indexes of points: the sphere finds candidates, and geodesics settle them.
import type { Backend } from '../../core/backend/backend.js';
import type { Coordinates } from '../../core/base/arrays.js';
import { NO_ID } from '../../core/base/limits.js';
import { HitList } from '../../core/buffers/hit-list.js';
import { type Answer, hitsOf, input } from '../../core/buffers/scratch.js';
import { writePosition } from '../../core/input/query.js';
import type { PointLike } from '../../core/input/rows.js';
import { type NeighborKernel, type NeighborSearches, refine } from '../neighbors/kernel.js';
import type { Space } from '../neighbors/space.js';
import { type Earth, scalesOf } from './earth.js';
import { badPosition, globe, isPosition } from './globe.js';
import { chordToMetres, metresToChord, writeUnitVector } from './sphere.js';

/** For one block, the position of each id as it was given. */
export type PositionsOf = (bytes: Uint8Array) => (id: number) => readonly number[];

/** In the scratch input, a query's own longitude and latitude follow its unit vector. */
const GIVEN = 3;
/** Covers the rounding of unit vectors, in metres. */
const SLACK = 1e-6;

/** The positions that a batch's unit vectors were made from. */
const givenFor = new WeakMap<Coordinates, Coordinates>();

function completeQuery(): void {
  writeUnitVector(input[GIVEN], input[GIVEN + 1], input, 0);
}

/** The space of a kernel from `onEllipsoid`, which takes unit vectors and works in metres. */
export const geodesicSpace: Space = {
  writeQuery(query: PointLike) {
    writePosition(query, 'query', Number.MAX_VALUE, GIVEN);
    if (!isPosition(input[GIVEN], input[GIVEN + 1]))
      throw badPosition('query', input[GIVEN], input[GIVEN + 1]);
    completeQuery();
  },
  readQueries: (queries) => globe.readQueries(queries),
  toKernelPoints(positions: Coordinates, backend: Backend) {
    const points = globe.toKernelPoints(positions, backend);
    givenFor.set(points, positions);
    return points;
  },
  toKernelRadius: (metres) => metres,
  // An exact answer satisfies any.
  toKernelEpsilon: () => 0,
  fromKernelDistances() {},
};

/** Chords such that all within the first are within `metres` on the ellipsoid, and none beyond the second. */
export function chordsAround(earth: Earth, metres: number): [surely: number, possibly: number] {
  const { least, greatest } = scalesOf(earth);
  const chordOf = (arc: number): number => Math.min(metresToChord(arc), Number.MAX_VALUE);
  return [chordOf(Math.max(0, metres / greatest - SLACK)), chordOf(metres / least + SLACK)];
}

const settled = new HitList();

/** Makes a kernel over unit vectors give the order, the radii and the distances of an ellipsoid. */
export function onEllipsoid<Kernel extends NeighborKernel>(
  kernel: Kernel,
  earth: Earth,
  positionsOf: PositionsOf,
): Kernel {
  const { greatest } = scalesOf(earth);
  const possibly = (metres: number): number => chordsAround(earth, metres)[1];

  /** The scratch query's distance to each id. */
  const measurer = (bytes: Uint8Array): ((id: number) => number) => {
    const positionOf = positionsOf(bytes);
    return (id) => {
      const [longitude, latitude] = positionOf(id);
      return earth.geodesic(input[GIVEN], input[GIVEN + 1], longitude, latitude).metres;
    };
  };

  /** Appends to `settled`, in order, up to `most` items within `radius` of the scratch query. */
  const settle = (bytes: Uint8Array, radius: number, most: number, mask?: Uint8Array): void => {
    const metresTo = measurer(bytes);
    const { count, ids } = hitsOf(kernel.within(bytes, possibly(radius), false));
    const found: { id: number; distance: number }[] = [];
    for (const id of ids.subarray(0, count)) {
      const distance = mask?.[id] === 0 ? NaN : metresTo(id);
      if (distance <= radius) found.push({ id, distance });
    }
    found.sort((a, b) => a.distance - b.distance || a.id - b.id);
    for (const { id, distance } of found.slice(0, most)) settled.push(id, distance);
  };

  /** How far the `k` nearest may be, given the chord to the last of them on the sphere. */
  const reachOf = (chord: number, maxDistance: number): number =>
    Math.min(maxDistance, chord === Infinity ? chord : (chordToMetres(chord) + SLACK) * greatest);

  const answer = (bytes: Uint8Array, radius: number, most: number): Answer => {
    settled.clear();
    if (most > 0) settle(bytes, radius, most);
    return settled.answer();
  };

  const kNearest = (bytes: Uint8Array, k: number, maxDistance = Infinity): Answer => {
    const { count, distances } = hitsOf(kernel.kNearest(bytes, k, possibly(maxDistance), 0));
    return answer(bytes, reachOf(count === k ? distances[k - 1] : Infinity, maxDistance), k);
  };

  const loadQuery = (queries: Coordinates, row: number): void => {
    const given = givenFor.get(queries) as Coordinates;
    input[GIVEN] = given[2 * row];
    input[GIVEN + 1] = given[2 * row + 1];
    completeQuery();
  };

  // Batches never go to the background, so async ones run in turns, as on the js backend.
  const refined: NeighborSearches = {
    nearest: (bytes, maxDistance) => kNearest(bytes, 1, maxDistance),
    kNearest,
    within: (bytes, radius) => answer(bytes, radius, Infinity),

    countWithin(bytes, radius) {
      const [inner, outer] = chordsAround(earth, radius);
      const metresTo = measurer(bytes);
      const { count, ids, distances } = hitsOf(kernel.within(bytes, outer, false));
      let within = 0;
      for (let at = 0; at < count; at++)
        if (distances[at] < inner || metresTo(ids[at]) <= radius) within++;
      return within;
    },

    kNearestBatch(bytes, queries, maxDistance, mask, threads, k, _epsilon, ids, distances) {
      void kernel.kNearestBatch(
        bytes,
        queries,
        possibly(maxDistance),
        mask,
        threads,
        k,
        0,
        ids,
        distances,
        false,
      );
      for (let row = 0, start = 0; start < ids.length; row++, start += k) {
        loadQuery(queries, row);
        settled.clear();
        settle(bytes, reachOf(distances[start + k - 1], maxDistance), k, mask);
        for (let at = 0; at < k; at++) {
          ids[start + at] = at < settled.count ? settled.ids[at] : NO_ID;
          distances[start + at] = at < settled.count ? settled.distances[at] : Infinity;
        }
      }
    },

    withinBatch(bytes, queries, radius, mask, _threads, _sorted, allocate) {
      const settleRow = (row: number): void => {
        loadQuery(queries, row);
        settle(bytes, radius, Infinity, mask);
      };
      return settled.gather(queries.length / 3, settleRow, allocate);
    },
  };
  return refine(kernel, refined);
}
