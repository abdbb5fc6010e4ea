import type { Floats } from '../../../core/base/arrays.js';
import { lowestLane } from '../../../core/base/lanes.js';
import type { HitList } from '../../../core/buffers/hit-list.js';
import type { AxisMetric } from '../../metrics/axis-metric.js';
import { differences, farthest } from '../../metrics/differences.js';
import { gap } from '../../metrics/gap.js';
import type { Collector } from '../../neighbors/collector.js';
import { FANOUT, LEAF_SIZE, type Leaves } from '../layout.js';

// V8 folds a module's own constants into a loop, but loads an imported one at every use.
const STRIDE = LEAF_SIZE;
const LANES = FANOUT;

/** JavaScript has no prefetch, so loads whose only purpose is to fill the cache end up here. */
export const sink = new Float64Array(1);

/** Reads a word from each of two cache lines. */
function twoLines(words: Uint32Array, at: number): number {
  return words[at | 0] ^ words[(at + 16) | 0];
}

function isNear(points: Floats, at: number, x: number, y: number, reach: number): number {
  const dx = points[at | 0] - x;
  const dy = points[(at + STRIDE) | 0] - y;
  return +(dx * dx + dy * dy <= reach);
}

/** The points of a 2-D leaf that are within reach, as bits. The engine unrolls no loop itself. */
function nearInPlane(points: Floats, first: number, x: number, y: number, reach: number): number {
  let bits = 0;
  for (let i = 0; i < STRIDE; i += 4) {
    const at = (first + i) | 0;
    const low = isNear(points, at, x, y, reach) | (isNear(points, at + 1, x, y, reach) << 1);
    const high = isNear(points, at + 2, x, y, reach) | (isNear(points, at + 3, x, y, reach) << 1);
    bits |= (low | (high << 2)) << i;
  }
  return bits;
}

function squaredTo(
  points: Floats,
  at: number,
  x: number,
  y: number,
  z: number,
  solid: boolean,
): number {
  const dx = points[at] - x;
  const dy = points[(at + STRIDE) | 0] - y;
  const flat = dx * dx + dy * dy;
  if (!solid) return flat;
  const dz = points[(at + 2 * STRIDE) | 0] - z;
  return flat + dz * dz;
}

/** Measures a query against the leaves and boxes of a k-d tree, whether that can change or not. */
export class Scanner {
  private readonly dimensions: number;
  private readonly points: Floats;
  private readonly ids: Uint32Array;
  /** Whether the loops for Euclidean distance in two or three float64 axes apply. */
  private readonly unrolled: boolean;

  constructor(
    leaves: Leaves,
    private readonly boxes: Floats,
    private readonly metric: AxisMetric,
  ) {
    ({ dimensions: this.dimensions, points: this.points, ids: this.ids } = leaves);
    this.unrolled = metric.squared && !metric.single && [2, 3].includes(this.dimensions);
  }

  /** Offers the `length` points from `first` on, whose ids start at `firstId`. */
  scanLeaf(
    query: Float64Array,
    first: number,
    firstId: number,
    length: number,
    collector: Collector,
  ): void {
    const { points, ids, metric, dimensions } = this;
    const toId = firstId - first;
    const end = first + length;
    if (this.unrolled) {
      if (collector.takesAll)
        return this.append(query, first, toId, collector.worstKey, collector.hits);
      const x = query[0];
      const y = query[1];
      const z = query[2];
      for (let at = first; at < end; at++) {
        const key = squaredTo(points, at, x, y, z, dimensions === 3);
        if (key <= collector.worstKey) collector.offer(key, ids[at + toId]);
      }
      return;
    }
    for (let at = first; at < end; at++) {
      let key = 0;
      if (metric.squared) {
        for (let axis = 0; axis < dimensions; axis++)
          key = metric.addSquare(key, points[at + axis * STRIDE] - query[axis]);
      } else {
        for (let axis = 0; axis < dimensions; axis++)
          differences[axis] = points[at + axis * STRIDE] - query[axis];
        key = metric.key(dimensions, collector.worstKey);
      }
      if (key <= collector.worstKey) collector.offer(key, ids[at + toId]);
    }
  }

  /** Gives as bits the boxes of the node at `first` that are within reach, and writes their keys. */
  openBoxes(
    query: Float64Array,
    first: number,
    reach: number,
    keys: Float64Array,
    firstKey: number,
  ): number {
    const { boxes } = this;
    let open = 0;
    if (this.unrolled) {
      const solid = this.dimensions === 3;
      const x = query[0];
      const y = query[1];
      const z = query[2];
      for (let lane = 0, at = first; lane < LANES; lane++, at++) {
        const dx = gap(boxes[at], boxes[at + LANES], x);
        const dy = gap(boxes[at + 2 * LANES], boxes[at + 3 * LANES], y);
        const dz = solid ? gap(boxes[at + 4 * LANES], boxes[at + 5 * LANES], z) : 0;
        const key = dx * dx + dy * dy + dz * dz;
        keys[firstKey + lane] = key;
        open |= +(key <= reach) << lane;
      }
      return open;
    }
    for (let lane = 0; lane < LANES; lane++) {
      if (boxes[first + lane] === Infinity) continue;
      const key = this.metric.squared
        ? this.squaredGap(query, first + lane, reach)
        : this.boxKey(query, first + lane, reach);
      keys[firstKey + lane] = key;
      open |= +(key <= reach) << lane;
    }
    return open;
  }

  /** Whether a query is surely farther than `reach` inside every face of the box at `at`. */
  encloses(query: Float64Array, at: number, reach: number): boolean {
    const { boxes, dimensions } = this;
    for (let axis = 0; this.unrolled && axis < dimensions; axis++, at += 2 * LANES) {
      const below = query[axis] - boxes[at];
      const above = boxes[at + LANES] - query[axis];
      if (!(below * Math.abs(below) > reach && above * Math.abs(above) > reach)) return false;
    }
    return this.unrolled;
  }

  /** Fetches the first 640 bytes of a float64 leaf, which in 2-D is all of it. */
  fetchLeaf(first: number): void {
    if (!this.unrolled) return;
    const { ids } = this;
    const at = 2 * first;
    const xs = twoLines(ids, at) ^ twoLines(ids, at + 32);
    sink[0] = xs ^ twoLines(ids, at + 64) ^ twoLines(ids, at + 96) ^ twoLines(ids, at + 128);
  }

  /** Marks the points within reach as bits first, since a branch would be a coin toss. */
  private append(
    query: Float64Array,
    first: number,
    toId: number,
    reach: number,
    hits: HitList,
  ): void {
    const { points, ids } = this;
    const solid = this.dimensions === 3;
    const x = query[0];
    const y = query[1];
    const z = query[2];
    let inside = solid ? 0 : nearInPlane(points, first, x, y, reach);
    for (let i = 0; solid && i < STRIDE; i++)
      inside |= +(squaredTo(points, first + i, x, y, z, true) <= reach) << i;
    hits.reserve(STRIDE);
    const { ids: foundIds, distances: keys } = hits;
    let { count } = hits;
    for (; inside !== 0; inside &= inside - 1) {
      const at = first + lowestLane(inside);
      keys[count] = squaredTo(points, at, x, y, z, solid);
      foundIds[count++] = ids[at + toId];
    }
    hits.count = count;
  }

  /** `boxKey` for Euclidean distance, which can stop early. */
  private squaredGap(query: Float64Array, at: number, reach: number): number {
    const { boxes, metric, dimensions } = this;
    let key = 0;
    for (let axis = 0; axis < dimensions && key <= reach; axis++, at += 2 * LANES) {
      const position = query[axis];
      if (position < boxes[at]) key = metric.addSquare(key, boxes[at] - position);
      else if (position > boxes[at + LANES])
        key = metric.addSquare(key, position - boxes[at + LANES]);
    }
    return key;
  }

  private boxKey(query: Float64Array, at: number, reach: number): number {
    const { boxes, dimensions } = this;
    for (let axis = 0; axis < dimensions; axis++, at += 2 * LANES) {
      const below = boxes[at] - query[axis];
      const above = query[axis] - boxes[at + LANES];
      differences[axis] = Math.max(below, above, 0);
      farthest[axis] = -Math.min(below, above);
    }
    return this.metric.leastKey(dimensions, reach);
  }
}
