import { lowestLane } from '../../../core/base/lanes.js';
import { sink } from '../../../search/leaves/fallback/scanner.js';
import { KdSearch, keys } from '../../../search/leaves/fallback/search.js';
import { FANOUT } from '../../../search/leaves/layout.js';
import type { AxisMetric } from '../../../search/metrics/axis-metric.js';
import type { Collector } from '../../../search/neighbors/collector.js';
import type { Layout } from '../layout.js';

/** Leaves of a search by radius, which wait so that their cache misses can overlap. */
const waiting = new Int32Array(16);

/** Distance searches, which find every node by arithmetic. */
export class Search extends KdSearch<Layout> {
  private waitingCount = 0;

  constructor(tree: Layout, metric: AxisMetric) {
    // Equal points were built in order of id.
    super(tree, metric, false);
  }

  search(query: Float64Array, collector: Collector): void {
    const { tree, scanner } = this;
    if (tree.size === 0) return;
    let child = this.locate(query);
    this.waitingCount = 0;
    this.reachLeaf(query, child, collector);
    for (let level = 0; level < tree.levels; level++, child >>= 3) {
      // Siblings never overlap, so no point from elsewhere lies inside a child's box.
      if (level > 0 && scanner.encloses(query, tree.boxAt(level, child), collector.reach)) break;
      this.visit(query, level, child >> 3, child & 7, collector);
    }
    this.scanWaiting(query, collector);
  }

  /** The leaf where the splits put a query. Each step fetches what lies three steps on. */
  private locate(query: Float64Array): number {
    const { tree } = this;
    const { depth, splits, splitAxes, boxes } = tree;
    const lastLeaf = tree.leafCount - 1;
    let node = 1;
    let fetched = 0;
    for (let left = depth; left > 0; left--) {
      if (left > 3) fetched += splits[node << 3] + splitAxes[node << 3];
      else if (left === 3) {
        const at = tree.boxAt(0, Math.min((node << 3) - (1 << depth), lastLeaf));
        for (let row = 0; row < 4 && row < 2 * this.dimensions; row++)
          fetched += boxes[at + row * FANOUT];
      }
      node = 2 * node + +(query[splitAxes[node]] > splits[node]);
    }
    sink[0] = fetched;
    return Math.min(node - (1 << depth), lastLeaf);
  }

  private reachLeaf(query: Float64Array, leaf: number, collector: Collector): void {
    if (collector.nearestFirst) return this.scanLeaf(query, leaf, collector);
    waiting[this.waitingCount++] = leaf;
    if (this.waitingCount === waiting.length) this.scanWaiting(query, collector);
  }

  private scanWaiting(query: Float64Array, collector: Collector): void {
    const { tree, waitingCount } = this;
    this.waitingCount = 0;
    for (let i = 0; i < waitingCount; i++) this.scanner.fetchLeaf(tree.pointsAt(waiting[i]));
    for (let i = 0; i < waitingCount; i++) this.scanLeaf(query, waiting[i], collector);
  }

  private visit(
    query: Float64Array,
    level: number,
    node: number,
    skipped: number,
    collector: Collector,
  ): void {
    const { tree } = this;
    const children = Math.min(FANOUT, tree.childCount(level) - node * FANOUT);
    const base = level * FANOUT;
    const firstId = tree.lowestIdAt(level, node * FANOUT);
    let open = this.scanner.openBoxes(
      query,
      tree.boxAt(level, node * FANOUT),
      collector.reach,
      keys,
      base,
    );
    open &= ((1 << children) - 1) & ~(1 << skipped);
    while (open !== 0) {
      const lane = collector.nearestFirst
        ? this.nearestLane(open, base, firstId)
        : lowestLane(open);
      open &= ~(1 << lane);
      if (collector.nearestFirst) {
        if (keys[base + lane] > collector.reach) return;
        if (collector.rejects(keys[base + lane], tree.lowestIds[firstId + lane])) continue;
      }
      if (level === 0) this.reachLeaf(query, node * FANOUT + lane, collector);
      else this.visit(query, level - 1, node * FANOUT + lane, -1, collector);
    }
  }
}
