import type { Floats } from '../../../core/base/arrays.js';
import type { Relation } from '../kernel.js';
import { AXIS_STRIDE, FANOUT, type Layout } from '../layout.js';

// V8 folds a module's own constants into a loop, but loads an imported one at every use.
const LANES = FANOUT;
const STRIDE = AXIS_STRIDE;

/** What a walk looks for, as in native/indexes/rtree/probes.hpp. Lanes are bits. */
export interface Probe {
  /** The subtrees that may hold a match. */
  opens(tree: Layout, node: number): number;
  /** Whether everything under one of those matches. */
  covers(tree: Layout, node: number, lane: number): boolean;
  /** Whether the item of a lane that it opens must also be covered to match. */
  readonly coveredOnly: boolean;
}

function meetsInPlane(
  boxes: Floats,
  at: number,
  minX: number,
  minY: number,
  maxX: number,
  maxY: number,
): number {
  const onX = +(boxes[at] <= maxX) & +(boxes[(at + LANES) | 0] >= minX);
  return onX & +(boxes[(at + 2 * LANES) | 0] <= maxY) & +(boxes[(at + 3 * LANES) | 0] >= minY);
}

/** The lanes of a node that meet a finite box, whose minima and maxima start at `min` and `max`. */
export function meeting(tree: Layout, node: number, box: Floats, min: number, max: number): number {
  const { boxes, dimensions } = tree;
  const first = tree.boxesAt(node);
  let lanes = 0;
  // No branch depends on a box, since it would be a coin toss.
  if (dimensions === 2) {
    const minX = box[min];
    const minY = box[min + 1];
    const maxX = box[max];
    const maxY = box[max + 1];
    for (let lane = 0; lane < LANES; lane += 2) {
      const one = meetsInPlane(boxes, (first + lane) | 0, minX, minY, maxX, maxY);
      const next = meetsInPlane(boxes, (first + lane + 1) | 0, minX, minY, maxX, maxY);
      lanes |= (one | (next << 1)) << lane;
    }
    return lanes;
  }
  lanes = (1 << LANES) - 1;
  for (let axis = 0; axis < dimensions && lanes !== 0; axis++) {
    const low = box[min + axis];
    const high = box[max + axis];
    let met = 0;
    for (let lane = 0, at = first + axis * STRIDE; lane < LANES; lane++, at++)
      met |= (+(boxes[at] <= high) & +(boxes[at + LANES] >= low)) << lane;
    lanes &= met;
  }
  return lanes;
}

export class BoxProbe implements Probe {
  readonly coveredOnly: boolean;
  private readonly exchanged: boolean;

  /** To hold a box is to meet it with its minima and maxima exchanged. */
  constructor(
    relation: Relation,
    private readonly box: Float64Array,
  ) {
    this.coveredOnly = relation === 'containedIn';
    this.exchanged = relation === 'containing';
  }

  /** Makes the box finite, so that it meets no unused lane. */
  ready({ dimensions }: Layout): this {
    const { box } = this;
    for (let at = 0; at < 2 * dimensions; at++) {
      if (Math.abs(box[at]) === Infinity) box[at] = Math.sign(box[at]) * Number.MAX_VALUE;
    }
    return this;
  }

  opens(tree: Layout, node: number): number {
    const min = this.exchanged ? tree.dimensions : 0;
    return meeting(tree, node, this.box, min, tree.dimensions - min);
  }

  covers(tree: Layout, node: number, lane: number): boolean {
    if (this.exchanged) return false;
    const { boxes, dimensions } = tree;
    const { box } = this;
    for (let axis = 0, at = tree.boxesAt(node) + lane; axis < dimensions; axis++) {
      if (!(box[axis] <= boxes[at] && boxes[at + LANES] <= box[dimensions + axis])) return false;
      at += STRIDE;
    }
    return true;
  }
}

/** As in lib/geometry/slabs.ts, so that rounding loses no line through a corner. */
const SLACK = 2 * Number.EPSILON;

export class LineProbe implements Probe {
  readonly coveredOnly = false;

  /** `line` is the origin and then the direction. */
  constructor(
    private readonly line: Float64Array,
    private readonly far: number,
  ) {}

  opens(tree: Layout, node: number): number {
    let lanes = 0;
    for (let lane = tree.count(node); lane-- > 0;)
      lanes |= +this.crosses(tree, tree.boxesAt(node) + lane) << lane;
    return lanes;
  }

  covers(): boolean {
    return false;
  }

  private crosses({ boxes, dimensions }: Layout, at: number): boolean {
    let entry = 0;
    let exit = this.far;
    for (let axis = 0; axis < dimensions; axis++, at += AXIS_STRIDE) {
      const origin = this.line[axis];
      const step = this.line[dimensions + axis];
      if (step === 0) {
        if (!(boxes[at] <= origin && origin <= boxes[at + FANOUT])) return false;
      } else {
        entry = Math.max(entry, (boxes[step < 0 ? at + FANOUT : at] - origin) / step);
        exit = Math.min(exit, (boxes[step < 0 ? at : at + FANOUT] - origin) / step);
      }
    }
    return entry - exit <= entry * SLACK && entry < Infinity;
  }
}
