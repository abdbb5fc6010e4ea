import { lowestLane } from '../../../core/base/lanes.js';
import type { AxisMetric } from '../../../search/metrics/axis-metric.js';
import { differences } from '../../../search/metrics/differences.js';
import type { Collector } from '../../../search/neighbors/collector.js';
import type { Traversal } from '../../../search/neighbors/fallback/kernels.js';
import { BranchAndBound, gapTo } from '../branch-and-bound.js';
import { AXIS_STRIDE, FANOUT, type Layout } from '../layout.js';

/** Finds boxes by their distance from a point. */
export class BoxSearch extends BranchAndBound<Float64Array> implements Traversal {
  readonly dimensions: number;

  constructor(
    tree: Layout,
    readonly metric: AxisMetric,
  ) {
    super(tree);
    this.dimensions = tree.dimensions;
  }

  protected measure(query: Float64Array, level: number, node: number, limit: number): number {
    const { tree, dimensions, metric, keys } = this;
    const { boxes } = tree;
    const count = tree.count(node);
    const first = tree.boxesAt(node);
    const base = level * FANOUT;
    if (metric.squared) {
      for (let axis = 0, at = first; axis < dimensions; axis++, at += AXIS_STRIDE) {
        const position = query[axis];
        for (let lane = 0; lane < count; lane++) {
          const apart = metric.round(gapTo(boxes, at + lane, position));
          const before = axis === 0 ? 0 : keys[base + lane];
          keys[base + lane] = metric.round(before + metric.round(apart * apart));
        }
      }
    } else {
      for (let lane = 0; lane < count; lane++) {
        for (let axis = 0; axis < dimensions; axis++)
          differences[axis] = gapTo(boxes, first + axis * AXIS_STRIDE + lane, query[axis]);
        keys[base + lane] = metric.key(dimensions, limit);
      }
    }
    let open = 0;
    for (let lane = 0; lane < count; lane++) open |= +(keys[base + lane] <= limit) << lane;
    return open;
  }

  protected scanLeaf(query: Float64Array, leaf: number, collector: Collector): void {
    let open = this.measure(query, 0, leaf, collector.worstKey);
    for (; open !== 0; open &= open - 1) {
      const lane = lowestLane(open);
      const key = this.keys[lane];
      if (key <= collector.worstKey) collector.offer(key, this.tree.entry(leaf, lane));
    }
  }
}
