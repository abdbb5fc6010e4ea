import { NO_ID } from '../../core/base/limits.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import { type Layout, MAX_DEPTH } from './layout.js';

/** The minimum and maximum that `measureAxis` last found. */
export const extent = new Float64Array(2);

/** Derives the extent of a link's child on one axis, from its points or its own children. */
export function measureAxis(tree: Layout, link: number, axis: number): void {
  const child = tree.children[link];
  const isLeaf = (child & 1) === 1;
  const record = child >>> 1;
  const values = isLeaf ? tree.points : tree.boxes;
  const first = isLeaf
    ? tree.pointsAt(record) + axis * LEAF_SIZE
    : tree.boxAt(record * FANOUT) + axis * 2 * FANOUT;
  const end = first + (isLeaf ? tree.lengths[record] : child === 0 ? 0 : FANOUT);
  const toMaxima = isLeaf ? 0 : FANOUT;
  let min = Infinity;
  let max = -Infinity;
  for (let at = first; at < end; at++) {
    if (values[at] < min) min = values[at];
    if (values[at + toMaxima] > max) max = values[at + toMaxima];
  }
  extent[0] = min;
  extent[1] = max;
}

export function measureLowestId(tree: Layout, link: number): number {
  const child = tree.children[link];
  const isLeaf = (child & 1) === 1;
  const record = child >>> 1;
  const ids = isLeaf ? tree.ids : tree.lowestIds;
  const first = isLeaf ? tree.idsAt(record) : record * FANOUT;
  const end = first + (isLeaf ? tree.lengths[record] : child === 0 ? 0 : FANOUT);
  let lowest = NO_ID;
  for (let at = first; at < end; at++) lowest = Math.min(lowest, ids[at]);
  return lowest;
}

/** Tells whether the extent changed. */
function fitAxis(tree: Layout, link: number, axis: number): boolean {
  const { boxes } = tree;
  const at = tree.boxAt(link) + axis * 2 * FANOUT;
  measureAxis(tree, link, axis);
  const changed = boxes[at] !== extent[0] || boxes[at + FANOUT] !== extent[1];
  boxes[at] = extent[0];
  boxes[at + FANOUT] = extent[1];
  return changed;
}

/** Gives one link the box and lowest id of its child. */
export function fit(tree: Layout, link: number): void {
  for (let axis = 0; axis < tree.dimensions; axis++) fitAxis(tree, link, axis);
  tree.lowestIds[link] = measureLowestId(tree, link);
}

// The next three climb from a link only as far as something changes, which is seldom far.

export function tightenAxis(tree: Layout, link: number, axis: number): void {
  for (let depth = 0; depth < MAX_DEPTH && fitAxis(tree, link, axis) && link >= FANOUT; depth++)
    link = tree.nodes.parents[link >> 3];
}

export function dropLowestId(tree: Layout, link: number, id: number): void {
  for (let depth = 0; depth < MAX_DEPTH && tree.lowestIds[link] === id; depth++) {
    tree.lowestIds[link] = measureLowestId(tree, link);
    if (link < FANOUT) return;
    link = tree.nodes.parents[link >> 3];
  }
}

export function include(tree: Layout, link: number, point: Float64Array, id: number): void {
  const { boxes, lowestIds, dimensions } = tree;
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    let grew = id < lowestIds[link];
    if (grew) lowestIds[link] = id;
    for (let axis = 0, at = tree.boxAt(link); axis < dimensions; axis++, at += 2 * FANOUT) {
      const value = point[axis];
      if (value >= boxes[at] && value <= boxes[at + FANOUT]) continue;
      boxes[at] = Math.min(boxes[at], value);
      boxes[at + FANOUT] = Math.max(boxes[at + FANOUT], value);
      grew = true;
    }
    if (!grew || link < FANOUT) return;
    link = tree.nodes.parents[link >> 3];
  }
}
