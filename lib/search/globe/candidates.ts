// What chords of the sphere tell about distances on WGS 84.
import { allocate } from '../../core/base/arrays.js';
import type { NeighborRows } from '../neighbors/types.js';
import { ECCENTRICITY, RADIUS } from './geodesic.js';
import { EARTH_RADIUS, metresToChord } from './sphere.js';

/** For one block, the position of each id as it was given. */
export type PositionsOf = (bytes: Uint8Array) => (id: number) => readonly number[];

/**
 * Bounds on a distance along the ellipsoid, as multiples of that along the sphere. They are the
 * radii of curvature going north at the equator and at a pole, widened to cover rounding.
 */
const LEAST = (RADIUS / EARTH_RADIUS) * (1 - ECCENTRICITY) * (1 - 1e-6);
const GREATEST = (RADIUS / EARTH_RADIUS / Math.sqrt(1 - ECCENTRICITY)) * (1 + 1e-6);

/** Covers the rounding of unit vectors, in metres. */
const SLACK = 1e-6;

/** Nothing beyond this chord is within `metres`. */
export function possibly(metres: number): number {
  return metresToChord(metres / LEAST + SLACK);
}

/** Chords such that all within the first are within `metres`, and none beyond the second. */
export function chordsAround(metres: number): [surely: number, possibly: number] {
  const surely = metresToChord(Math.max(0, metres / GREATEST - SLACK));
  return [Math.min(surely, Number.MAX_VALUE), Math.min(possibly(metres), Number.MAX_VALUE)];
}

/** So many of the nearest on the sphere nearly always show which `k` are nearest on the ellipsoid. */
export function moreThan(k: number): number {
  return k + 1 + Math.floor(Math.sqrt(k) / 2 + k / 40);
}

/** How many of some ascending chords could be among the `k` nearest on the ellipsoid. */
export function contenders(chords: Float64Array, start: number, count: number, k: number): number {
  const limit =
    count > k ? chords[start + k - 1] * (GREATEST / LEAST) + SLACK / EARTH_RADIUS : Infinity;
  while (count > 0 && (chords[start + count - 1] > limit || chords[start + count - 1] === Infinity))
    count--;
  return count;
}

/**
 * Whether an item at the `chord` of the last candidate, or beyond it, could beat one at `metres`.
 * Equal points come in order of id, so none beats those at 0.
 */
export function leavesDoubt(metres: number, chord: number): boolean {
  return chord < Infinity && metres > 0 && chord <= possibly(metres);
}

/** The positions of the first `count` ids, in `spare` if they fit. */
export function placesOf(
  ids: Uint32Array,
  count: number,
  positionOf: ReturnType<PositionsOf>,
  spare?: Float64Array,
): Float64Array {
  const places = spare && spare.length >= 2 * count ? spare : allocate(Float64Array, 2 * count);
  for (let at = 0; at < count; at++) {
    const position = positionOf(ids[at]);
    places[2 * at] = position[0];
    places[2 * at + 1] = position[1];
  }
  return places;
}

/** Copies those from `start` to `end` that are within `radius` to `at` on, and gives where they end. */
export function keepWithin(
  { ids, distances }: NeighborRows,
  start: number,
  end: number,
  radius: number,
  to: NeighborRows,
  at: number,
): number {
  for (let from = start; from < end; from++) {
    if (!(distances[from] <= radius)) continue;
    to.ids[at] = ids[from];
    to.distances[at++] = distances[from];
  }
  return at;
}

/** Drops those from `start` to `end` that are inside a chord. The other ids move down to `at`. */
export function settleSure(
  { ids, distances }: NeighborRows,
  start: number,
  end: number,
  chord: number,
  at: number,
): number {
  for (let from = start; from < end; from++) if (distances[from] >= chord) ids[at++] = ids[from];
  return at;
}
