import { allocate } from '../../../core/base/arrays.js';
import { NO_ID } from '../../../core/base/limits.js';
import { HitList } from '../../../core/buffers/hit-list.js';
import type { AllocateLists, Lists } from '../../../core/buffers/lists.js';
import { asLeaf, MAX_DEPTH, WIDTH } from '../layout.js';

const BINS = 16;
/** Items between two pauses of an async build. */
export const STEP = 4096;

interface Range {
  readonly begin: number;
  readonly end: number;
  readonly depth: number;
  /** Minima and then maxima. */
  readonly box: number[];
}

/** Divides items on an axis: those in a bin below `bin` go first. Centres here are doubled. */
interface Plane {
  readonly axis: number;
  /** Where bin 0 starts, and the bins to a unit of length. */
  readonly start: number;
  readonly scale: number;
  readonly bin: number;
}

const emptyBox = (): number[] => [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];

function grow(box: number[] | Float64Array, at: number, by: ArrayLike<number>, from: number): void {
  for (let axis = 0; axis < 3; axis++) {
    if (by[from + axis] < box[at + axis]) box[at + axis] = by[from + axis];
    if (by[from + axis + 3] > box[at + axis + 3]) box[at + axis + 3] = by[from + axis + 3];
  }
}

/**
 * The TypeScript build: the binned surface area heuristic of native/search/hierarchy/split.hpp, but a node
 * simply splits its largest part until it is full. No answer depends on the shape of the tree.
 * Every pass over items goes a `STEP` at a time, since the first splits cover them all.
 */
export class Arranger {
  /** For the caller to fill: the box of each item on three axes, as minima and then maxima. */
  readonly boxes: Float64Array;
  private readonly order: Uint32Array;
  private readonly children = new HitList();
  private readonly leafIds = new HitList();
  private readonly binBoxes = new Float64Array(6 * BINS);
  private readonly binSizes = new Uint32Array(BINS);
  private readonly upperCosts = new Float64Array(BINS);

  /** Without leaves, items are themselves children of nodes. */
  constructor(
    count: number,
    private readonly axes: number,
    private readonly withLeaves: boolean,
  ) {
    this.boxes = allocate(Float64Array, 6 * count);
    this.order = allocate(Uint32Array, count);
  }

  *run(allocateLists: AllocateLists): Generator<void, Lists> {
    const { order, children, leafIds } = this;
    for (let id = 0; id < order.length; id++) order[id] = id;
    const pending = [{ range: yield* this.rangeOf(0, order.length, 0), slot: -1 }];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      const node = this.addRow(children, 0, 0);
      if (next.slot >= 0) children.ids[next.slot] = node;
      const parts = order.length === 0 ? [] : [next.range];
      for (let at; parts.length < WIDTH && (at = this.largest(parts)) >= 0;) {
        const [lower, upper] = yield* this.halve(parts[at]);
        parts.splice(at, 1, lower, upper);
        if (upper.end - lower.begin > STEP / 16) yield;
      }
      for (let i = parts.length - 1; i >= 0; i--) {
        const { begin, end } = parts[i];
        const slot = node * WIDTH + i;
        if (end - begin > WIDTH) {
          pending.push({ range: parts[i], slot });
        } else {
          const child = this.addLeaf(begin, end);
          children.ids[slot] = child;
        }
      }
    }
    const lists = allocateLists(children.count + leafIds.count);
    lists.offsets.set([0, children.count, lists.ids.length]);
    lists.ids.set(children.ids.subarray(0, children.count));
    lists.ids.set(leafIds.ids.subarray(0, leafIds.count), children.count);
    return lists;
  }

  private addLeaf(begin: number, end: number): number {
    if (this.withLeaves) return asLeaf(this.addRow(this.leafIds, begin, end));
    return end - begin === 1 ? asLeaf(this.order[begin]) : this.addRow(this.children, begin, end);
  }

  /** Appends a node or a leaf that holds these items, and gives its number. */
  private addRow(rows: HitList, begin: number, end: number): number {
    const tag = rows === this.children ? asLeaf(0) : 0;
    for (let at = begin; at < begin + WIDTH; at++)
      rows.push(at < end ? this.order[at] | tag : NO_ID);
    return rows.count / WIDTH - 1;
  }

  private *rangeOf(begin: number, end: number, depth: number): Generator<void, Range> {
    const box = emptyBox();
    for (let from = begin; from < end; from += STEP) {
      if (from > begin) yield;
      this.enclose(box, from, Math.min(from + STEP, end));
    }
    return { begin, end, depth, box };
  }

  private enclose(box: number[], begin: number, end: number): void {
    for (let at = begin; at < end; at++) grow(box, 0, this.boxes, 6 * at);
  }

  /** In units of `length`, with the thickness that native/search/hierarchy/split.hpp explains. */
  private areaOf(box: number[], length: number): number {
    const x = (box[3] - box[0]) / length + 2 ** -10;
    const y = (box[4] - box[1]) / length + (this.axes > 1 ? 2 ** -10 : 16);
    const z = (box[5] - box[2]) / length + (this.axes > 2 ? 2 ** -10 : 16);
    return x * y + (x + y) * z;
  }

  /** The part of greatest area among those too large for a leaf, or -1. */
  private largest(parts: readonly Range[]): number {
    const length = Math.max(...parts.map(({ box }) => longestSide(box)));
    let best = -1;
    let most = -1;
    for (let i = 0; i < parts.length; i++) {
      const area = this.areaOf(parts[i].box, length);
      if (parts[i].end - parts[i].begin <= WIDTH || area <= most) continue;
      best = i;
      most = area;
    }
    return best;
  }

  private *halve(range: Range): Generator<void, [Range, Range]> {
    const { begin, end, depth } = range;
    const shallow = depth + 32 - Math.clz32(end - begin) < MAX_DEPTH;
    const plane = shallow ? yield* this.cheapestPlane(range) : undefined;
    let cut = plane === undefined ? begin : yield* this.partition(range, plane);
    if (cut === begin || cut === end) cut = begin + Math.ceil((end - begin) / 2 / WIDTH) * WIDTH;
    return [yield* this.rangeOf(begin, cut, depth + 1), yield* this.rangeOf(cut, end, depth + 1)];
  }

  /** None if all the items have one centre. */
  private *cheapestPlane({ begin, end, box }: Range): Generator<void, Plane | undefined> {
    const { binBoxes, binSizes, upperCosts } = this;
    const length = longestSide(box);
    const bins = end - begin > 64 ? BINS : BINS / 2;
    const centres = emptyBox();
    for (let from = begin; from < end; from += STEP) {
      if (from > begin) yield;
      this.encloseCentres(centres, from, Math.min(from + STEP, end));
    }
    let best: Plane | undefined;
    let least = Infinity;
    for (let axis = 0; axis < this.axes; axis++) {
      const start = centres[axis];
      if (!(centres[axis + 3] - start > 1e-300)) continue;
      const scale = (0.9999 * bins) / (centres[axis + 3] - start);
      for (let at = 0; at < 6 * bins; at++) binBoxes[at] = at % 6 < 3 ? Infinity : -Infinity;
      for (let bin = 0; bin < bins; bin++) binSizes[bin] = 0;
      for (let from = begin; from < end; from += STEP) {
        if (from > begin) yield;
        this.fillBins(axis, start, scale, from, Math.min(from + STEP, end));
      }
      const upper = emptyBox();
      for (let bin = bins - 1, size = 0; bin > 0; bin--) {
        grow(upper, 0, binBoxes, 6 * bin);
        upperCosts[bin] = this.areaOf(upper, length) * Math.ceil((size += binSizes[bin]) / WIDTH);
      }
      const lower = emptyBox();
      for (let bin = 1, size = 0; bin < bins; bin++) {
        grow(lower, 0, binBoxes, 6 * (bin - 1));
        size += binSizes[bin - 1];
        const cost = this.areaOf(lower, length) * Math.ceil(size / WIDTH) + upperCosts[bin];
        if (!(cost < least)) continue;
        best = { axis, start, scale, bin };
        least = cost;
      }
    }
    return best;
  }

  private encloseCentres(centres: number[], begin: number, end: number): void {
    const { boxes } = this;
    for (let axis = 0; axis < this.axes; axis++) {
      let lowest = centres[axis];
      let highest = centres[axis + 3];
      for (let at = 6 * begin + axis; at < 6 * end; at += 6) {
        const centre = boxes[at] + boxes[at + 3];
        if (centre < lowest) lowest = centre;
        if (centre > highest) highest = centre;
      }
      centres[axis] = lowest;
      centres[axis + 3] = highest;
    }
  }

  private fillBins(axis: number, start: number, scale: number, begin: number, end: number): void {
    const { boxes, binBoxes, binSizes } = this;
    for (let at = 6 * begin; at < 6 * end; at += 6) {
      const bin = ((boxes[at + axis] + boxes[at + axis + 3] - start) * scale) | 0;
      grow(binBoxes, 6 * bin, boxes, at);
      binSizes[bin]++;
    }
  }

  /** Gives the place of the first item beyond the plane. */
  private *partition({ begin, end }: Range, plane: Plane): Generator<void, number> {
    const { boxes, order } = this;
    const { axis, start, scale, bin } = plane;
    const isLower = (at: number): boolean =>
      (boxes[6 * at + axis] + boxes[6 * at + axis + 3] - start) * scale < bin;
    for (let cut = begin, last = end - 1, swaps = 1; ; cut++, last--, swaps++) {
      while (cut <= last && isLower(cut)) cut++;
      while (cut < last && !isLower(last)) last--;
      if (cut >= last) return cut;
      swap(order, cut, last);
      for (let i = 0; i < 6; i++) swap(boxes, 6 * cut + i, 6 * last + i);
      if (swaps % STEP === 0) yield;
    }
  }
}

function longestSide(box: number[]): number {
  return Math.max(box[3] - box[0], box[4] - box[1], box[5] - box[2], 1e-300);
}

function swap(array: Uint32Array | Float64Array, a: number, b: number): void {
  const moved = array[a];
  array[a] = array[b];
  array[b] = moved;
}
