import { dot } from '../../geometry/arithmetic.js';
import { Aabb, type Point } from '../../geometry/index.js';
import type { LinkSphere } from '../../robot/model.js';
import { assign, type Center, distanceBetween, placeCenters } from './centers.js';
import { cutUp, type Piece, ROUNDING_SHARE } from './pieces.js';
import type { Solid } from './solids.js';

const PIECES_PER_SPHERE = 32;
/** A piece is cut again while it would add more than this share of the overhang or of a first piece. */
const TOLERANCE = 0.02;

/** Of each piece, the vertices that reach farthest towards the corners of its box. */
function samplesOf(pieces: readonly Piece[]): Point[] {
  const diagonals = Aabb.fromCenterSize([0, 0, 0], 2).corners();
  const samples = new Map<string, Point>();
  for (const { vertices } of pieces) {
    for (const way of diagonals) {
      const sample = vertices.reduce((a, b) => (dot(b, way) > dot(a, way) ? b : a));
      samples.set(Float32Array.from(sample).join(), sample);
    }
  }
  return [...samples.values()];
}

function radiusAround({ vertices }: Piece, center: Point): number {
  return vertices.reduce((most, vertex) => Math.max(most, distanceBetween(vertex, center)), 0);
}

/** Grows spheres at the centres until each piece, or each of its parts, is wholly inside one. */
function radiiFor(centers: readonly Center[], pieces: readonly Piece[], least: number): number[] {
  const radii = centers.map(() => 0);
  const left = [...pieces];
  const grain = pieces.reduce((most, { size }) => Math.max(most, size), 0);
  let unavoidable = least;
  const isWasteful = (overhang: number): boolean =>
    overhang > unavoidable + TOLERANCE * Math.max(unavoidable, grain);
  for (let piece; (piece = left.pop());) {
    const needed: number[] = [];
    for (const { point } of centers) needed.push(radiusAround(piece, point));
    if (needed.some((radius, at) => radius < radii[at])) continue;
    const overhangs = needed.map((radius, at) => radius + centers[at].height);
    const overhang = Math.min(...overhangs);
    const rounding = ROUNDING_SHARE * piece.reach;
    if (isWasteful(overhang))
      unavoidable = Math.max(unavoidable, assign(piece.vertices, centers).worst);
    if (isWasteful(overhang) && piece.size > rounding) {
      left.push(...piece.split());
    } else {
      const owner = overhangs.indexOf(overhang);
      radii[owner] = needed[owner] * (1 + ROUNDING_SHARE) + rounding;
    }
  }
  return radii;
}

/** Up to `count` spheres that hold every point of the solids, and a bound on how far they stand out. */
export function coverWithSpheres(
  solids: readonly Solid[],
  count: number,
): { spheres: LinkSphere[]; overhang: number } {
  if (solids.length === 0) return { spheres: [], overhang: 0 };
  const pieces = cutUp(solids, PIECES_PER_SPHERE * Math.max(count, 4));
  const samples = samplesOf(pieces);
  const centers = placeCenters(samples, count, (point) =>
    solids.reduce((least, solid) => Math.min(least, solid.signedDistance(point)), Infinity),
  );
  const radii = radiiFor(centers, pieces, assign(samples, centers).worst);
  const used = centers
    .map((center, at) => ({ ...center, radius: radii[at] }))
    .filter(({ radius }) => radius > 0);
  return {
    spheres: used.map(({ point, radius }) => ({ center: point.map((value) => value + 0), radius })),
    overhang: Math.max(0, ...used.map(({ radius, height }) => radius + height)),
  };
}
