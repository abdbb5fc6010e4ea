import { allocate, type Coordinates } from '../../../core/base/arrays.js';
import { markLeft, partition } from '../../../core/base/partition.js';
import { selectRank } from '../../../core/base/select.js';
import { FANOUT } from '../layout.js';

const LEAST_WIDTH = 1 / 4096;
const SAMPLES = 2048;
const FARTHEST = 4;

/** Orders boxes for bulk loading just as native/indexes/rtree/tiling.hpp does, which explains how. */
export class Tiling {
  /** The row numbers, in order once `run` is over. */
  readonly rows: Uint32Array;
  private readonly padded: number;
  private readonly centres: Float32Array;
  private readonly spare: Float32Array;
  private readonly spareRows: Uint32Array;
  private readonly goesLeft: Uint8Array;
  /** Of the axis that `widestAxis` last gave. */
  private width = 0;

  constructor(
    private readonly boxes: Coordinates,
    private readonly dimensions: number,
    private readonly size: number,
  ) {
    this.padded = Math.ceil(size / FANOUT) * FANOUT;
    this.rows = allocate(Uint32Array, this.padded);
    this.centres = allocate(Float32Array, this.padded * dimensions).fill(Infinity);
    this.spare = allocate(Float32Array, this.padded);
    this.spareRows = new Uint32Array(this.spare.buffer);
    this.goesLeft = allocate(Uint8Array, this.padded);
  }

  *run(): Generator<void, void> {
    const { padded, rows } = this;
    for (let row = 0; row < padded; row++) rows[row] = row;
    if (padded <= FANOUT || !this.measure(0, this.size)) return;
    for (let span = 2 ** (32 - Math.clz32(padded - 1)); span > FANOUT; span /= 2) {
      for (let begin = 0; begin + span / 2 < padded; begin += span) {
        this.cut(begin, span);
        if (begin % 8192 === 0) yield;
      }
    }
  }

  private twiceCentre(at: number, axis: number): number {
    const place = 2 * this.dimensions * this.rows[at] + axis;
    return this.boxes[place] + this.boxes[place + this.dimensions];
  }

  private measure(begin: number, end: number): boolean {
    const step = 1 + Math.floor((end - begin) / SAMPLES);
    return (step > 1 && this.fitCube(begin, end, step)) || this.fitCube(begin, end, 1);
  }

  /** Takes the cube from every `step`th box, and tells whether it has a width and all are near it. */
  private fitCube(begin: number, end: number, step: number): boolean {
    const origins: number[] = [];
    let width = 0;
    for (let axis = 0; axis < this.dimensions; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = begin; at < end; at += step) {
        const value = this.twiceCentre(at, axis);
        if (value < low) low = value;
        if (value > high) high = value;
      }
      const [a, b, c] = [begin, (begin + end) >>> 1, end - 1].map((at) =>
        this.twiceCentre(at, axis),
      );
      const typical = Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
      origins.push(typical < high && high - typical < (high - low) * 2 ** -20 ? typical : low);
      width = Math.max(width, high - low);
    }
    const scale = 1 / Math.max(width, 1e-300);
    for (let axis = 0; axis < this.dimensions; axis++) {
      for (let at = begin; at < end; at++) {
        const share = (this.twiceCentre(at, axis) - origins[axis]) * scale;
        if (!(Math.abs(share) < FARTHEST)) return false;
        this.centres[axis * this.padded + at] = share;
      }
    }
    return width > 0;
  }

  private widestAxis(begin: number, end: number): number {
    const { centres, padded } = this;
    let widest = 0;
    this.width = -1;
    for (let axis = 0; axis < this.dimensions; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = axis * padded + begin; at < axis * padded + end; at++) {
        if (centres[at] < low) low = centres[at];
        if (centres[at] > high) high = centres[at];
      }
      if (Math.fround(high - low) <= this.width) continue;
      widest = axis;
      this.width = Math.fround(high - low);
    }
    return widest;
  }

  private cut(begin: number, span: number): void {
    const { centres, spare, goesLeft, padded } = this;
    const count = Math.min(span, padded - begin);
    const half = span / 2;
    const end = Math.min(begin + span, this.size);
    let axis = this.widestAxis(begin, end);
    if (this.width < LEAST_WIDTH) {
      if (!this.measure(begin, end)) return;
      axis = this.widestAxis(begin, end);
    }
    const keys = axis * padded + begin;
    for (let i = 0; i < count; i++) spare[i] = centres[keys + i];
    markLeft(centres, keys, count, selectRank(spare, count, half - 1), half, goesLeft);
    for (let each = 0; each < this.dimensions && half > FANOUT; each++)
      partition(centres, each * padded + begin, count, goesLeft, spare);
    partition(this.rows, begin, count, goesLeft, this.spareRows);
  }
}
