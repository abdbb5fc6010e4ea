import type { Box } from '../../boxes.js';
import { overlaps } from '../../fallback/boxes.js';
import { Stretch, stretchesMeet } from '../../fallback/crossing.js';
import { Chain, type Edge } from '../../fallback/layout.js';
import { FANOUT, FIRST_VERTEX, VERTICES } from '../../layout.js';
import { boxesMeet, boxOfEdge, Node, sideOfLine, unclamped } from './node.js';
import type { Operand } from './operand.js';
import { A_OUTSIDE, B_OUTSIDE, MEET, type Question } from './predicate.js';
import { factsAt, isIn, SEAM_IN_A, SEAM_IN_B } from './star.js';

const REMEMBERED = 4;

/** An edge that has a length, and the vertex before it. That of a part's first edge is its own start. */
interface Pass extends Edge {
  readonly beforeX: number;
  readonly beforeY: number;
  readonly box: Box;
}

function passesOf({ chain, index }: Stretch, near: Box): Pass[] {
  const { xs, ys } = chain.layout;
  return chain.leaf(index).flatMap((edge, lane) => {
    if (edge === undefined || (edge.ax === edge.bx && edge.ay === edge.by)) return [];
    const [box, before] = [boxOfEdge(edge), chain.first + Math.max(0, index * FANOUT + lane - 1)];
    const { ax, ay, bx, by } = edge;
    return boxesMeet(box, near)
      ? { ax, ay, bx, by, beforeX: xs[before], beforeY: ys[before], box }
      : [];
  });
}

/**
 * Whether two outlines share both edges at a vertex. Its star would then repeat the last one, so a
 * common border costs only the stars at its ends.
 */
function runTogether(a: Pass, b: Pass): boolean {
  if (a.beforeX === a.ax && a.beforeY === a.ay) return false;
  return (
    (a.bx === b.beforeX && a.by === b.beforeY && b.bx === a.beforeX && b.by === a.beforeY) ||
    (a.bx === b.bx && a.by === b.by && a.beforeX === b.beforeX && a.beforeY === b.beforeY)
  );
}

/** Whether `edge` has the start of `other` anywhere but at its own end. */
function passesThrough(edge: Pass, { ax: x, ay: y }: Edge): boolean {
  if (x === edge.bx && y === edge.by) return false;
  return boxesMeet(edge.box, [x, y, x, y]) && sideOfLine(edge, x, y) === 0;
}

function separates(line: Edge, { ax, ay, bx, by }: Edge): boolean {
  return sideOfLine(line, ax, ay) * sideOfLine(line, bx, by) < 0;
}

/** Visits each pair of parts whose edges may meet, until `visit` says so. */
function anyPair(
  a: Operand,
  b: Operand,
  visit: (own: Stretch, theirs: Stretch) => boolean,
): boolean {
  if (a.members.length > b.members.length) return anyPair(b, a, visit);
  return a.members.some((member) => {
    if (a.layout.word(member.part, VERTICES) === 1) return false;
    const own = new Stretch(new Chain(a.layout, member.part), member.box);
    let found = false;
    b.forEachOverlapping(member.box, ({ part, box }) => {
      if (b.layout.word(part, VERTICES) > 1)
        found ||= visit(own, new Stretch(new Chain(b.layout, part), box));
    });
    return found;
  });
}

function startsIn({ layout, members }: Operand, other: Operand): boolean {
  return members.some(({ part }) => {
    const start = layout.word(part, FIRST_VERTEX);
    return isIn(Node.vertex(layout.xs[start], layout.ys[start]), other);
  });
}

/**
 * Answers a question about two features, exactly.
 *
 * How an outline lies to the other shape can change only where the two outlines meet. So the stars
 * at those nodes, and at the ends of each part, show every fact. The search stops once enough are
 * known. This is the plan of JTS's RelateNG, but here no crossing is ever rounded.
 */
export class Relation {
  private facts = 0;
  private readonly visited: [number, number][] = [];

  constructor(
    private readonly a: Operand,
    private readonly b: Operand,
    private readonly question: Question,
  ) {}

  get holds(): boolean {
    const { a, b, question } = this;
    // Two shapes meet if their outlines do, or if one has the start of any part of the other.
    if (question.required === MEET && question.forbidden === 0)
      return startsIn(a, b) || startsIn(b, a) || anyPair(a, b, stretchesMeet);
    if (question.involves(A_OUTSIDE) && a.exceeds(b)) this.facts |= A_OUTSIDE;
    if (question.involves(B_OUTSIDE) && b.exceeds(a)) this.facts |= B_OUTSIDE;
    if (!this.isSettled) this.visitEnds(a);
    if (!this.isSettled) this.visitEnds(b);
    if (!this.isSettled) this.visitMeetings(a, b, b.extent);
    if (!this.isSettled && this.facts & SEAM_IN_A) this.visitMeetings(a, a, b.extent);
    if (!this.isSettled && this.facts & SEAM_IN_B) this.visitMeetings(b, b, a.extent);
    return question.holds(this.facts);
  }

  private get isSettled(): boolean {
    return this.question.isSettled(this.facts);
  }

  private visitEnds({ layout, members }: Operand): void {
    for (const { part } of members) {
      for (const end of [layout.word(part, FIRST_VERTEX), layout.endOf(part) - 1])
        if (this.visitVertex(layout.xs[end], layout.ys[end])) return;
    }
  }

  private visitMeetings(a: Operand, b: Operand, window: Box): void {
    anyPair(a, b, (own, theirs) => this.descend(own, theirs, window));
  }

  /** This and the visits below tell whether the question is settled. */
  private descend(a: Stretch, b: Stretch, window: Box): boolean {
    if (a.level < b.level) return this.descend(b, a, window);
    if (a.level === 0) {
      const theirs = passesOf(b, unclamped(a.box));
      return passesOf(a, unclamped(b.box)).some((own) =>
        theirs.some((other) => boxesMeet(own.box, other.box) && this.visitEdges(own, other)),
      );
    }
    const { boxes } = a;
    for (let lane = 0; lane < boxes.count; lane++) {
      const isNear = overlaps(boxes, lane, b.box) && overlaps(boxes, lane, window);
      if (isNear && this.descend(a.child(lane), b, window)) return true;
    }
    return false;
  }

  /** Where an edge ends is left to the next one, which starts there. */
  private visitEdges(a: Pass, b: Pass): boolean {
    if (a.ax === b.ax && a.ay === b.ay) return !runTogether(a, b) && this.visitVertex(a.ax, a.ay);
    if (passesThrough(a, b) && this.visitVertex(b.ax, b.ay)) return true;
    if (passesThrough(b, a) && this.visitVertex(a.ax, a.ay)) return true;
    return separates(a, b) && separates(b, a) && this.visit(Node.crossing(a, b));
  }

  /** Every pair of edges at a vertex leads here, so the last few vertices are remembered. */
  private visitVertex(x: number, y: number): boolean {
    const { visited } = this;
    if (visited.some((vertex) => vertex[0] === x && vertex[1] === y)) return false;
    if (visited.push([x, y]) > REMEMBERED) visited.shift();
    return this.visit(Node.vertex(x, y));
  }

  private visit(node: Node): boolean {
    // Only on the map is every edge present. A node beyond it is found again a whole turn away.
    if (this.a.layout.isRound && (node.compareX(-180) < 0 || node.compareX(180) >= 0)) return false;
    this.facts |= factsAt(node, this.a, this.b);
    return this.isSettled;
  }
}
