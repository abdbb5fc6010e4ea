import type { Floats } from '../core/arrays.js';
import type { Header } from '../core/header.js';
import { floatsFor, type Sections } from '../core/sections.js';

export const LEAF_SIZE = 32;
export const FANOUT = 8;

/**
 * A k-d tree with no pointers, twin of native/kdtree/layout.hpp.
 *
 * Leaves hold `LEAF_SIZE` points each, by axis, and then their ids in ascending order. Only the
 * last is not full, and is padded with infinite points. Two trees stand over the same leaves:
 * - a binary one of splits, in heap order, which finds a query's own leaf in a few steps;
 * - one of `FANOUT` children a node with their tight boxes, which prunes. Child `c` of a level
 *   is slot `c % FANOUT` of node `c / FANOUT`, and the children of level 0 are the leaves.
 *
 * Each slot also has the lowest id below it, so a search among equal points ends early.
 */
export class Layout {
  readonly size: number;
  readonly dimensions: number;
  readonly leafCount: number;
  readonly depth: number;
  readonly levels: number;
  /** The first node of each level. */
  readonly firstNode: number[] = [0];

  readonly splits: Floats;
  readonly splitAxes: Uint16Array;
  readonly lowestIds: Uint32Array;
  /** For each node and axis, the minima of the children and then their maxima. */
  readonly boxes: Floats;
  /** Two views of the leaves. */
  readonly points: Floats;
  readonly ids: Uint32Array;

  private readonly pointStride: number;
  private readonly idStride: number;

  constructor({ size, dimensions, precision }: Header, sections: Sections) {
    this.size = size;
    this.dimensions = dimensions;
    this.leafCount = Math.ceil(size / LEAF_SIZE);
    this.depth = this.leafCount > 1 ? 32 - Math.clz32(this.leafCount - 1) : 0;
    this.levels = Math.ceil(this.depth / 3);
    for (let level = 0; level < this.levels; level++)
      this.firstNode.push(this.firstNode[level] + this.childCount(level + 1));

    const type = floatsFor(precision);
    const slots = this.firstNode[this.levels] * FANOUT;
    const leafBytes = LEAF_SIZE * (dimensions * type.BYTES_PER_ELEMENT + 4);
    this.pointStride = leafBytes / type.BYTES_PER_ELEMENT;
    this.idStride = leafBytes / 4;
    this.splits = sections.take(type, 2 ** this.depth);
    this.splitAxes = sections.take(Uint16Array, 2 ** this.depth);
    this.lowestIds = sections.take(Uint32Array, slots);
    this.boxes = sections.take(type, slots * 2 * dimensions);
    this.points = sections.take(type, this.leafCount * this.pointStride);
    this.ids = new Uint32Array(
      this.points.buffer,
      this.points.byteOffset,
      this.points.byteLength / 4,
    );
  }

  /** How many children the nodes of `level` have between them. */
  childCount(level: number): number {
    return ((this.leafCount - 1) >> (3 * level)) + 1;
  }

  /** How many points the leaf really holds. */
  leafLength(leaf: number): number {
    return Math.min(LEAF_SIZE, this.size - leaf * LEAF_SIZE);
  }

  pointsAt(leaf: number): number {
    return leaf * this.pointStride;
  }

  idsAt(leaf: number): number {
    return (leaf + 1) * this.idStride - LEAF_SIZE;
  }

  /** The place of a child's minimum on axis 0. Its maximum is `FANOUT` on, the next axis twice that. */
  boxAt(level: number, child: number): number {
    return (this.firstNode[level] + (child >> 3)) * this.dimensions * 2 * FANOUT + (child & 7);
  }

  lowestIdAt(level: number, child: number): number {
    return this.firstNode[level] * FANOUT + child;
  }
}
