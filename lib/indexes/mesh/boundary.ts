// The open edges of a mesh as a binary tree, from which the winding rule sums what a ray leaves out.
// It is made from the triangles alone, so every backend has the same one, and it is never saved.

import { allocate } from '../../core/base/arrays.js';
import type { Mesh } from './layout.js';
import { EDGE, findOpenEdges, PAUSE_EVERY } from './open-edges.js';

/**
 * The tree is a list of records of this many numbers, each group before its two halves. A record
 * starts with how many records it spans, which is 1 for an edge. Twin of native/indexes/mesh/winding.hpp.
 */
export const RECORD = 9;
/** Of an edge: its ends, and how many times it counts. */
export const [FROM, TO, WEIGHT] = [1, 4, 7];
/**
 * Of a group: a ball around it; the sum of its edges as vectors; and a spread such that, for any
 * field, its line integral is within `spread * steepest slope` of `sum · field(center)`.
 */
export const [CENTER, SUM, RADIUS, SPREAD] = [1, 4, 7, 8];

/** A little off the middle, where a symmetric mesh has a seam whose two sides should stay together. */
const CUT = 0.4871;
/** Deeper groups are halved as they lie, so that no spacing of edges makes the build quadratic. */
const DEEPEST_CUT = 96;

/** Parts the edges from `begin` to `end` by their midpoints, and tells where the second part starts. */
function partition(edges: Float64Array, order: Uint32Array, begin: number, end: number): number {
  let [axis, level, widest] = [0, 0, 0];
  for (let each = 0; each < 3; each++) {
    let [min, max] = [Infinity, -Infinity];
    for (let i = begin; i < end; i++) {
      const key = edges[order[i] + each] + edges[order[i] + 3 + each];
      if (key < min) min = key;
      if (key > max) max = key;
    }
    if (max - min > widest) [axis, level, widest] = [each, min + CUT * (max - min), max - min];
  }
  let middle = begin;
  for (let i = begin; i < end; i++) {
    const edge = order[i];
    if (!(edges[edge + axis] + edges[edge + 3 + axis] <= level)) continue;
    order[i] = order[middle];
    order[middle++] = edge;
  }
  return middle > begin && middle < end ? middle : (begin + end) >>> 1;
}

/** Writes the edges, and the span of each group. */
function* arrange(edges: Float64Array, tree: Float64Array): Generator<void, void> {
  const order = allocate(Uint32Array, edges.length / EDGE).map((_, edge) => edge * EDGE);
  const pending = [{ begin: 0, end: order.length, depth: 0 }];
  for (let at = 0, work = 0, group; (group = pending.pop()); at += RECORD) {
    const { begin, end, depth } = group;
    tree[at] = 2 * (end - begin) - 1;
    if (end - begin === 1) {
      for (let i = 0; i < EDGE; i++) tree[at + FROM + i] = edges[order[begin] + i];
      continue;
    }
    const middle = depth < DEEPEST_CUT ? partition(edges, order, begin, end) : (begin + end) >>> 1;
    pending.push(
      { begin: middle, end, depth: depth + 1 },
      { begin, end: middle, depth: depth + 1 },
    );
    if ((work += end - begin) < PAUSE_EVERY) continue;
    work = 0;
    yield;
  }
}

const lengthOf = (x: number, y: number, z: number): number => Math.sqrt(x * x + y * y + z * z);

const normAt = (a: Float64Array, at: number): number => lengthOf(a[at], a[at + 1], a[at + 2]);

function gapBetween(a: Float64Array, at: number, b: Float64Array, other: number): number {
  return lengthOf(a[at] - b[other], a[at + 1] - b[other + 1], a[at + 2] - b[other + 2]);
}

/** Copies a record, and describes an edge as a group of one. */
function readAsGroup(tree: Float64Array, at: number, group: Float64Array): void {
  for (let i = 0; i < RECORD; i++) group[i] = tree[at + i];
  if (tree[at] > 1) return;
  for (let axis = 0; axis < 3; axis++) {
    group[CENTER + axis] = (tree[at + FROM + axis] + tree[at + TO + axis]) / 2;
    group[SUM + axis] = (tree[at + TO + axis] - tree[at + FROM + axis]) * tree[at + WEIGHT];
  }
  group[RADIUS] = Math.max(
    gapBetween(tree, at + FROM, group, CENTER),
    gapBetween(tree, at + TO, group, CENTER),
  );
  group[SPREAD] = (normAt(group, SUM) * group[RADIUS]) / 2;
}

/** The spread of a group of two edges, which is tiny if they are the two sides of a seam. */
function spreadOfPair(tree: Float64Array, at: number, second: Float64Array): number {
  const [one, other] = [at + RECORD, at + 2 * RECORD];
  const isReversed = tree[one + WEIGHT] * tree[other + WEIGHT] > 0;
  const width = Math.max(
    gapBetween(tree, one + FROM, tree, other + (isReversed ? TO : FROM)),
    gapBetween(tree, one + TO, tree, other + (isReversed ? FROM : TO)),
  );
  return normAt(tree, at + SUM) * tree[at + RADIUS] + normAt(second, SUM) * width;
}

const [first, second] = [new Float64Array(RECORD), new Float64Array(RECORD)];

/** Fills in a group from its halves. */
function summarize(tree: Float64Array, at: number): void {
  readAsGroup(tree, at + RECORD, first);
  readAsGroup(tree, at + RECORD * (1 + first[0]), second);
  // The centre of the least ball around the balls of both.
  const apart = gapBetween(first, CENTER, second, CENTER);
  const share = apart > 0 ? 0.5 + (second[RADIUS] - first[RADIUS]) / (2 * apart) : 0;
  for (let axis = 0; axis < 3; axis++) {
    const step = second[CENTER + axis] - first[CENTER + axis];
    tree[at + CENTER + axis] = first[CENTER + axis] + step * Math.min(Math.max(share, 0), 1);
    tree[at + SUM + axis] = first[SUM + axis] + second[SUM + axis];
  }
  for (const half of [first, second]) {
    const offset = gapBetween(half, CENTER, tree, at + CENTER);
    tree[at + RADIUS] = Math.max(tree[at + RADIUS], offset + half[RADIUS]);
    tree[at + SPREAD] += half[SPREAD] + normAt(half, SUM) * offset;
  }
  if (tree[at] === 3)
    tree[at + SPREAD] = Math.min(tree[at + SPREAD], spreadOfPair(tree, at, second));
}

/** The tree of a mesh's open edges, which is empty for a closed one. */
export function* buildBoundary(mesh: Mesh): Generator<void, Float64Array> {
  const edges = yield* findOpenEdges(mesh);
  if (edges.length === 0) return new Float64Array(0);
  const records = 2 * (edges.length / EDGE) - 1;
  const tree = allocate(Float64Array, records * RECORD);
  yield* arrange(edges, tree);
  for (let record = records - 1; record >= 0; record--) {
    if (tree[record * RECORD] > 1) summarize(tree, record * RECORD);
    if (record % PAUSE_EVERY === 0) yield;
  }
  return tree;
}

/** Whether there are open edges, but only because triangles that meet there face opposite ways. */
export function isOnlyMisoriented(tree: Float64Array): boolean {
  for (let at = 0; at < tree.length; at += RECORD)
    if (tree[at] === 1 && tree[at + WEIGHT] % 2 !== 0) return false;
  return tree.length > 0;
}
