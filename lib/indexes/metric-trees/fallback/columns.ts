import { allocate, type ArrayType, type Floats } from '../../../core/base/arrays.js';
import { markLeft, partition } from '../../../core/base/partition.js';
import { selectRank } from '../../../core/base/select.js';
import { FANOUT, LEAF_SIZE } from '../../../search/leaves/layout.js';
import type { AxisMetric } from '../../../search/metrics/axis-metric.js';
import { differences } from '../../../search/metrics/differences.js';
import type { Layout } from '../layout.js';

/** Consecutive places. */
export interface Run {
  readonly begin: number;
  readonly end: number;
}

/**
 * The points of some leaves while they are being arranged, twin of native/indexes/metric-trees/columns.hpp.
 * The points stay still, and `order` tells which is at each place.
 */
export class Columns {
  /** One for each place. */
  readonly keys: Floats;
  /** Room for a second set of keys, until the next `split`. */
  readonly spareKeys: Floats;
  /** The point that `measure` measures from. */
  readonly pivot: Float64Array;

  private readonly values: Floats;
  private readonly ids: Uint32Array;
  private readonly order: Uint32Array;
  private readonly spareOrder: Uint32Array;
  private readonly goesLeft: Uint8Array;

  /** Takes `size` points from the place `first` of the tree. */
  constructor(
    readonly tree: Layout,
    private readonly first: number,
    readonly size: number,
  ) {
    const { dimensions, points } = tree;
    const type = points.constructor as ArrayType<Floats>;
    this.keys = allocate(type, size);
    this.spareKeys = allocate(type, size);
    this.pivot = new Float64Array(dimensions);
    this.values = allocate(type, size * dimensions);
    this.ids = allocate(Uint32Array, size);
    this.order = allocate(Uint32Array, size);
    this.spareOrder = allocate(Uint32Array, size);
    this.goesLeft = allocate(Uint8Array, size);
    for (let row = 0; row < size; row++) {
      for (let axis = 0, at = tree.pointAt(first + row); axis < dimensions; axis++)
        this.values[row * dimensions + axis] = points[at + axis * LEAF_SIZE];
      this.ids[row] = tree.ids[tree.idAt(first + row)];
      this.order[row] = row;
    }
  }

  writeLeaves(): void {
    const { tree, first } = this;
    for (let place = 0; place < this.size; place++) {
      for (let axis = 0, at = tree.pointAt(first + place); axis < tree.dimensions; axis++)
        tree.points[at + axis * LEAF_SIZE] = this.valueAt(place, axis);
      tree.ids[tree.idAt(first + place)] = this.ids[this.order[place]];
    }
  }

  valueAt(place: number, axis: number): number {
    return this.values[this.order[place] * this.tree.dimensions + axis];
  }

  /** Makes the point at `place` the pivot. */
  pivotOn(place: number): void {
    for (let axis = 0; axis < this.pivot.length; axis++)
      this.pivot[axis] = this.valueAt(place, axis);
  }

  /** Takes the pivot from the node numbered `at`. */
  loadPivot(at: number, lane: number): void {
    const start = this.tree.pivotAt(at, lane);
    for (let axis = 0; axis < this.pivot.length; axis++)
      this.pivot[axis] = this.tree.pivots[start + axis * FANOUT];
  }

  storePivot(at: number, lane: number): void {
    const start = this.tree.pivotAt(at, lane);
    for (let axis = 0; axis < this.pivot.length; axis++)
      this.tree.pivots[start + axis * FANOUT] = this.pivot[axis];
  }

  lowestId({ begin, end }: Run): number {
    let lowest = Infinity;
    for (let place = begin; place < end; place++)
      lowest = Math.min(lowest, this.ids[this.order[place]]);
    return lowest;
  }

  allEqual({ begin, end }: Run): boolean {
    for (let place = begin + 1; place < end; place++) {
      for (let axis = 0; axis < this.tree.dimensions; axis++)
        if (this.valueAt(place, axis) !== this.valueAt(begin, axis)) return false;
    }
    return true;
  }

  /** Sets the keys of a run to those from the pivot, and gives their extent. */
  measure(metric: AxisMetric, { begin, end }: Run): { low: number; high: number } {
    const { values, order, pivot, keys } = this;
    const dimensions = pivot.length;
    let low = Infinity;
    let high = 0;
    for (let place = begin; place < end; place++) {
      for (let axis = 0, at = order[place] * dimensions; axis < dimensions; axis++)
        differences[axis] = values[at + axis] - pivot[axis];
      const key = (keys[place] = metric.key(dimensions, Infinity));
      if (key < low) low = key;
      if (key > high) high = key;
    }
    return { low, high };
  }

  /** Moves the pivot to the first of the points that are farthest from it. */
  pivotOnFarthest(metric: AxisMetric, run: Run): void {
    const { high } = this.measure(metric, run);
    let place = run.begin;
    while (place < run.end - 1 && this.keys[place] !== high) place++;
    this.pivotOn(place);
  }

  /** Moves the `half` points with the lowest keys to the front, keeping the order on both sides. */
  split({ begin, end }: Run, half: number): void {
    const { keys, spareKeys, goesLeft } = this;
    for (let place = begin; place < end; place++) spareKeys[place - begin] = keys[place];
    const middle = selectRank(spareKeys, end - begin, half - 1);
    markLeft(keys, begin, end - begin, middle, half, goesLeft);
    partition(this.order, begin, end - begin, goesLeft, this.spareOrder);
  }
}
