import { invariant } from '../../../core/base/errors.js';
import { orientation } from '../../../geometry/orientation.js';
import {
  angle,
  COSINE,
  nearestWhole,
  RADIANS_PER_DEGREE,
  SINE,
  turn,
} from '../../../search/globe/sphere.js';
import { FANOUT } from '../layout.js';
import { leastCosine, leastSinc, nearestFirst, Reach } from './boxes.js';
import { between, type Edge, pieceOf } from './layout.js';

/** Along an edge of at most this extent, a second minimum of distance is too shallow to matter. */
export const SHORT_DEGREES = 1;

export function extentOf({ ax, ay, bx, by }: Edge): number {
  return Math.max(Math.abs(bx - ax), Math.abs(by - ay));
}

/** Damaged bytes could make the cutting of an edge go on without end. */
export function checkExtent(extent: number): void {
  invariant(extent <= 2000, 'its coordinates are in range');
}

/** A point of an edge, as the fraction of the way along it, and how far it is. */
export interface Foot {
  readonly distance: number;
  readonly t: number;
}

export const NO_FOOT: Foot = { distance: Infinity, t: 0 };

export function nearer(best: Foot, distance: number, t: number): Foot {
  return distance < best.distance || (distance === best.distance && t < best.t)
    ? { distance, t }
    : best;
}

interface Haversine {
  readonly value: number;
  readonly slope: number;
  readonly curvature: number;
}

/** What searches must know of the surface that they measure on. */
export interface Ground {
  readonly round: boolean;
  /** At least the distance that a radian stands for. */
  readonly unit: number;
  /** The longest chord, or length in the plane, that a distance may stand for. */
  readonly chordOf: (distance: number) => number;
  projectorAt(x: number, y: number): Projector;
}

function groundOf(round: boolean): Ground {
  const ground: Ground = {
    round,
    unit: 1,
    chordOf: (distance) => distance,
    projectorAt: (x, y) => new Projector(ground, x, y),
  };
  return ground;
}

export const PLANE = groundOf(false);
export const SPHERE = groundOf(true);

/** Finds the points of edges that are nearest to one point. The steps are those of the native twin. */
export class Projector {
  private readonly sine: number = 0;
  private readonly cosine: number = 1;

  constructor(
    private readonly ground: Ground,
    protected readonly x: number,
    protected readonly y: number,
  ) {
    if (!ground.round) return;
    turn(y);
    this.sine = angle[SINE];
    this.cosine = angle[COSINE];
  }

  /**
   * A bound on the key of an edge. On the sphere, it is the distance in a plane whose axes have the
   * least scale that the haversine formula gives them anywhere along the edge.
   */
  leastKey({ ax, ay, bx, by }: Edge): number {
    const { round } = this.ground;
    const dx = bx - ax;
    const dy = by - ay;
    const x = ax - this.x - (round ? 360 * nearestWhole((ax - this.x + dx / 2) / 360) : 0);
    const y = ay - this.y;
    const weightX = round ? leastWeight(x, dx) * this.cosine * leastCosine(ay, by) : 1;
    const weightY = round ? leastWeight(y, dy) : 1;
    const squared = weightX * dx * dx + weightY * dy * dy + 1e-300;
    const back = Math.min(Math.max((weightX * x * dx + weightY * y * dy) / squared, -1), 0);
    const east = x - back * dx;
    const north = y - back * dy;
    const slack = 1e-22 * (round ? 1 : x * x + y * y + squared);
    return weightX * east * east + weightY * north * north - slack;
  }

  /** Exact if it is within `limit`. */
  project(edge: Edge, limit: number): Foot {
    if (this.liesOn(edge)) return { distance: 0, t: this.flatFraction(edge, edge.ax - this.x, 1) };
    if (!this.ground.round) return this.onPlane(edge);
    if (extentOf(edge) <= SHORT_DEGREES) return this.onShort(edge);
    checkExtent(extentOf(edge));
    return this.subdivide(edge, 0, 1, new Reach(this.ground.chordOf, limit), NO_FOOT);
  }

  /** Newton's method on the haversine, from the answer in a plane that is scaled to the latitude. */
  protected onShort(edge: Edge): Foot {
    const x = edge.ax - this.x;
    let t = this.flatFraction(edge, x - 360 * nearestWhole(x / 360), this.cosine * this.cosine);
    let best = NO_FOOT;
    for (let steps = 0; steps < 8; steps++) {
      const { value, slope, curvature } = this.haversine(edge, t);
      best = nearer(best, value, t);
      if (!(curvature > 0)) {
        for (const end of [0, 1]) best = nearer(best, this.haversine(edge, end).value, end);
        break;
      }
      const next = Math.min(Math.max(t - slope / curvature, 0), 1);
      if ((next - t) * (next - t) * curvature <= 1e-13 * value + 1e-28) break;
      t = next;
    }
    return { distance: 2 * Math.sqrt(best.distance), t: best.t };
  }

  private liesOn({ ax, ay, bx, by }: Edge): boolean {
    const { x, y } = this;
    return (
      x >= Math.min(ax, bx) &&
      x <= Math.max(ax, bx) &&
      y >= Math.min(ay, by) &&
      y <= Math.max(ay, by) &&
      orientation(ax, ay, bx, by, x, y) === 0
    );
  }

  /** `x` is that of the edge's start, seen from the point. */
  private flatFraction({ ax, ay, bx, by }: Edge, x: number, weightX: number): number {
    const dx = bx - ax;
    const dy = by - ay;
    const t = -(weightX * x * dx + (ay - this.y) * dy) / (weightX * dx * dx + dy * dy);
    return t > 0 ? Math.min(t, 1) : 0;
  }

  private onPlane(edge: Edge): Foot {
    const { ax, ay, bx, by } = edge;
    const t = this.flatFraction(edge, ax - this.x, 1);
    const x = t === 1 ? bx - this.x : ax - this.x + t * (bx - ax);
    const y = t === 1 ? by - this.y : ay - this.y + t * (by - ay);
    return { distance: Math.sqrt(x * x + y * y), t };
  }

  /** The haversine of the angle to a point of the edge, and its derivatives by `t`. */
  private haversine({ ax, ay, bx, by }: Edge, t: number): Haversine {
    const { sine, cosine } = this;
    const u = (by - ay) * RADIANS_PER_DEGREE;
    const v = (bx - ax) * RADIANS_PER_DEGREE;
    turn((between(ay, by, t) - this.y) / 2);
    const havY = angle[SINE] * angle[SINE];
    const sinY = 2 * angle[SINE] * angle[COSINE];
    turn((between(ax, bx, t) - this.x) / 2);
    const havX = angle[SINE] * angle[SINE];
    const sinX = 2 * angle[SINE] * angle[COSINE];
    const cosY = 1 - 2 * havY;
    const cosX = 1 - 2 * havX;
    // Those of the latitude there, times the cosine of the point's own.
    const cosAt = cosine * Math.max(cosine * cosY - sine * sinY, 0);
    const sinAt = cosine * (sine * cosY + cosine * sinY);
    return {
      value: havY + cosAt * havX,
      slope: u * (sinY / 2 - sinAt * havX) + (v * cosAt * sinX) / 2,
      curvature:
        u * u * (cosY / 2 - cosAt * havX) - u * v * sinAt * sinX + (v * v * cosAt * cosX) / 2,
    };
  }

  /** Branch and bound over fixed pieces of a long edge, so the answer does not depend on the bounds. */
  private subdivide(edge: Edge, start: number, span: number, reach: Reach, best: Foot): Foot {
    const each = span / FANOUT;
    const piece = (lane: number): Edge =>
      pieceOf(edge, start + lane * each, start + (lane + 1) * each);
    nearestFirst(
      FANOUT,
      (lane) => this.leastKey(piece(lane)),
      reach,
      (lane) => {
        const from = start + lane * each;
        if (extentOf(edge) * each > SHORT_DEGREES) {
          best = this.subdivide(edge, from, each, reach, best);
          return;
        }
        const { distance, t } = this.onShort(piece(lane));
        best = nearer(best, distance, from + t * each);
        if (best.distance < reach.distance) reach.set(best.distance);
      },
    );
    return best;
  }
}

function leastWeight(start: number, run: number): number {
  const widest = Math.max(Math.abs(start), Math.abs(start + run));
  return (leastSinc((widest * RADIANS_PER_DEGREE) / 2) * RADIANS_PER_DEGREE) ** 2;
}
