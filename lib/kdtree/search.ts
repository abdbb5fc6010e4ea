import type { HitList } from '../core/hit-list.js';
import { type AxisMetric, differences } from '../metrics/axis-metric.js';
import { gap } from '../metrics/gap.js';
import type { Collector } from '../neighbors/collector.js';
import type { Traversal } from '../neighbors/script-kernel.js';
import { FANOUT, type Layout, LEAF_SIZE } from './layout.js';

// V8 folds a module's own constants into a loop, but loads an imported one at every use.
const STRIDE = LEAF_SIZE;
const LANES = FANOUT;

/** The box keys of the node being visited on each level. */
const boxKeys = new Float64Array(16 * FANOUT);

/** Visits nodes in the same order as native/kdtree/search.hpp, so approximate answers agree too. */
export class Search implements Traversal {
  readonly dimensions: number;
  /** Whether the loops for Euclidean distance in two or three float64 axes apply. */
  private readonly unrolled: boolean;

  constructor(
    readonly tree: Layout,
    readonly metric: AxisMetric,
  ) {
    this.dimensions = tree.dimensions;
    this.unrolled = metric.squared && !metric.single && [2, 3].includes(tree.dimensions);
  }

  search(query: Float64Array, collector: Collector): void {
    const { size, depth, splits, splitAxes, leafCount, levels } = this.tree;
    if (size === 0) return;
    let node = 1;
    for (let step = 0; step < depth; step++)
      node = 2 * node + +(query[splitAxes[node]] > splits[node]);
    let child = Math.min(node - (1 << depth), leafCount - 1);
    this.scanLeaf(query, child, collector);
    for (let level = 0; level < levels; level++, child >>= 3)
      this.visit(query, level, child >> 3, child & 7, collector);
  }

  private scanLeaf(query: Float64Array, leaf: number, collector: Collector): void {
    const { tree, metric, dimensions, unrolled } = this;
    const { points, ids } = tree;
    const first = tree.pointsAt(leaf);
    const toId = tree.idsAt(leaf) - first;
    const end = first + tree.leafLength(leaf);
    if (unrolled) {
      if (collector.takesAll)
        return this.appendLeaf(query, leaf, collector.worstKey, collector.hits);
      const x = query[0];
      const y = query[1];
      const z = query[2];
      for (let at = first; at < end; at++) {
        const dx = points[at] - x;
        const dy = points[at + STRIDE] - y;
        const dz = dimensions === 3 ? points[at + 2 * STRIDE] - z : 0;
        const key = dx * dx + dy * dy + dz * dz;
        if (key <= collector.worstKey) collector.offer(key, ids[at + toId]);
      }
      return;
    }
    for (let at = first; at < end; at++) {
      let key = 0;
      if (metric.squared) {
        for (let axis = 0; axis < dimensions; axis++)
          key = metric.addSquare(key, points[at + axis * LEAF_SIZE] - query[axis]);
      } else {
        for (let axis = 0; axis < dimensions; axis++)
          differences[axis] = points[at + axis * LEAF_SIZE] - query[axis];
        key = metric.key(dimensions, collector.worstKey);
      }
      if (key <= collector.worstKey) collector.offer(key, ids[at + toId]);
    }
  }

  /** Writes every point and keeps those within reach, since a branch would be a coin toss. */
  private appendLeaf(query: Float64Array, leaf: number, reach: number, hits: HitList): void {
    const { tree } = this;
    const { points, ids } = tree;
    const first = tree.pointsAt(leaf);
    const toId = tree.idsAt(leaf) - first;
    const end = first + tree.leafLength(leaf);
    const solid = this.dimensions === 3;
    const x = query[0];
    const y = query[1];
    const z = query[2];
    hits.reserve(LEAF_SIZE);
    const { ids: foundIds, distances: keys } = hits;
    let { count } = hits;
    for (let at = first; at < end; at++) {
      const dx = points[at] - x;
      const dy = points[at + STRIDE] - y;
      const dz = solid ? points[at + 2 * STRIDE] - z : 0;
      const key = dx * dx + dy * dy + dz * dz;
      keys[count] = key;
      foundIds[count] = ids[at + toId];
      count += +(key <= reach);
    }
    hits.count = count;
  }

  /** `boxKey` for Euclidean distance, which can stop early. */
  private squaredGap(query: Float64Array, at: number, reach: number): number {
    const { metric, dimensions } = this;
    const { boxes } = this.tree;
    let key = 0;
    for (let axis = 0; axis < dimensions && key <= reach; axis++, at += 2 * FANOUT) {
      const position = query[axis];
      if (position < boxes[at]) key = metric.addSquare(key, boxes[at] - position);
      else if (position > boxes[at + FANOUT])
        key = metric.addSquare(key, position - boxes[at + FANOUT]);
    }
    return key;
  }

  private boxKey(query: Float64Array, at: number, reach: number): number {
    const { boxes, dimensions } = this.tree;
    for (let axis = 0; axis < dimensions; axis++, at += 2 * FANOUT)
      differences[axis] = Math.max(boxes[at] - query[axis], query[axis] - boxes[at + FANOUT], 0);
    return this.metric.key(dimensions, reach);
  }

  /** Records the keys of a node's children, and gives those within reach as bits. */
  private openChildren(
    query: Float64Array,
    level: number,
    node: number,
    skipped: number,
    reach: number,
  ): number {
    const { tree } = this;
    const first = tree.boxAt(level, node * FANOUT);
    const count = Math.min(FANOUT, tree.childCount(level) - node * FANOUT);
    let open = 0;
    if (this.unrolled) {
      const { boxes } = tree;
      const solid = this.dimensions === 3;
      for (let lane = 0, at = first; lane < count; lane++, at++) {
        const dx = gap(boxes[at], boxes[at + LANES], query[0]);
        const dy = gap(boxes[at + 2 * LANES], boxes[at + 3 * LANES], query[1]);
        const dz = solid ? gap(boxes[at + 4 * LANES], boxes[at + 5 * LANES], query[2]) : 0;
        const key = dx * dx + dy * dy + dz * dz;
        boxKeys[level * LANES + lane] = key;
        open |= +(key <= reach) << lane;
      }
      return open & ~(1 << skipped);
    }
    for (let lane = 0; lane < count; lane++) {
      if (lane === skipped) continue;
      const key = this.metric.squared
        ? this.squaredGap(query, first + lane, reach)
        : this.boxKey(query, first + lane, reach);
      if (key <= reach) {
        open |= 1 << lane;
        boxKeys[level * FANOUT + lane] = key;
      }
    }
    return open;
  }

  private visit(
    query: Float64Array,
    level: number,
    node: number,
    skipped: number,
    collector: Collector,
  ): void {
    const { tree } = this;
    const keys = level * FANOUT;
    let open = this.openChildren(query, level, node, skipped, collector.reach);
    while (open !== 0) {
      let lane = 31 - Math.clz32(open & -open);
      if (collector.nearestFirst) {
        for (let rest = open & (open - 1); rest !== 0; rest &= rest - 1) {
          const other = 31 - Math.clz32(rest & -rest);
          if (boxKeys[keys + other] < boxKeys[keys + lane]) lane = other;
        }
        if (boxKeys[keys + lane] > collector.reach) return;
      }
      open &= ~(1 << lane);
      const child = node * FANOUT + lane;
      if (
        collector.nearestFirst &&
        collector.rejects(boxKeys[keys + lane], tree.lowestIds[tree.lowestIdAt(level, child)])
      )
        continue;
      if (level === 0) this.scanLeaf(query, child, collector);
      else this.visit(query, level - 1, child, -1, collector);
    }
  }
}
