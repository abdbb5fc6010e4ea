import { orientation, wholeNumbers } from '../../../../geometry/orientation.js';
import { type Box, BOX_LIMIT } from '../../boxes.js';
import type { Edge } from '../../fallback/layout.js';

/** Covers the rounding of a difference of two products of determinants. */
const ERROR_SHARE = 8 * Number.EPSILON;
/** Covers products that underflow. */
const ERROR_FLOOR = 1e-300;

export function boxOfEdge({ ax, ay, bx, by }: Edge): Box {
  return [Math.min(ax, bx), Math.min(ay, by), Math.max(ax, bx), Math.max(ay, by)];
}

/** As `orientation`: 1 if the point is left of the line, -1 if it is right of it, and 0 if it is on it. */
export function sideOfLine({ ax, ay, bx, by }: Edge, x: number, y: number): number {
  return orientation(ax, ay, bx, by, x, y);
}

export function reversed({ ax, ay, bx, by }: Edge): Edge {
  return { ax: bx, ay: by, bx: ax, by: ay };
}

export function sameEdge(a: Edge, b: Edge): boolean {
  return a.ax === b.ax && a.ay === b.ay && a.bx === b.bx && a.by === b.by;
}

/** The determinant of `orientation`, and the sum of the magnitudes of its two products. */
function estimate({ ax, ay, bx, by }: Edge, x: number, y: number): { value: number; size: number } {
  const [left, right] = [(ax - x) * (by - y), (ay - y) * (bx - x)];
  return { value: left - right, size: Math.abs(left) + Math.abs(right) + ERROR_FLOOR };
}

/**
 * With p and q the ends of `a`, and f and g the determinants of `line` and `b`, f at the crossing is
 * (g(p) f(q) - g(q) f(p)) / (g(p) - g(q)), whose divisor has the sign of g(p).
 */
function sideOfCrossing(a: Edge, b: Edge, line: Edge): number {
  const divisor = sideOfLine(b, a.ax, a.ay);
  const [gp, gq] = [estimate(b, a.ax, a.ay), estimate(b, a.bx, a.by)];
  const [fp, fq] = [estimate(line, a.ax, a.ay), estimate(line, a.bx, a.by)];
  const value = gp.value * fq.value - gq.value * fp.value;
  if (Math.abs(value) > ERROR_SHARE * (gp.size * fq.size + gq.size * fp.size) + ERROR_FLOOR)
    return value > 0 ? divisor : -divisor;
  const whole = wholeNumbers([a, b, line].flatMap(({ ax, ay, bx, by }) => [ax, ay, bx, by]));
  const [p, q, g, f] = [0, 2, 4, 8];
  const determinant = (edge: number, point: number): bigint =>
    (whole[edge] - whole[point]) * (whole[edge + 3] - whole[point + 1]) -
    (whole[edge + 1] - whole[point + 1]) * (whole[edge + 2] - whole[point]);
  const exact = determinant(g, p) * determinant(f, q) - determinant(g, q) * determinant(f, p);
  return exact > 0n ? divisor : exact < 0n ? -divisor : 0;
}

/**
 * A place where outlines meet: a vertex, or the crossing of two edges. A crossing is never computed,
 * since doubles cannot hold it. Each question about it is put to the ends of its edges instead.
 */
export class Node {
  private constructor(
    /** A box around it. */
    readonly box: Box,
    private readonly edges?: readonly [Edge, Edge],
  ) {}

  static vertex(x: number, y: number): Node {
    return new Node([x, y, x, y]);
  }

  /** Each edge must have its ends strictly on both sides of the other. */
  static crossing(a: Edge, b: Edge): Node {
    return new Node(sharedBox(boxOfEdge(a), boxOfEdge(b)), [a, b]);
  }

  /** The sign of its x less this one. */
  compareX(x: number): number {
    const { box } = this;
    if (x < box[0]) return 1;
    if (x > box[2]) return -1;
    return box[0] === box[2] ? 0 : this.sideOf({ ax: x, ay: 1, bx: x, by: 0 });
  }

  compareY(y: number): number {
    const { box } = this;
    if (y < box[1]) return 1;
    if (y > box[3]) return -1;
    return box[1] === box[3] ? 0 : this.sideOf({ ax: 0, ay: y, bx: 1, by: y });
  }

  sideOf(line: Edge): number {
    const { edges, box } = this;
    if (edges === undefined) return sideOfLine(line, box[0], box[1]);
    const isOwn = edges.some((own) => sameEdge(own, line) || sameEdge(reversed(own), line));
    return isOwn ? 0 : sideOfCrossing(...edges, line);
  }
}

export function sharedBox(a: Box, b: Box): Box {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
}

export function boxesMeet(a: Box, b: Box): boolean {
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}

/** A stored box, with infinity for each bound that was clamped. */
export function unclamped([minX, minY, maxX, maxY]: Box): Box {
  const low = (bound: number): number => (bound > -BOX_LIMIT ? bound : -Infinity);
  const high = (bound: number): number => (bound < BOX_LIMIT ? bound : Infinity);
  return [low(minX), low(minY), high(maxX), high(maxY)];
}
