// Edges on the globe are curved, so two may be nearest in their middles. The geodesic between such
// places is at right angles to both, and by Clairaut's relation few pairs of edges have one. Those
// that may are cut until they are short, and then searched by golden sections.
import { FLATTENING, Parallel } from '../../../../search/globe/geodesic.js';
import { angle, COSINE, RADIANS_PER_DEGREE, SINE, turn } from '../../../../search/globe/sphere.js';
import { between, type Edge } from '../../fallback/layout.js';
import { FANOUT } from '../../layout.js';
import {
  boxOf,
  type Ground,
  leastKey,
  nearestFirst,
  POLAR_CURVATURE,
  type Reach,
} from './bounds.js';
import {
  checkExtent,
  eighthOf,
  extentOf,
  type Foot,
  Projector,
  SHORT_DEGREES,
} from './projection.js';

/** In radians: less than a tenth of a millimetre. */
const NEGLIGIBLE_SAG = 1e-11;
const GOLDEN = 0.6180339887498949;
const GOLDEN_STEPS = 20;

/** Part of an edge, from a fraction of it and spanning another. */
interface Piece {
  readonly whole: Edge;
  readonly start: number;
  readonly span: number;
  readonly edge: Edge;
}

/** At least how far an edge strays from the geodesic between its ends, in radians. */
function sagOf({ ax, ay, bx, by }: Edge): number {
  const u = Math.abs(by - ay) * RADIANS_PER_DEGREE;
  const v = Math.abs(bx - ax) * RADIANS_PER_DEGREE;
  return (v * (v + 2 * u)) / 8;
}

const middle = new Parallel();

/** Bounds on the square of Clairaut's constant, for the geodesics at right angles to an edge. */
function clairautOf({ ax, ay, bx, by }: Edge, ground: Ground): [least: number, most: number] {
  const [u, v] = [by - ay, bx - ax];
  turn(ay + u / 2);
  const half = Math.abs(u) * (RADIANS_PER_DEGREE / 2);
  const change = 1.01 * half * (Math.abs(angle[SINE]) + half) + 1e-12;
  let [fromAxis, meridian, stretch] = [angle[COSINE], 1, 1e-12];
  if (ground === 'ellipsoid') {
    const { cosine, scale } = middle.set(ay + u / 2);
    fromAxis = cosine;
    meridian = (scale * scale * scale) / (1 - FLATTENING);
    stretch += 0.011 * half;
  }
  const at = (sign: number): number => {
    const radius = Math.max(fromAxis + sign * change, 0);
    const north = (meridian + sign * stretch) * u;
    const east = radius * v;
    return (radius * radius * north * north) / (north * north + east * east + 1e-300);
  };
  return [at(-1), at(1)];
}

/** Offers places, as fractions of both edges, among which is any nearest pair in their middles. */
export function betweenMiddles(
  ownEdge: Edge,
  queryEdge: Edge,
  ground: Ground,
  reach: Reach,
  offer: (distance: number, t: number, queryT: number) => void,
): void {
  const from = (x: number, y: number, edge: Edge): Foot =>
    new Projector(ground, x, y).project(edge, Infinity);

  const betweenShort = (own: Piece, query: Piece): void => {
    const [a, b] = [query.edge, own.edge];
    const feet = [
      from(a.ax, a.ay, b),
      from(a.bx, a.by, b),
      from(b.ax, b.ay, a),
      from(b.bx, b.by, a),
    ];
    // The middles are nearer than the ends by no more than twice the sag.
    const margin = 2 * (sagOf(a) + sagOf(b)) * (ground === 'ellipsoid' ? POLAR_CURVATURE : 1);
    if (!feet.some(({ distance }) => distance <= reach.distance + margin)) return;
    const measure = (t: number): number => {
      const foot = from(between(a.ax, a.bx, t), between(a.ay, a.by, t), b);
      offer(foot.distance, own.start + foot.t * own.span, query.start + t * query.span);
      return foot.distance;
    };
    let [behind, inner, ahead] = [0, GOLDEN, 1];
    let least = measure(inner);
    for (let step = 0; step < GOLDEN_STEPS; step++) {
      const trial = ahead + GOLDEN * (behind - ahead);
      const distance = measure(trial);
      if (distance < least) [ahead, inner, least] = [inner, trial, distance];
      else [behind, ahead] = [ahead, trial];
    }
  };

  const betweenPieces = (own: Piece, query: Piece): void => {
    // Only a meridian leaves a parallel at right angles, and then the ends are just as near.
    if (own.edge.ay === own.edge.by || query.edge.ay === query.edge.by) return;
    const [ownLeast, ownMost] = clairautOf(own.edge, ground);
    const [queryLeast, queryMost] = clairautOf(query.edge, ground);
    if (!(ownLeast <= queryMost && queryLeast <= ownMost)) return;
    const ownExtent = extentOf(own.whole) * own.span;
    const queryExtent = extentOf(query.whole) * query.span;
    if (Math.max(ownExtent, queryExtent) <= SHORT_DEGREES) return betweenShort(own, query);
    const cutsOwn = ownExtent >= queryExtent;
    const { whole, start, span } = cutsOwn ? own : query;
    const other = boxOf((cutsOwn ? query : own).edge);
    const keyOf = (lane: number): number =>
      leastKey(boxOf(eighthOf(whole, start, span, lane), 1e-12), other, ground);
    nearestFirst(FANOUT, keyOf, reach, (lane) => {
      const each = span / FANOUT;
      const edge = eighthOf(whole, start, span, lane);
      const piece = { whole, start: start + lane * each, span: each, edge };
      betweenPieces(cutsOwn ? piece : own, cutsOwn ? query : piece);
    });
  };

  if (!(sagOf(ownEdge) + sagOf(queryEdge) > NEGLIGIBLE_SAG)) return;
  if (!(leastKey(boxOf(ownEdge), boxOf(queryEdge), ground) <= reach.key)) return;
  checkExtent(Math.max(extentOf(ownEdge), extentOf(queryEdge)));
  const pieceOf = (edge: Edge): Piece => ({ whole: edge, start: 0, span: 1, edge });
  betweenPieces(pieceOf(ownEdge), pieceOf(queryEdge));
}
