import { invariant } from '../core/errors.js';
import { type AxisMetric, differences } from '../metrics/axis-metric.js';
import type { Collector } from '../neighbors/collector.js';
import type { Traversal } from '../neighbors/script-kernel.js';
import { FANOUT, type Layout, LEAF_SIZE, MAX_DEPTH, ROOT } from './layout.js';

/** The links that lead to the query's own leaf. */
const path = new Int32Array(MAX_DEPTH);
/** The box keys of the node being visited at each depth. */
const boxKeys = new Float64Array(MAX_DEPTH * FANOUT);

/** Visits nodes in the same order as native/mutable/search.hpp, so approximate answers agree too. */
export class Search implements Traversal {
  readonly dimensions: number;
  /** Whether distances are Euclidean in float64, which needs no call for each key. */
  private readonly plain: boolean;
  private visitsLeft = 0;

  constructor(
    readonly tree: Layout,
    readonly metric: AxisMetric,
  ) {
    this.dimensions = tree.dimensions;
    this.plain = metric.squared && !metric.single;
  }

  search(query: Float64Array, collector: Collector): void {
    const { tree } = this;
    this.visitsLeft = tree.nodes.parents.length;
    let depth = 0;
    let child = ROOT;
    while ((child & 1) === 0) {
      invariant(depth < MAX_DEPTH, 'its nodes form a tree');
      child = tree.children[(path[depth++] = tree.linkFor(child >>> 1, query))];
    }
    this.scanLeaf(query, child >>> 1, collector);
    while (depth-- > 0) this.visit(query, path[depth] >> 3, depth, path[depth] & 7, collector);
  }

  private scanLeaf(query: Float64Array, leaf: number, collector: Collector): void {
    const { tree, dimensions, plain } = this;
    const { points, ids } = tree;
    const first = tree.pointAt(leaf * LEAF_SIZE);
    const toId = tree.idAt(leaf * LEAF_SIZE) - first;
    for (let at = first, end = first + tree.lengths[leaf]; at < end; at++) {
      let key = 0;
      for (let axis = 0; axis < dimensions; axis++) {
        const difference = points[at + axis * LEAF_SIZE] - query[axis];
        if (plain) key += difference * difference;
        else differences[axis] = difference;
      }
      if (!plain) key = this.metric.key(dimensions, collector.worstKey);
      if (key <= collector.worstKey) collector.offer(key, ids[at + toId]);
    }
  }

  /** Records the keys of a node's children, and gives those within reach as bits. */
  private openChildren(
    query: Float64Array,
    node: number,
    depth: number,
    skipped: number,
    reach: number,
  ): number {
    const { tree, dimensions, plain } = this;
    const { boxes, children } = tree;
    const first = tree.boxAt(node * FANOUT);
    let open = 0;
    for (let lane = 0; lane < FANOUT; lane++) {
      if (lane === skipped || children[node * FANOUT + lane] === 0) continue;
      let key = 0;
      let at = first + lane;
      for (let axis = 0; axis < dimensions && key <= reach; axis++, at += 2 * FANOUT) {
        const below = boxes[at] - query[axis];
        const above = query[axis] - boxes[at + FANOUT];
        const gap = below > 0 ? below : above > 0 ? above : 0;
        if (plain) key += gap * gap;
        else differences[axis] = gap;
      }
      if (!plain) key = this.metric.key(dimensions, reach);
      if (!(key <= reach)) continue;
      open |= 1 << lane;
      boxKeys[depth * FANOUT + lane] = key;
    }
    return open;
  }

  /** The open lane with the least key, and among equals the lowest id. */
  private nearestLane(open: number, node: number, depth: number): number {
    const { lowestIds } = this.tree;
    let lane = 31 - Math.clz32(open & -open);
    for (let rest = open & (open - 1); rest !== 0; rest &= rest - 1) {
      const other = 31 - Math.clz32(rest & -rest);
      const lead = boxKeys[depth * FANOUT + lane] - boxKeys[depth * FANOUT + other];
      if (
        lead > 0 ||
        (lead === 0 && lowestIds[node * FANOUT + other] < lowestIds[node * FANOUT + lane])
      )
        lane = other;
    }
    return lane;
  }

  private visit(
    query: Float64Array,
    node: number,
    depth: number,
    skipped: number,
    collector: Collector,
  ): void {
    const { children, lowestIds } = this.tree;
    invariant(depth < MAX_DEPTH && this.visitsLeft-- > 0, 'its nodes form a tree');
    for (let open = this.openChildren(query, node, depth, skipped, collector.reach); open !== 0;) {
      let lane = 31 - Math.clz32(open & -open);
      if (collector.nearestFirst) {
        lane = this.nearestLane(open, node, depth);
        const key = boxKeys[depth * FANOUT + lane];
        if (key > collector.reach || collector.rejects(key, lowestIds[node * FANOUT + lane]))
          return;
      }
      open &= ~(1 << lane);
      const child = children[node * FANOUT + lane];
      if (child & 1) this.scanLeaf(query, child >>> 1, collector);
      else this.visit(query, child >>> 1, depth + 1, -1, collector);
    }
  }
}
