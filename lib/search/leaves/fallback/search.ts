import type { Floats } from '../../../core/base/arrays.js';
import { lowestLane } from '../../../core/base/lanes.js';
import type { AxisMetric } from '../../metrics/axis-metric.js';
import type { Collector } from '../../neighbors/collector.js';
import type { Traversal } from '../../neighbors/fallback/kernels.js';
import { FANOUT, type Leaves } from '../layout.js';
import { Scanner } from './scanner.js';

/** The box keys of the node being visited on each level. No tree has more levels. */
export const keys = new Float64Array(16 * FANOUT);

/**
 * The distance search of a k-d tree, whether that can change or not. It visits nodes in the same
 * order as native/search/leaves/search.hpp, so approximate answers agree too. Each tree has its own
 * loop over children, since a shared one calls back through two shapes and is a tenth slower.
 */
export abstract class KdSearch<
  Tree extends Leaves & { boxes: Floats; lowestIds: Uint32Array },
> implements Traversal {
  readonly dimensions: number;
  protected readonly scanner: Scanner;

  /** With `breaksTiesById`, of children that are equally far, that with the lowest id comes first. */
  constructor(
    readonly tree: Tree,
    readonly metric: AxisMetric,
    private readonly breaksTiesById: boolean,
  ) {
    this.dimensions = tree.dimensions;
    this.scanner = new Scanner(tree, tree.boxes, metric);
  }

  abstract search(query: Float64Array, collector: Collector): void;

  protected scanLeaf(query: Float64Array, leaf: number, collector: Collector): void {
    const { tree } = this;
    this.scanner.scanLeaf(
      query,
      tree.pointsAt(leaf),
      tree.idsAt(leaf),
      tree.leafLength(leaf),
      collector,
    );
  }

  /** The open lane to visit first, of the node whose keys start at `base` and lowest ids at `first`. */
  protected nearestLane(open: number, base: number, first: number): number {
    const { lowestIds } = this.tree;
    let lane = lowestLane(open);
    for (let rest = open & (open - 1); rest !== 0; rest &= rest - 1) {
      const other = lowestLane(rest);
      const lead = keys[base + lane] - keys[base + other];
      if (
        lead > 0 ||
        (lead === 0 && this.breaksTiesById && lowestIds[first + other] < lowestIds[first + lane])
      )
        lane = other;
    }
    return lane;
  }
}
