import { invariant } from '../../../core/base/errors.js';
import { lowestLane } from '../../../core/base/lanes.js';
import { KdSearch, keys } from '../../../search/leaves/fallback/search.js';
import { FANOUT } from '../../../search/leaves/layout.js';
import type { AxisMetric } from '../../../search/metrics/axis-metric.js';
import type { Collector } from '../../../search/neighbors/collector.js';
import { type Layout, MAX_DEPTH } from '../layout.js';

/** The links that lead to the query's own leaf. */
const path = new Int32Array(MAX_DEPTH);

/** Distance searches, which follow links. */
export class Search extends KdSearch<Layout> {
  private visitsLeft = 0;

  constructor(tree: Layout, metric: AxisMetric) {
    super(tree, metric, true);
  }

  search(query: Float64Array, collector: Collector): void {
    const { tree } = this;
    this.visitsLeft = tree.nodes.parents.length;
    let depth = 0;
    let child = 2 * tree.root;
    while ((child & 1) === 0) {
      invariant(depth < MAX_DEPTH, 'its nodes form a tree');
      child = tree.children[(path[depth++] = tree.linkFor(child >>> 1, query))];
    }
    this.scanLeaf(query, child >>> 1, collector);
    this.scanLeaf(query, tree.inbox, collector);
    while (depth-- > 0) this.visit(query, path[depth] >> 3, depth, path[depth] & 7, collector);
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
    const first = node * FANOUT;
    const base = depth * FANOUT;
    const reached = this.scanner.openBoxes(
      query,
      this.tree.boxAt(first),
      collector.reach,
      keys,
      base,
    );
    for (let open = reached & ~(1 << skipped); open !== 0;) {
      let lane = lowestLane(open);
      if (collector.nearestFirst) {
        lane = this.nearestLane(open, base, first);
        const key = keys[base + lane];
        if (key > collector.reach || collector.rejects(key, lowestIds[first + lane])) return;
      }
      open &= ~(1 << lane);
      const child = children[first + lane];
      if (child & 1) this.scanLeaf(query, child >>> 1, collector);
      else this.visit(query, child >>> 1, depth + 1, -1, collector);
    }
  }
}
