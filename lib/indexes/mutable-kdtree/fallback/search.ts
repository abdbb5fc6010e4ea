import { invariant } from '../../../core/base/errors.js';
import { lowestLane } from '../../../core/base/lanes.js';
import { Scanner } from '../../../search/leaves/fallback/scanner.js';
import { FANOUT } from '../../../search/leaves/layout.js';
import type { AxisMetric } from '../../../search/metrics/axis-metric.js';
import type { Collector } from '../../../search/neighbors/collector.js';
import type { Traversal } from '../../../search/neighbors/fallback/kernels.js';
import { INBOX, type Layout, MAX_DEPTH, ROOT } from '../layout.js';

/** The links that lead to the query's own leaf. */
const path = new Int32Array(MAX_DEPTH);
/** The box keys of the node being visited at each depth. */
const boxKeys = new Float64Array(MAX_DEPTH * FANOUT);

/** Visits nodes in the same order as native/indexes/mutable-kdtree/search.hpp, so approximate answers agree too. */
export class Search implements Traversal {
  readonly dimensions: number;
  private readonly scanner: Scanner;
  private visitsLeft = 0;

  constructor(
    readonly tree: Layout,
    readonly metric: AxisMetric,
  ) {
    this.dimensions = tree.dimensions;
    this.scanner = new Scanner(tree, tree.boxes, metric);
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
    this.scanLeaf(query, INBOX, collector);
    while (depth-- > 0) this.visit(query, path[depth] >> 3, depth, path[depth] & 7, collector);
  }

  private scanLeaf(query: Float64Array, leaf: number, collector: Collector): void {
    const { tree } = this;
    this.scanner.scanLeaf(
      query,
      tree.pointsAt(leaf),
      tree.idsAt(leaf),
      tree.lengths[leaf],
      collector,
    );
  }

  /** The open lane with the least key, and among equals the lowest id. */
  private nearestLane(open: number, node: number, depth: number): number {
    const { lowestIds } = this.tree;
    let lane = lowestLane(open);
    for (let rest = open & (open - 1); rest !== 0; rest &= rest - 1) {
      const other = lowestLane(rest);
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
    const first = this.tree.boxAt(node * FANOUT);
    const reached = this.scanner.openBoxes(query, first, collector.reach, boxKeys, depth * FANOUT);
    for (let open = reached & ~(1 << skipped); open !== 0;) {
      let lane = lowestLane(open);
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
