// All that lies around one node: the rays of the edges that leave it, and the sectors between them.
//
// A ray cast north tells which rings hold the sector just east of north. From there the rays are
// passed clockwise, and each one turns its own ring on or off. So winding does not matter, and a
// shape is the union of its parts.
import { type Box, boxAround } from '../../boxes.js';
import { Chain, type Edge } from '../../fallback/layout.js';
import { HOLDS_NORTH_POLE, HOLE, LINE } from '../../layout.js';
import { type Node, reversed, sideOfLine } from './node.js';
import { forEachEdgeNear, holdsPole, type Operand, shellOf } from './operand.js';
import {
  A_OUTSIDE,
  B_OUTSIDE,
  INTERIORS_MEET,
  INTERIORS_SHARE_AREA,
  INTERIORS_SHARE_LENGTH,
  MEET,
} from './predicate.js';

/**
 * An edge of a ring of A runs inside B's area with the same on both its sides, as where two of A's
 * polygons adjoin or overlap. What it hides shows only where A's rings meet one another.
 */
export const SEAM_IN_A = 64;
export const SEAM_IN_B = 128;

type Location = 'exterior' | 'boundary' | 'interior';

interface Ring {
  readonly shell: number;
  readonly isHole: boolean;
  holds: boolean;
}

/** The direction of an edge whose line passes through the node. */
interface Ray {
  readonly edge: Edge;
  readonly ring: Ring | undefined;
  readonly shape: Shape;
  /** Whether it comes in the second half of the turn, after south and up to north. */
  readonly isLate: boolean;
}

/** Negative if `b` comes later, and 0 if they coincide. */
function compareRays(a: Ray, b: Ray): number {
  if (a.isLate !== b.isLate) return a.isLate ? 1 : -1;
  return sideOfLine(a.edge, b.edge.bx, b.edge.by);
}

/** What one operand has at the node. */
class Shape {
  readonly rays: Ray[] = [];
  /** Whether its area has the current sector. */
  inside: boolean;
  /** Of the rays last passed: whether its area is on both their sides, and whether they are a seam. */
  inArea = false;
  isSeam = false;

  /** Those that pass through the node or around it. */
  private readonly rings: Ring[] = [];
  private onRing = false;
  private onLine = false;
  private isSurrounded: boolean;

  constructor(
    private readonly node: Node,
    operand: Operand,
  ) {
    const { layout } = operand;
    const around = boxAround(...node.box);
    const northward: Box = [around[0], around[1], around[2], Infinity];
    operand.forEachOverlapping(around, ({ part }) => {
      const chain = new Chain(layout, part);
      if (layout.role(part) === LINE) {
        forEachEdgeNear(chain, around, (edge) => {
          if (this.examine(edge, undefined)) this.onLine = true;
        });
        return;
      }
      const ring = {
        shell: shellOf(layout, part),
        isHole: layout.role(part) === HOLE,
        holds: holdsPole(layout, part, HOLDS_NORTH_POLE),
      };
      forEachEdgeNear(chain, northward, (edge) => {
        if (this.examine(edge, ring)) this.onRing = true;
      });
      this.rings.push(ring);
    });
    this.isSurrounded = this.inside = this.holdsSector();
  }

  /** Whether the node is in the interior is known once all rays have been passed. */
  get atNode(): Location {
    if (this.isSurrounded) return 'interior';
    // By the rule of OGC, a point at which an odd number of lines end is their boundary.
    if (this.onRing || this.rays.length % 2 === 1) return 'boundary';
    return this.onLine ? 'interior' : 'exterior';
  }

  get inSector(): Location {
    return this.inside ? 'interior' : 'exterior';
  }

  /** Moves to the next sector over rays that coincide, and tells what it has along them. */
  pass(rays: readonly Ray[]): Location {
    const own = rays.filter(({ shape }) => shape === this);
    const onRing = own.some(({ ring }) => ring !== undefined);
    const before = this.inside;
    for (const { ring } of own) if (ring !== undefined) ring.holds = !ring.holds;
    if (onRing) this.inside = this.holdsSector();
    this.isSurrounded &&= this.inside;
    this.inArea = before && this.inside;
    this.isSeam = onRing && before === this.inside;
    if (this.inArea) return 'interior';
    return onRing ? 'boundary' : own.length > 0 ? 'interior' : 'exterior';
  }

  private holdsSector(): boolean {
    const { rings } = this;
    return rings.some(
      ({ holds, isHole, shell }) =>
        holds &&
        !isHole &&
        !rings.some((hole) => hole.holds && hole.isHole && hole.shell === shell),
    );
  }

  /** Tells whether the edge passes through the node. */
  private examine(edge: Edge, ring: Ring | undefined): boolean {
    const { node } = this;
    const [fromX, toX] = [node.compareX(edge.ax), node.compareX(edge.bx)];
    if (fromX * toX > 0) return false;
    const [fromY, toY] = [node.compareY(edge.ay), node.compareY(edge.by)];
    if (fromY > 0 && toY > 0) return false;
    const side = fromY < 0 && toY < 0 ? undefined : node.sideOf(edge);
    if (side !== 0) {
      // A vertex due north counts as west of the cast.
      const spans = fromX >= 0 !== toX >= 0;
      if (ring !== undefined && spans && (side === undefined || side < 0 === edge.ax < edge.bx))
        ring.holds = !ring.holds;
      return false;
    }
    if (fromX !== 0 || fromY !== 0) this.addRay(reversed(edge), ring);
    if (toX !== 0 || toY !== 0) this.addRay(edge, ring);
    return true;
  }

  private addRay(edge: Edge, ring: Ring | undefined): void {
    const isLate = edge.bx === edge.ax ? edge.by > edge.ay : edge.bx < edge.ax;
    this.rays.push({ edge, ring, shape: this, isLate });
  }
}

function factsOf(a: Location, b: Location, ofInteriors: number): number {
  if (a === 'exterior') return b === 'exterior' ? 0 : B_OUTSIDE;
  if (b === 'exterior') return A_OUTSIDE;
  return a === 'interior' && b === 'interior' ? MEET | ofInteriors : MEET;
}

function factsOfSector(a: Shape, b: Shape): number {
  const shared = INTERIORS_MEET | INTERIORS_SHARE_LENGTH | INTERIORS_SHARE_AREA;
  return factsOf(a.inSector, b.inSector, shared);
}

/** Whether the sector between two rays lies beyond the north (1) or south (-1) pole. */
function leavesTheMap(from: Ray, to: Ray, pole: number): boolean {
  const isLevel = from.edge.ay === from.edge.by && to.edge.ay === to.edge.by;
  return pole !== 0 && isLevel && from.isLate === pole > 0 && to.isLate !== from.isLate;
}

export function factsAt(node: Node, first: Operand, second: Operand): number {
  const [a, b] = [new Shape(node, first), new Shape(node, second)];
  const rays = [...a.rays, ...b.rays].sort(compareRays);
  const pole = first.layout.isRound ? Number(node.box[1] === 90) - Number(node.box[3] === -90) : 0;
  let facts = rays.length === 0 ? factsOfSector(a, b) : 0;
  for (let at = 0, end = 1; at < rays.length; at = end++) {
    while (end < rays.length && compareRays(rays[at], rays[end]) === 0) end++;
    const passed = rays.slice(at, end);
    facts |= factsOf(a.pass(passed), b.pass(passed), INTERIORS_MEET | INTERIORS_SHARE_LENGTH);
    if (a.isSeam && b.inArea) facts |= SEAM_IN_A;
    if (b.isSeam && a.inArea) facts |= SEAM_IN_B;
    if (!leavesTheMap(rays[at], rays[end % rays.length], pole)) facts |= factsOfSector(a, b);
  }
  return facts | factsOf(a.atNode, b.atNode, INTERIORS_MEET);
}

/** Whether the node is in the shape or on it. */
export function isIn(node: Node, operand: Operand): boolean {
  return new Shape(node, operand).atNode !== 'exterior';
}
