// Whether two chains share a point, exactly.
import { orientation } from '../../../geometry/orientation.js';
import type { Box } from '../boxes.js';
import { FANOUT } from '../layout.js';
import { type Boxes, boxIn, overlaps } from './boxes.js';
import type { Chain, Edge } from './layout.js';

/** A node or a leaf of a chain. */
export class Stretch {
  constructor(
    readonly chain: Chain,
    readonly box: Box,
    readonly level = chain.height,
    readonly index = 0,
  ) {}

  get boxes(): Boxes {
    return this.chain.boxes(this.level, this.index);
  }

  get edges(): Edge[] {
    return this.chain.leaf(this.index).filter((edge) => edge !== undefined);
  }

  child(lane: number): Stretch {
    return new Stretch(
      this.chain,
      boxIn(this.boxes, lane),
      this.level - 1,
      this.index * FANOUT + lane,
    );
  }
}

function straddles({ ax, ay, bx, by }: Edge, ends: Edge): boolean {
  return (
    orientation(ax, ay, bx, by, ends.ax, ends.ay) * orientation(ax, ay, bx, by, ends.bx, ends.by) <=
    0
  );
}

function edgesMeet(a: Edge, b: Edge): boolean {
  return (
    Math.min(a.ax, a.bx) <= Math.max(b.ax, b.bx) &&
    Math.min(b.ax, b.bx) <= Math.max(a.ax, a.bx) &&
    Math.min(a.ay, a.by) <= Math.max(b.ay, b.by) &&
    Math.min(b.ay, b.by) <= Math.max(a.ay, a.by) &&
    straddles(a, b) &&
    straddles(b, a)
  );
}

export function stretchesMeet(a: Stretch, b: Stretch): boolean {
  if (a.level < b.level) return stretchesMeet(b, a);
  if (a.level === 0) {
    const { edges } = b;
    return a.edges.some((edge) => edges.some((other) => edgesMeet(edge, other)));
  }
  const { boxes } = a;
  for (let lane = 0; lane < boxes.count; lane++)
    if (overlaps(boxes, lane, b.box) && stretchesMeet(a.child(lane), b)) return true;
  return false;
}
