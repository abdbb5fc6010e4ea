import { lowestLane } from '../../../core/base/lanes.js';
import type { HitList } from '../../../core/buffers/hit-list.js';
import { checkBudget, type Layout } from '../layout.js';
import type { Probe } from './probes.js';

/** Pushes the ids that a probe matches. It stops soon after there are `enough`. */
export class ProbeSearch {
  private budget: number;

  constructor(
    private readonly tree: Layout,
    private readonly probe: Probe,
    private readonly hits: HitList,
    private readonly enough = 2 ** 29,
  ) {
    this.budget = tree.used;
  }

  run(): void {
    this.visit(this.tree.rootLevel, this.tree.root);
  }

  private visit(level: number, node: number): void {
    const { tree, probe, hits } = this;
    checkBudget(--this.budget);
    let open = probe.opens(tree, node);
    const { entries } = tree;
    const first = tree.entriesAt(node);
    for (; open !== 0 && hits.count < this.enough; open &= open - 1) {
      const lane = lowestLane(open);
      const entry = entries[first + lane];
      if (level === 0) {
        if (!probe.coveredOnly || probe.covers(tree, node, lane)) hits.push(entry);
      } else if (probe.covers(tree, node, lane)) {
        this.takeSubtree(level - 1, entry);
      } else {
        this.visit(level - 1, entry);
      }
    }
  }

  private takeSubtree(level: number, node: number): void {
    const { tree, hits } = this;
    checkBudget(--this.budget);
    for (let lane = 0, count = tree.count(node); lane < count && hits.count < this.enough; lane++) {
      if (level === 0) hits.push(tree.entry(node, lane));
      else this.takeSubtree(level - 1, tree.entry(node, lane));
    }
  }
}
