import { lowestLane } from '../../../core/base/lanes.js';
import type { HitList } from '../../../core/buffers/hit-list.js';
import { checkBudget, type Layout } from '../layout.js';
import { meeting } from './probes.js';

/** Pushes the pairs of ids whose boxes meet, in the same order as native/indexes/rtree/join.hpp. */
export class Join {
  private readonly bounds: Float64Array;
  private readonly box: Float64Array;
  private budget = 0;

  constructor(
    private readonly left: Layout,
    private readonly right: Layout,
    private readonly pairs: HitList,
  ) {
    this.bounds = new Float64Array(2 * left.dimensions);
    this.box = new Float64Array(2 * left.dimensions);
  }

  /** Does nothing unless that node of the left tree is a leaf with items. */
  run(leaf: number): void {
    const { left, right } = this;
    if (left.itemCount(leaf) === 0) return;
    left.findBounds(leaf, this.bounds);
    this.budget = right.used;
    this.visit(leaf, right.rootLevel, right.root);
  }

  private visit(leaf: number, level: number, node: number): void {
    const { left, right, pairs, box } = this;
    checkBudget(--this.budget);
    let near = meeting(right, node, this.bounds, 0, right.dimensions);
    for (; near !== 0; near &= near - 1) {
      const entry = right.entry(node, lowestLane(near));
      right.readBox(node, lowestLane(near), box);
      let met = meeting(left, leaf, box, 0, left.dimensions);
      if (level > 0) {
        if (met !== 0) this.visit(leaf, level - 1, entry);
        continue;
      }
      for (; met !== 0; met &= met - 1) {
        pairs.push(left.entry(leaf, lowestLane(met)));
        pairs.push(entry);
      }
    }
  }
}
