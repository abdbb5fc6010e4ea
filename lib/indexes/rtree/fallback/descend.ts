import { lowestLane } from '../../../core/base/lanes.js';
import { NO_ID } from '../../../core/base/limits.js';
import { AXIS_STRIDE, FANOUT, type Layout } from '../layout.js';

/** For each lane, twice the length that its box must gain, summed over the axes. */
const growths = new Float64Array(FANOUT);

/** The lanes that the box given to `overlapGrowth` would overlap more than before. */
let crowded = 0;

function margin({ boxes, dimensions }: Layout, at: number): number {
  let sum = 0;
  for (let axis = 0; axis < dimensions; axis++, at += AXIS_STRIDE)
    sum += boxes[at + FANOUT] - boxes[at];
  return sum;
}

/** How much more volume a lane would share with the others if it took in `box`. */
function overlapGrowth(tree: Layout, node: number, lane: number, box: Float64Array): number {
  const { boxes, dimensions } = tree;
  const first = tree.boxesAt(node);
  let total = 0;
  crowded = 0;
  for (let other = 0, count = tree.count(node); other < count; other++) {
    let before = 1;
    let after = +(other !== lane);
    for (let axis = 0, at = first; axis < dimensions && after > 0; axis++, at += AXIS_STRIDE) {
      const min = boxes[at + lane];
      const max = boxes[at + FANOUT + lane];
      const otherMin = boxes[at + other];
      const otherMax = boxes[at + FANOUT + other];
      const grownMin = box[axis] < min ? box[axis] : min;
      const grownMax = box[dimensions + axis] > max ? box[dimensions + axis] : max;
      if (grownMin >= otherMax || grownMax <= otherMin) {
        after = 0;
      } else {
        after *= Math.min(grownMax, otherMax) - Math.max(grownMin, otherMin);
        before *= Math.max(0, Math.min(max, otherMax) - Math.max(min, otherMin));
      }
    }
    if (after > before) {
      total += after - before;
      crowded |= 1 << other;
    }
  }
  return total;
}

/**
 * The lane of a branch that should take a box, after the revised R*-tree (Beckmann and Seeger,
 * 2009): the smallest that holds it already, else the one whose margin grows least, unless a
 * neighbour that this would crowd can take it with less new overlap.
 *
 * Where volumes vanish or overflow, as with flat boxes or many axes, margins alone decide.
 */
function chooseLane(tree: Layout, node: number, box: Float64Array): number {
  const { boxes, dimensions } = tree;
  const first = tree.boxesAt(node);
  const count = tree.count(node);
  let best = 0;
  let least = Infinity;
  for (let lane = 0; lane < count; lane++) {
    let growth = 0;
    for (let axis = 0, at = first + lane; axis < dimensions; axis++, at += AXIS_STRIDE) {
      const below = boxes[at] - box[axis];
      const above = box[dimensions + axis] - boxes[at + FANOUT];
      growth += below + Math.abs(below) + (above + Math.abs(above));
    }
    growths[lane] = growth;
    if (growth > least) continue;
    if (growth < least || margin(tree, first + lane) < margin(tree, first + best)) best = lane;
    least = growth;
  }
  if (least === 0) return best;

  let leastOverlap = overlapGrowth(tree, node, best, box);
  for (let rivals = crowded; rivals !== 0; rivals &= rivals - 1) {
    const lane = lowestLane(rivals);
    const overlap = overlapGrowth(tree, node, lane, box);
    if (overlap < leastOverlap || (overlap === leastOverlap && growths[lane] < growths[best])) {
      best = lane;
      leastOverlap = overlap;
    }
  }
  return best;
}

/** Finds the node of `level` that should take a new entry, and widens the boxes on the way to it. */
export function descend(tree: Layout, box: Float64Array, level: number, lowestId: number): number {
  const { boxes, dimensions } = tree;
  const widened = lowestId === NO_ID ? 0 : dimensions;
  let node = tree.root;
  for (let above = tree.rootLevel; above > level; above--) {
    const lane = chooseLane(tree, node, box);
    for (let axis = 0, at = tree.boxesAt(node) + lane; axis < widened; axis++) {
      if (box[axis] < boxes[at]) boxes[at] = box[axis];
      if (box[dimensions + axis] > boxes[at + FANOUT]) boxes[at + FANOUT] = box[dimensions + axis];
      at += AXIS_STRIDE;
    }
    tree.admitId(node, lowestId);
    node = tree.entry(node, lane);
  }
  return node;
}
