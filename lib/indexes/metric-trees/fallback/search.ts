import { lowestLane } from '../../../core/base/lanes.js';
import { FANOUT, LEAF_SIZE } from '../../../search/leaves/layout.js';
import type { AxisMetric } from '../../../search/metrics/axis-metric.js';
import type { Collector } from '../../../search/neighbors/collector.js';
import type { Traversal } from '../../../search/neighbors/fallback/kernels.js';
import { keyTo } from '../keys.js';
import type { Layout } from '../layout.js';

/** The least keys and the turns of the children of the node being visited on each level. */
const keys = new Float64Array(16 * FANOUT);
const turns = new Float64Array(16 * FANOUT);
const distances = new Float64Array(FANOUT);

/** Visits nodes in the same order as native/indexes/metric-trees/search.hpp, which explains the margins. */
export class Search implements Traversal {
  readonly dimensions: number;
  readonly metric: AxisMetric;
  private readonly safe: number;
  private readonly underflow: number;

  constructor(
    private readonly tree: Layout,
    metric = tree.metric,
  ) {
    const { dimensions } = tree;
    this.dimensions = dimensions;
    this.metric = metric;
    this.safe = 1 - (2 * dimensions + 32) * (metric.single ? 2 ** -23 : 2 ** -52);
    this.underflow = metric.single ? 2 ** -64 : 2 ** -520;
  }

  search(query: Float64Array, collector: Collector): void {
    if (this.tree.size > 0) this.visit(query, this.tree.levels - 1, 0, collector);
  }

  private scanLeaf(query: Float64Array, leaf: number, collector: Collector): void {
    const { tree } = this;
    const first = tree.pointsAt(leaf);
    const firstId = tree.idsAt(leaf);
    for (let i = 0, length = tree.leafLength(leaf); i < length; i++) {
      const key = keyTo(this, query, tree.points, first + i, LEAF_SIZE, collector.worstKey);
      if (key <= collector.worstKey) collector.offer(key, tree.ids[firstId + i]);
    }
  }

  /** How far, at least, a child lies from a query at `distances` from the vantage points. */
  private shellGap(at: number, lane: number): number {
    const { tree, metric, safe } = this;
    const { radii } = tree;
    let gap = -Infinity;
    for (let i = 0, shell = tree.shellAt(at, 0, lane); i < FANOUT; i++, shell += 2 * FANOUT) {
      const inside = metric.round(radii[shell] * safe) - distances[i];
      const outside = metric.round(distances[i] * safe) - radii[shell + FANOUT];
      if (inside > gap) gap = inside;
      if (outside > gap) gap = outside;
    }
    return metric.round(gap);
  }

  private survey(query: Float64Array, at: number, children: number, base: number): void {
    const { tree, metric } = this;
    for (let lane = 0; lane < (tree.shells ? FANOUT : children); lane++) {
      keys[base + lane] = keyTo(this, query, tree.pivots, tree.pivotAt(at, lane), FANOUT);
      distances[lane] = metric.toDistance(keys[base + lane]);
    }
    for (let lane = 0; lane < children; lane++) {
      const turn = tree.shells ? this.shellGap(at, lane) : distances[lane];
      turns[base + lane] = turn;
      if (((tree.uniform[at] >> lane) & 1) !== 0) continue;
      const gap = tree.shells
        ? turn
        : metric.round(metric.round(turn * this.safe) - tree.radii[at * FANOUT + lane]);
      const least = Math.max(metric.round(gap - this.underflow), 0);
      keys[base + lane] = metric.round(metric.toKey(least));
    }
  }

  /** Level -1 is that of the leaves. */
  private visit(query: Float64Array, level: number, node: number, collector: Collector): void {
    if (level < 0) return this.scanLeaf(query, node, collector);
    const { tree } = this;
    const at = tree.nodeAt(level, node);
    const children = tree.childrenOf(level, node);
    const base = level * FANOUT;
    this.survey(query, at, children, base);
    for (let open = (1 << children) - 1; ;) {
      let lane = -1;
      for (let rest = open; rest !== 0; rest &= rest - 1) {
        const other = lowestLane(rest);
        const key = keys[base + other];
        if (
          !(key <= collector.reach) ||
          collector.rejects(key, tree.lowestIds[at * FANOUT + other])
        )
          open &= ~(1 << other);
        else if (lane < 0 || (collector.nearestFirst && turns[base + other] < turns[base + lane]))
          lane = other;
      }
      if (lane < 0) return;
      open &= ~(1 << lane);
      this.visit(query, level - 1, node * FANOUT + lane, collector);
    }
  }
}
