import type { Box } from '../../boxes.js';
import { overlaps } from '../../fallback/boxes.js';
import { Chain, type Edge, forEachOverlapping } from '../../fallback/layout.js';
import {
  AFTER_SHELL,
  FANOUT,
  HOLDS_NORTH_POLE,
  HOLDS_SOUTH_POLE,
  HOLE,
  type Layout,
  TAG,
} from '../../layout.js';
import { boxesMeet, sharedBox } from './node.js';

/** A part, and its box with any pole that it holds. */
export interface Member {
  readonly part: number;
  readonly box: Box;
}

/** Scanning this many parts is quicker than a search of the R-tree. */
export const FEW_PARTS = 16;

const MAP: Box = [-180, -90, 180, 90];

export function holdsPole(layout: Layout, part: number, pole: number): boolean {
  return (layout.word(part, TAG) & pole) !== 0;
}

/** The shell of the polygon that a ring belongs to. */
export function shellOf(layout: Layout, ring: number): number {
  return layout.role(ring) === HOLE ? ring - layout.word(ring, AFTER_SHELL) : ring;
}

/** Visits the edges of each leaf whose box meets this one. */
export function forEachEdgeNear(chain: Chain, box: Box, visit: (edge: Edge) => void): void {
  const descend = (level: number, index: number): void => {
    if (level === 0) {
      for (const edge of chain.leaf(index)) if (edge !== undefined) visit(edge);
      return;
    }
    const boxes = chain.boxes(level, index);
    for (let lane = 0; lane < boxes.count; lane++)
      if (overlaps(boxes, lane, box)) descend(level - 1, index * FANOUT + lane);
  };
  descend(chain.height, 0);
}

/** One feature of a block. */
export class Feature {
  constructor(
    readonly layout: Layout,
    readonly first: number,
  ) {}

  /** Whether it has more than `count` parts. */
  hasOver(count: number): boolean {
    const { layout, first } = this;
    return first + count < layout.partCount && layout.numberOf(first + count) === count;
  }

  /** Whether `test` is true of any part that has vertices. */
  anyPart(test: (part: number) => boolean): boolean {
    for (let part = this.first; this.hasOver(part - this.first); part++)
      if (this.layout.isVisible(part) && test(part)) return true;
    return false;
  }

  forEachPart(visit: (member: Member) => void): void {
    const { layout } = this;
    this.anyPart((part) => {
      const box = new Chain(layout, part).bounds;
      if (holdsPole(layout, part, HOLDS_NORTH_POLE)) box[3] = Math.max(box[3], 90);
      if (holdsPole(layout, part, HOLDS_SOUTH_POLE)) box[1] = Math.min(box[1], -90);
      visit({ part, box });
      return false;
    });
  }

  /** The same for those whose box meets this one, by way of the R-tree. */
  searchParts(around: Box, visit: (member: Member) => void): void {
    forEachOverlapping(this.layout, around, (part, box) => {
      if (part - this.layout.numberOf(part) === this.first) visit({ part, box });
    });
  }
}

/** One of two features that are compared, with only those parts whose boxes meet the other's. */
export class Operand {
  readonly layout: Layout;
  /** Ascending. */
  readonly members: readonly Member[];
  readonly extent: Box = [Infinity, Infinity, -Infinity, -Infinity];

  /** `members` may come in any order, and any number of times. */
  constructor(
    readonly feature: Feature,
    members: Member[],
  ) {
    this.layout = feature.layout;
    this.members = members
      .sort((a, b) => a.part - b.part)
      .filter(({ part }, at) => at === 0 || part !== members[at - 1].part);
    for (const { box } of this.members) {
      for (let axis = 0; axis < 2; axis++) {
        this.extent[axis] = Math.min(this.extent[axis], box[axis]);
        this.extent[axis + 2] = Math.max(this.extent[axis + 2], box[axis + 2]);
      }
    }
  }

  /** The extent, without the ends of edges that overhang the antimeridian. */
  get onTheMap(): Box {
    return this.layout.isRound ? sharedBox(this.extent, MAP) : this.extent;
  }

  forEachOverlapping(box: Box, visit: (member: Member) => void): void {
    if (this.members.length > FEW_PARTS) return this.feature.searchParts(box, visit);
    for (const member of this.members) if (boxesMeet(member.box, box)) visit(member);
  }

  /** Whether boxes alone show that some of it lies outside the other. */
  exceeds(other: Operand): boolean {
    const [own, theirs] = [this.onTheMap, other.onTheMap];
    if (own[0] < theirs[0] || own[1] < theirs[1] || own[2] > theirs[2] || own[3] > theirs[3])
      return true;
    let at = 0;
    return this.feature.anyPart((part) => this.members.at(at++)?.part !== part);
  }
}
