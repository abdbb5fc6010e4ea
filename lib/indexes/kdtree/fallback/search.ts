import { lowestLane } from '../../../core/base/lanes.js';
import { Scanner, sink } from '../../../search/leaves/fallback/scanner.js';
import { FANOUT } from '../../../search/leaves/layout.js';
import type { AxisMetric } from '../../../search/metrics/axis-metric.js';
import type { Collector } from '../../../search/neighbors/collector.js';
import type { Traversal } from '../../../search/neighbors/fallback/kernels.js';
import type { Layout } from '../layout.js';

/** The box keys of the node being visited on each level. */
const boxKeys = new Float64Array(16 * FANOUT);

/** Leaves of a search by radius, which wait so that their cache misses can overlap. */
const waiting = new Int32Array(16);

/** Visits nodes in the same order as native/indexes/kdtree/search.hpp, so approximate answers agree too. */
export class Search implements Traversal {
  readonly dimensions: number;
  private readonly scanner: Scanner;
  private waitingCount = 0;

  constructor(
    readonly tree: Layout,
    readonly metric: AxisMetric,
  ) {
    this.dimensions = tree.dimensions;
    this.scanner = new Scanner(tree, tree.boxes, metric);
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

  private scanLeaf(query: Float64Array, leaf: number, collector: Collector): void {
    const { tree } = this;
    this.scanner.scanLeaf(
      query,
      tree.pointsAt(leaf),
      tree.idsAt(leaf),
      tree.leafLength(leaf),
      collector,
    );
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
    const children = Math.min(FANOUT, tree.childCount(level) - node * FANOUT);
    const first = tree.boxAt(level, node * FANOUT);
    let open = this.scanner.openBoxes(query, first, collector.reach, boxKeys, keys);
    open &= ((1 << children) - 1) & ~(1 << skipped);
    while (open !== 0) {
      let lane = lowestLane(open);
      if (collector.nearestFirst) {
        for (let rest = open & (open - 1); rest !== 0; rest &= rest - 1) {
          const other = lowestLane(rest);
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
      if (level === 0) this.reachLeaf(query, child, collector);
      else this.visit(query, level - 1, child, -1, collector);
    }
  }
}
