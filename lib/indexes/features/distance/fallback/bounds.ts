// Lower bounds on keys. A key is a squared distance: on the globe, that of a chord, in radii of the equator.
import { ECCENTRICITY, FLATTENING, RADIUS } from '../../../../search/globe/geodesic.js';
import { RADIANS_PER_DEGREE } from '../../../../search/globe/sphere.js';
import { type Box, boxAround } from '../../boxes.js';
import { type Boxes, boxIn } from '../../fallback/boxes.js';
import type { Edge } from '../../fallback/layout.js';

/** Distances on the sphere are chords of the unit sphere, and those on the ellipsoid are metres. */
export type Ground = 'plane' | 'sphere' | 'ellipsoid';

/** The greatest radius of curvature, which is at the poles. */
export const POLAR_CURVATURE = RADIUS / (1 - FLATTENING);

/** At most sin(z) / z, for this angle and all smaller ones. */
export function leastSinc(z: number): number {
  const y = z * z;
  return Math.max(0, 1 - y * (1 / 6 - y * (1 / 120 - y / 5040)));
}

/** At most the distance from the axis at any latitude between these two. */
export function leastFromAxis(first: number, second: number, ground: Ground): number {
  const z = Math.max(0, 90 - Math.max(Math.abs(first), Math.abs(second))) * RADIANS_PER_DEGREE;
  const cosine = z * leastSinc(z);
  const bulge = ground === 'ellipsoid' ? ECCENTRICITY * (1 - cosine * cosine) : 0;
  return cosine * (1 + bulge * (0.5 + bulge * 0.375));
}

/**
 * At most a meridian's chord on the ellipsoid over that on the sphere, between two ranges of latitude.
 * That is a mean of the radius of curvature, which is convex in the squared sine of the latitude.
 */
export function leastMeridianScale(
  low: number,
  high: number,
  south: number,
  north: number,
): number {
  const middle = (Math.max(low + south, -high - north, 0) * RADIANS_PER_DEGREE) / 2;
  const half = (Math.max(north - low, high - south) * RADIANS_PER_DEGREE) / 2;
  const bulge = ECCENTRICITY * Math.max((middle * leastSinc(middle)) ** 2 - (half * half) / 3, 0);
  return (1 - ECCENTRICITY) * (1 + bulge * (1.5 + bulge * 1.875));
}

function leastChord(degrees: number): number {
  const z = degrees * RADIANS_PER_DEGREE;
  return z * leastSinc(z / 2);
}

/** Bounds the key between two boxes, by the haversine formula with each factor at its least. */
export function leastKey(a: Box, b: Box, ground: Ground): number {
  const dx = Math.max(b[0] - a[2], a[0] - b[2], 0);
  const dy = Math.max(b[1] - a[3], a[1] - b[3], 0);
  if (ground === 'plane') return dx * dx + dy * dy;
  const otherWay = Math.max(0, 360 - Math.max(b[2] - a[0], a[2] - b[0]));
  const east = leastChord(Math.min(dx, otherWay));
  const north =
    leastChord(dy) * (ground === 'ellipsoid' ? leastMeridianScale(a[1], a[3], b[1], b[3]) : 1);
  const fromAxis = leastFromAxis(a[1], a[3], ground) * leastFromAxis(b[1], b[3], ground);
  return north * north + fromAxis * east * east;
}

/** No geodesic bends less than one at a pole. The last term covers its rounding. */
function greatestChord(metres: number): number {
  const z = Math.min(metres / (2 * POLAR_CURVATURE), Math.PI / 2);
  return (2 / (1 - FLATTENING)) * Math.sin(z) + 2e-15;
}

/** How far a search must still look. */
export class Reach {
  distance = 0;
  /** A little above the key of that distance, to cover the rounding of bounds. */
  key = 0;

  constructor(
    private readonly ground: Ground,
    distance: number,
  ) {
    this.set(distance);
  }

  /** A negative distance leaves nothing in reach. */
  set(distance: number): void {
    const chord = this.ground === 'ellipsoid' ? greatestChord(distance) : distance;
    this.distance = distance;
    this.key = distance < 0 ? -1 : Math.min(Number.MAX_VALUE, chord * chord * (1 + 1e-6) + 1e-290);
  }
}

/** Visits the lanes whose key is within `reach`, which each visit may lower, least first. */
export function nearestFirst(
  count: number,
  keyOf: (lane: number) => number,
  reach: { readonly key: number },
  visit: (lane: number, key: number) => void,
): void {
  const keys: number[] = [];
  for (let lane = 0; lane < count; lane++) keys.push(keyOf(lane));
  for (;;) {
    let best = -1;
    let least = reach.key;
    for (let lane = count - 1; lane >= 0; lane--)
      if (keys[lane] <= least) least = keys[(best = lane)];
    if (best < 0) return;
    keys[best] = NaN;
    visit(best, least);
  }
}

/** Enters the lanes that may be within `reach` of a box, nearest first. */
export function enterNear(
  boxes: Boxes,
  box: Box,
  ground: Ground,
  reach: Reach,
  enter: (lane: number) => void,
): void {
  nearestFirst(boxes.count, (lane) => leastKey(box, boxIn(boxes, lane), ground), reach, enter);
}

/** The box of an edge, wider by `margin`. */
export function boxOf({ ax, ay, bx, by }: Edge, margin = 0): Box {
  return boxAround(
    Math.min(ax, bx) - margin,
    Math.min(ay, by) - margin,
    Math.max(ax, bx) + margin,
    Math.max(ay, by) + margin,
  );
}

export function sizeOf(box: Box): number {
  return Math.max(box[2] - box[0], box[3] - box[1]);
}
