import {
  allocate,
  type ArrayType,
  type Coordinates,
  type Floats,
} from '../../../core/base/arrays.js';
import { NO_ID } from '../../../core/base/limits.js';
import { markLeft, partition } from '../../../core/base/partition.js';
import { selectRank } from '../../../core/base/select.js';
import { LEAF_SIZE } from '../../../search/leaves/layout.js';
import { weightOf } from '../../../search/metrics/weighted.js';
import { deriveBounds } from '../bounds.js';
import type { Layout } from '../layout.js';

/** Builds the same tree as native/indexes/kdtree/build.hpp: widest axis first, with stable partitions. */
export class Builder {
  private readonly padded: number;
  private readonly columns: Floats;
  private readonly ids: Uint32Array;
  private readonly spare: Floats;
  private readonly spareIds: Uint32Array;
  private readonly goesLeft: Uint8Array;

  constructor(private readonly tree: Layout) {
    const type = tree.points.constructor as ArrayType<Floats>;
    this.padded = tree.leafCount * LEAF_SIZE;
    this.columns = allocate(type, this.padded * tree.dimensions).fill(Infinity);
    this.ids = allocate(Uint32Array, this.padded).fill(NO_ID);
    this.spare = allocate(type, this.padded);
    this.spareIds = new Uint32Array(this.spare.buffer);
    this.goesLeft = allocate(Uint8Array, this.padded);
  }

  *build(points: Coordinates): Generator<void, void> {
    const { tree } = this;
    tree.splits.fill(Infinity);
    this.loadColumns(points);
    for (let depth = 0; depth < tree.depth; depth++) {
      const span = LEAF_SIZE * 2 ** (tree.depth - depth);
      for (let index = 0; index * span + span / 2 < this.padded; index++) {
        this.split(2 ** depth + index, index * span, span);
        if ((index * span) % 8192 === 0) yield;
      }
    }
    for (let leaf = 0; leaf < tree.leafCount; leaf++) this.writeLeaf(leaf);
    yield;
    deriveBounds(tree, (array, at, value) => (array[at] = value));
  }

  private loadColumns(points: Coordinates): void {
    const { size, dimensions } = this.tree;
    for (let row = 0; row < size; row++) {
      this.ids[row] = row;
      for (let axis = 0; axis < dimensions; axis++)
        this.columns[axis * this.padded + row] = points[row * dimensions + axis];
    }
  }

  private widestAxis(begin: number, end: number): number {
    const { columns, padded } = this;
    let widest = 0;
    let greatest = -1;
    for (let axis = 0; axis < this.tree.dimensions; axis++) {
      let min = Infinity;
      let max = -Infinity;
      for (let at = axis * padded + begin; at < axis * padded + end; at++) {
        const value = columns[at];
        if (value < min) min = value;
        if (value > max) max = value;
      }
      const width = (max - min) * weightOf(this.tree.axisTable, axis);
      if (width > greatest) {
        widest = axis;
        greatest = width;
      }
    }
    return widest;
  }

  private split(node: number, begin: number, span: number): void {
    const { tree, columns, spare, goesLeft, padded } = this;
    const count = Math.min(span, padded - begin);
    const axis = this.widestAxis(begin, Math.min(begin + span, tree.size));
    const keys = axis * padded + begin;
    for (let i = 0; i < count; i++) spare[i] = columns[keys + i];
    const pivot = selectRank(spare, count, span / 2 - 1);
    tree.splits[node] = pivot;
    tree.splitAxes[node] = axis;

    markLeft(columns, keys, count, pivot, span / 2, goesLeft);
    for (let each = 0; each < tree.dimensions; each++)
      partition(columns, each * padded + begin, count, goesLeft, spare);
    partition(this.ids, begin, count, goesLeft, this.spareIds);
  }

  private writeLeaf(leaf: number): void {
    const { tree, columns, padded } = this;
    const begin = leaf * LEAF_SIZE;
    for (let axis = 0, to = tree.pointsAt(leaf); axis < tree.dimensions; axis++) {
      for (let i = 0; i < LEAF_SIZE; i++) tree.points[to++] = columns[axis * padded + begin + i];
    }
    for (let i = 0, to = tree.idsAt(leaf); i < LEAF_SIZE; i++) tree.ids[to++] = this.ids[begin + i];
  }
}
