import { FANOUT, LEAF_SIZE } from '../../../../search/leaves/layout.js';
import type { AxisMetric } from '../../../../search/metrics/axis-metric.js';
import { differences, farthest } from '../../../../search/metrics/differences.js';
import type { Layout } from '../../layout.js';

type Enter = (level: number, child: number) => boolean;

/** The tree against itself: one traversal finds what is near any of the 32 points of a leaf. */
export class LeafWalk {
  /** `reach` is a key. */
  constructor(
    readonly tree: Layout,
    private readonly metric: AxisMetric,
    private readonly reach: number,
  ) {}

  /**
   * Calls `enter` for the children before a leaf whose boxes are within reach of its own. Where that
   * gives true, it goes on to their children.
   */
  walkEarlier(leaf: number, enter: Enter): void {
    for (let level = 0, child = leaf; level < this.tree.levels; level++, child >>= 3)
      this.visit(this.tree.boxAt(0, leaf), level, child & ~7, child, enter);
  }

  /** Whether the point in a slot is within reach of the box at `box`. */
  isNear(slot: number, box: number): boolean {
    return this.meets(this.tree.points, this.tree.pointAt(slot), 0, LEAF_SIZE, box);
  }

  /** Those of some lanes of a leaf that are within reach of the point in a slot, as bits. */
  neighborsIn(leaf: number, lanes: number, slot: number): number {
    const { tree, metric, reach } = this;
    const { points, dimensions } = tree;
    const own = tree.pointAt(slot);
    for (let lane = 0, at = tree.pointsAt(leaf); lane < LEAF_SIZE; lane++, at++) {
      if (((lanes >>> lane) & 1) === 0) continue;
      for (let axis = 0; axis < dimensions; axis++)
        differences[axis] = points[at + axis * LEAF_SIZE] - points[own + axis * LEAF_SIZE];
      if (!(metric.key(dimensions, reach) <= reach)) lanes ^= 1 << lane;
    }
    return lanes;
  }

  private visit(box: number, level: number, first: number, end: number, enter: Enter): void {
    const { tree } = this;
    for (let child = first; child < end; child++) {
      const near = this.meets(tree.boxes, tree.boxAt(level, child), FANOUT, 2 * FANOUT, box);
      if (near && enter(level, child) && level > 0)
        this.visit(box, level - 1, child * FANOUT, (child + 1) * FANOUT, enter);
    }
  }

  /** Whether the extents from `at` on, which are `stride` apart, are within reach of a box. */
  private meets(
    values: Layout['boxes'],
    at: number,
    toMaximum: number,
    stride: number,
    box: number,
  ): boolean {
    const { boxes, dimensions } = this.tree;
    for (let axis = 0; axis < dimensions; axis++, at += stride, box += 2 * FANOUT) {
      const [low, high] = [values[at], values[at + toMaximum]];
      differences[axis] = Math.max(low - boxes[box + FANOUT], boxes[box] - high, 0);
      farthest[axis] = Math.max(high - boxes[box], boxes[box + FANOUT] - low);
    }
    return this.metric.leastKey(dimensions, this.reach) <= this.reach;
  }
}
