import { invariant } from '../../../../core/base/errors.js';
import { orientation } from '../../../../geometry/orientation.js';
import {
  arrival,
  FLATTENING,
  geodesic,
  Parallel,
  RADIUS,
} from '../../../../search/globe/geodesic.js';
import {
  angle,
  COSINE,
  nearestWhole,
  RADIANS_PER_DEGREE,
  SINE,
  turn,
} from '../../../../search/globe/sphere.js';
import { between, type Edge, pieceOf } from '../../fallback/layout.js';
import { FANOUT } from '../../layout.js';
import {
  type Ground,
  leastFromAxis,
  leastMeridianScale,
  leastSinc,
  nearestFirst,
  POLAR_CURVATURE,
  Reach,
} from './bounds.js';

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

/** One of the eight equal pieces of the stretch of an edge that starts at a fraction and spans another. */
export function eighthOf(edge: Edge, start: number, span: number, lane: number): Edge {
  const each = span / FANOUT;
  return pieceOf(edge, start + lane * each, start + (lane + 1) * each);
}

/** A measure that grows with the distance to a point of an edge, and its derivatives by `t`. */
interface Sample {
  readonly value: number;
  readonly slope: number;
  readonly curvature: number;
}

const there = new Parallel();

/** Finds the points of edges that are nearest to one point. The steps are those of the native twin. */
export class Projector {
  private readonly parallel = new Parallel();

  constructor(
    private readonly ground: Ground,
    readonly x: number,
    readonly y: number,
  ) {
    if (ground === 'ellipsoid') this.parallel.set(y);
    if (ground !== 'sphere') return;
    turn(y);
    this.parallel.sine = angle[SINE];
    this.parallel.cosine = angle[COSINE];
  }

  /**
   * A bound on the key of an edge. On the globe, it is the distance in a plane whose axes have the
   * least scale that the haversine formula gives them anywhere along the edge.
   */
  leastKey({ ax, ay, bx, by }: Edge): number {
    const { ground } = this;
    const round = ground !== 'plane';
    const dx = bx - ax;
    const dy = by - ay;
    const x = ax - this.x - (round ? 360 * nearestWhole((ax - this.x + dx / 2) / 360) : 0);
    const y = ay - this.y;
    const weightX = round
      ? leastWeight(x, dx) * this.parallel.cosine * leastFromAxis(ay, by, ground)
      : 1;
    const scale =
      ground === 'ellipsoid'
        ? leastMeridianScale(this.y, this.y, Math.min(ay, by), Math.max(ay, by))
        : 1;
    const weightY = round ? leastWeight(y, dy) * scale * scale : 1;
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
    if (this.ground === 'plane') return this.onPlane(edge);
    if (extentOf(edge) <= SHORT_DEGREES) return this.onShort(edge);
    checkExtent(extentOf(edge));
    return this.subdivide(edge, 0, 1, new Reach(this.ground, limit), NO_FOOT);
  }

  liesOn({ ax, ay, bx, by }: Edge): boolean {
    const { x, y } = this;
    return (
      x >= Math.min(ax, bx) &&
      x <= Math.max(ax, bx) &&
      y >= Math.min(ay, by) &&
      y <= Math.max(ay, by) &&
      orientation(ax, ay, bx, by, x, y) === 0
    );
  }

  /** Newton's method, from the answer in a plane that is scaled to the latitude. */
  private onShort(edge: Edge): Foot {
    const onSphere = this.ground === 'sphere';
    const { cosine, scale } = this.parallel;
    const aspect = onSphere ? cosine : (cosine * (1 - FLATTENING)) / (scale * scale * scale);
    const x = edge.ax - this.x;
    let t = this.flatFraction(edge, x - 360 * nearestWhole(x / 360), aspect * aspect);
    let best = NO_FOOT;
    for (let steps = 0; steps < 8; steps++) {
      const { value, slope, curvature } = this.sample(edge, t);
      best = nearer(best, value, t);
      if (!(curvature > 0)) {
        for (const end of value > 0 && extentOf(edge) > 0 ? [0, 1] : [])
          best = nearer(best, this.sample(edge, end).value, end);
        break;
      }
      const next = Math.min(Math.max(t - slope / curvature, 0), 1);
      // The slope tells what a step would gain even where the curvature vanishes.
      if ((t - next) * slope <= 1e-13 * value + (onSphere ? 1e-28 : 1e-14)) break;
      t = next;
    }
    return { distance: (onSphere ? 2 : 1) * Math.sqrt(best.distance), t: best.t };
  }

  private sample(edge: Edge, t: number): Sample {
    return this.ground === 'sphere' ? this.haversine(edge, t) : this.squaredGeodesic(edge, t);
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

  private haversine({ ax, ay, bx, by }: Edge, t: number): Sample {
    const { sine, cosine } = this.parallel;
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

  /** Its curvature is that on a sphere, which is near enough to steer by. */
  private squaredGeodesic({ ax, ay, bx, by }: Edge, t: number): Sample {
    const { sine, cosine, scale } = there.set(between(ay, by, t));
    const metres = geodesic(this.parallel, there, between(ax, bx, t) - this.x);
    const u = (by - ay) * RADIANS_PER_DEGREE * (scale * scale * scale * POLAR_CURVATURE);
    const v = (bx - ax) * RADIANS_PER_DEGREE;
    const east = v * RADIUS * cosine;
    const ahead = east * arrival.east + u * arrival.north;
    const aside = east * arrival.north - u * arrival.east;
    const bend = v * sine * (east * arrival.north - 2 * u * arrival.east);
    return {
      value: metres * metres,
      slope: 2 * metres * ahead,
      curvature:
        2 * (ahead * ahead + metres * ((aside * aside * arrival.cotangent) / RADIUS + bend)),
    };
  }

  /** Branch and bound over fixed pieces of a long edge, so the answer does not depend on the bounds. */
  private subdivide(edge: Edge, start: number, span: number, reach: Reach, best: Foot): Foot {
    const each = span / FANOUT;
    const piece = (lane: number): Edge => eighthOf(edge, start, span, lane);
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
