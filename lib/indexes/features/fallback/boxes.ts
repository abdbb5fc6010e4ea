// Bounds on keys, which are squared distances: on the sphere, those of chords.
import { RADIANS_PER_DEGREE } from '../../../search/globe/sphere.js';
import type { Box } from '../boxes.js';

/** The boxes of one node: `width` minima and then as many maxima, for x and then for y. */
export interface Boxes {
  readonly bounds: ArrayLike<number>;
  readonly at: number;
  readonly width: number;
  /** How many lanes are in use. */
  readonly count: number;
}

export function boxIn({ bounds, at, width }: Boxes, lane: number): Box {
  const first = at + lane;
  return [
    bounds[first],
    bounds[first + 2 * width],
    bounds[first + width],
    bounds[first + 3 * width],
  ];
}

export function overlaps({ bounds, at, width }: Boxes, lane: number, box: Box): boolean {
  const first = at + lane;
  return (
    bounds[first] <= box[2] &&
    box[0] <= bounds[first + width] &&
    bounds[first + 2 * width] <= box[3] &&
    box[1] <= bounds[first + 3 * width]
  );
}

/** At most sin(z) / z, for this angle and all smaller ones. */
export function leastSinc(z: number): number {
  const y = z * z;
  return Math.max(0, 1 - y * (1 / 6 - y * (1 / 120 - y / 5040)));
}

/** At most the cosine of any latitude between these two. */
export function leastCosine(first: number, second: number): number {
  const z = Math.max(0, 90 - Math.max(Math.abs(first), Math.abs(second))) * RADIANS_PER_DEGREE;
  return z * leastSinc(z);
}

function leastChord(degrees: number): number {
  const z = degrees * RADIANS_PER_DEGREE;
  return z * leastSinc(z / 2);
}

/** Bounds the key between two boxes, by the haversine formula with each factor at its least. */
export function leastKey(a: Box, b: Box, round: boolean): number {
  const dx = Math.max(b[0] - a[2], a[0] - b[2], 0);
  const dy = Math.max(b[1] - a[3], a[1] - b[3], 0);
  if (!round) return dx * dx + dy * dy;
  const otherWay = Math.max(0, 360 - Math.max(b[2] - a[0], a[2] - b[0]));
  const east = leastChord(Math.min(dx, otherWay));
  const north = leastChord(dy);
  return north * north + leastCosine(a[1], a[3]) * leastCosine(b[1], b[3]) * east * east;
}

/** How far a search must still look. */
export class Reach {
  distance = 0;
  /** A little above the key of that distance, to cover the rounding of bounds. */
  key = 0;

  /** `chordOf` gives the longest chord that a distance may stand for. */
  constructor(
    private readonly chordOf: (distance: number) => number,
    distance: number,
  ) {
    this.set(distance);
  }

  /** A negative distance leaves nothing in reach. */
  set(distance: number): void {
    const chord = this.chordOf(distance);
    this.distance = distance;
    this.key = distance < 0 ? -1 : Math.min(Number.MAX_VALUE, chord * chord * (1 + 1e-6) + 1e-290);
  }
}

/** Visits the lanes whose key is within `reach`, which each visit may lower, least first. */
export function nearestFirst(
  count: number,
  keyOf: (lane: number) => number,
  reach: Reach,
  visit: (lane: number) => void,
): void {
  const keys: number[] = [];
  for (let lane = 0; lane < count; lane++) keys.push(keyOf(lane));
  for (;;) {
    let best = -1;
    for (let lane = 0, least = reach.key; lane < count; lane++)
      if (keys[lane] <= least) least = keys[(best = lane)];
    if (best < 0) return;
    keys[best] = NaN;
    visit(best);
  }
}
