import type { Floats } from '../../core/base/arrays.js';
import { lowestLane } from '../../core/base/lanes.js';
import { gap } from '../../search/metrics/gap.js';
import type { Collector } from '../../search/neighbors/collector.js';
import { checkBudget, FANOUT, type Layout, MAX_LEVEL } from './layout.js';

/** Visits nodes in the same order as native/indexes/rtree/search.hpp, so approximate answers agree too. */
export abstract class BranchAndBound<Query> {
  /** For each level, the keys of the node being visited there. */
  protected readonly keys = new Float64Array((MAX_LEVEL + 1) * FANOUT);
  private budget = 0;

  constructor(public tree: Layout) {}

  /** Records the keys of a node's boxes, and gives those that are at most `limit` as bits. */
  protected abstract measure(query: Query, level: number, node: number, limit: number): number;
  protected abstract scanLeaf(query: Query, leaf: number, collector: Collector): void;

  search(query: Query, collector: Collector): void {
    this.budget = this.tree.used;
    this.visit(query, this.tree.rootLevel, this.tree.root, collector);
  }

  /** The open lane with the least key, and of those the one with the lowest id. */
  protected nearestLane(level: number, node: number, open: number): number {
    const { keys } = this;
    let best = lowestLane(open);
    for (let rest = open & (open - 1); rest !== 0; rest &= rest - 1) {
      const lane = lowestLane(rest);
      const lead = keys[level * FANOUT + best] - keys[level * FANOUT + lane];
      if (lead === 0 ? this.idOf(level, node, lane) < this.idOf(level, node, best) : lead > 0)
        best = lane;
    }
    return best;
  }

  private idOf(level: number, node: number, lane: number): number {
    const entry = this.tree.entry(node, lane);
    return level === 0 ? entry : this.tree.lowestId(entry);
  }

  private visit(query: Query, level: number, node: number, collector: Collector): void {
    checkBudget(--this.budget);
    if (level === 0) return this.scanLeaf(query, node, collector);
    const { nearestFirst } = collector;
    for (let open = this.measure(query, level, node, collector.reach); open !== 0;) {
      const lane = nearestFirst ? this.nearestLane(level, node, open) : lowestLane(open);
      const key = this.keys[level * FANOUT + lane];
      if (key > collector.reach) return;
      if (key === collector.worstKey && collector.rejects(key, this.idOf(level, node, lane)))
        return;
      open &= ~(1 << lane);
      this.visit(query, level - 1, this.tree.entry(node, lane), collector);
    }
  }
}

/** How far a position is from the extent whose minimum is at `at`. */
export function gapTo(boxes: Floats, at: number, position: number): number {
  return gap(boxes[at], boxes[at + FANOUT], position);
}
