import type { Floats } from '../../core/base/arrays.js';
import type { Header } from '../../core/bytes/header.js';
import { floatsFor, type Sections } from '../../core/bytes/sections.js';
import { FANOUT, PackedLeaves } from '../../search/leaves/layout.js';
import { takeAxisTable } from '../../search/metrics/weighted.js';

/**
 * A k-d tree with no pointers, twin of native/indexes/kdtree/layout.hpp.
 *
 * The ids of each leaf ascend. Two trees stand over the same leaves:
 * - a binary one of splits, in heap order, which finds a query's own leaf in a few steps;
 * - one of `FANOUT` children a node with their tight boxes, which prunes. Child `c` of a level
 *   is lane `c % FANOUT` of node `c / FANOUT`, and the children of level 0 are the leaves.
 *
 * Each lane also has the lowest id below it, so a search among equal points ends early.
 */
export class Layout extends PackedLeaves {
  readonly depth: number;
  readonly levels: number;
  /** The first node of each level. */
  readonly firstNode: number[] = [0];

  readonly splits: Floats;
  readonly splitAxes: Uint16Array;
  readonly lowestIds: Uint32Array;
  /** For each node and axis, the minima of the children and then their maxima. */
  readonly boxes: Floats;
  /** The weights and periods of a metric that has them; otherwise empty. */
  readonly axisTable: Floats;

  constructor(header: Header, sections: Sections) {
    const { size, dimensions, precision } = header;
    super(dimensions, size);
    this.depth = this.leafCount > 1 ? 32 - Math.clz32(this.leafCount - 1) : 0;
    this.levels = Math.ceil(this.depth / 3);
    for (let level = 0; level < this.levels; level++)
      this.firstNode.push(this.firstNode[level] + this.childCount(level + 1));

    const type = floatsFor(precision);
    const lanes = this.firstNode[this.levels] * FANOUT;
    this.splits = sections.take(type, 2 ** this.depth);
    this.splitAxes = sections.take(Uint16Array, 2 ** this.depth);
    this.lowestIds = sections.take(Uint32Array, lanes);
    this.boxes = sections.take(type, lanes * 2 * dimensions);
    this.takeLeaves(this.leafCount, precision, sections);
    this.axisTable = takeAxisTable(header, sections);
  }

  /** The place of a child's minimum on axis 0. Its maximum is `FANOUT` on, the next axis twice that. */
  boxAt(level: number, child: number): number {
    return (this.firstNode[level] + (child >> 3)) * this.dimensions * 2 * FANOUT + (child & 7);
  }

  lowestIdAt(level: number, child: number): number {
    return this.firstNode[level] * FANOUT + child;
  }
}
