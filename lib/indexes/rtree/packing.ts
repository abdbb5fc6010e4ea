// Bulk loading that can pause: the writing of nodes, and an ordering whose every step is short.
import { allocate, type Coordinates } from '../../core/base/arrays.js';
import { NO_ID } from '../../core/base/limits.js';
import { FANOUT, type Layout, LEVEL, LINKS, LOWEST_ID, packedLevels, PARENT } from './layout.js';

/** A job that pauses, and each time tells about how many items it has handled since the last. */
export type Work<Result = void> = Generator<number, Result>;

/** The items between two pauses. */
const STEP = 4096;

/** Fills the nodes with the boxes in the order of `rows`. Without `ids`, each takes its row number. */
export function* writeNodes(
  tree: Layout,
  size: number,
  boxes: Coordinates,
  ids: Uint32Array | undefined,
  rows: Uint32Array,
): Work {
  const { dimensions, links, entries } = tree;
  const bounds = new Float64Array(2 * dimensions);
  let node = 0;
  // The entries of a level are numbered from `next` to `end`: places in `rows`, then nodes.
  let [next, end] = [0, size];
  for (const [level, nodes] of packedLevels(size).entries()) {
    for (const last = node + nodes; node < last; node++) {
      const count = Math.min(FANOUT, end - next);
      for (let lane = 0; lane < count; lane++, next++) {
        let entry = next;
        if (level === 0) {
          const row = rows[next];
          entry = ids === undefined ? row : ids[row];
          tree.writeBox(node, lane, boxes, 2 * dimensions * row);
        } else {
          tree.findBounds(entry, bounds);
          tree.writeBox(node, lane, bounds);
          links[entry * LINKS + PARENT] = node;
        }
        entries[tree.entriesAt(node) + lane] = entry;
      }
      tree.truncate(node, count);
      links[node * LINKS + LEVEL] = level;
      links[node * LINKS + PARENT] = NO_ID;
      links[node * LINKS + LOWEST_ID] = tree.findLowestId(node, level);
      if (node % (STEP / FANOUT / 8) === 0) yield STEP;
    }
    [next, end] = [node - nodes, node];
  }
}

/**
 * Orders planar boxes by the same cuts as the kernel that packs a tree at once: each run of a power
 * of two is halved across its wider axis. The halving is Hoare's selection, which can stop anywhere.
 */
export class GradualTiling {
  readonly rows: Uint32Array;
  /** Twice the x and y of the centre of each box, in the order of `rows`. */
  private readonly centres: Float64Array;
  /** The two ends of the partition that is under way. */
  private low = 0;
  private high = 0;
  private unreported = 0;

  constructor(private readonly boxes: Float32Array) {
    this.rows = allocate(Uint32Array, boxes.length / 4);
    this.centres = allocate(Float64Array, boxes.length / 2);
  }

  /** About how much work `run` and `writeNodes` report for that many boxes. */
  static workFor(size: number): number {
    return size * (10 + 3 * Math.log2(1 + size / FANOUT));
  }

  *run(): Work {
    const { boxes, rows, centres } = this;
    const size = rows.length;
    for (let row = 0; row < size; row++) {
      rows[row] = row;
      centres[2 * row] = boxes[4 * row] + boxes[4 * row + 2];
      centres[2 * row + 1] = boxes[4 * row + 1] + boxes[4 * row + 3];
      if (row % STEP === 0) yield STEP;
    }
    for (let span = 2 ** Math.ceil(Math.log2(size)); span > FANOUT; span /= 2)
      for (let begin = 0; begin + span / 2 < size; begin += span)
        yield* this.halve(begin, begin + span / 2, Math.min(begin + span, size) - 1);
  }

  private *halve(first: number, middle: number, last: number): Work {
    const axis = this.widerAxis(first, last);
    while (first < last) {
      const pivot = this.pivotOf(first, last, axis);
      [this.low, this.high] = [first, last];
      while (this.low <= this.high) {
        if ((this.unreported += this.partitionSome(pivot, axis)) < STEP) continue;
        yield this.unreported;
        this.unreported = 0;
      }
      if (middle <= this.high) last = this.high;
      else if (middle >= this.low) first = this.low;
      else return;
    }
  }

  /** Judged from a sample, where the run is long. */
  private widerAxis(first: number, last: number): number {
    const { centres } = this;
    let [minX, minY, maxX, maxY] = [Infinity, Infinity, -Infinity, -Infinity];
    for (let at = first, step = 1 + ((last - first) >> 8); at <= last; at += step) {
      minX = Math.min(minX, centres[2 * at]);
      maxX = Math.max(maxX, centres[2 * at]);
      minY = Math.min(minY, centres[2 * at + 1]);
      maxY = Math.max(maxY, centres[2 * at + 1]);
    }
    return Number(maxY - minY > maxX - minX);
  }

  /** The median of three keys, from places that no ordinary order of the data is unlucky in. */
  private pivotOf(first: number, last: number, axis: number): number {
    const keyAt = (share: number): number =>
      this.centres[2 * (first + Math.floor(share * (last - first))) + axis];
    const [a, b, c] = [keyAt(0.13), keyAt(0.53), keyAt(0.89)];
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  }

  /** Moves the ends of the partition towards each other, and tells by how much. */
  private partitionSome(pivot: number, axis: number): number {
    const { centres } = this;
    let { low, high } = this;
    const before = high - low;
    for (const stop = Math.max(-1, before - STEP); high - low > stop;) {
      if (centres[2 * low + axis] < pivot) low++;
      else if (centres[2 * high + axis] > pivot) high--;
      else this.swap(low++, high--);
    }
    this.low = low;
    this.high = high;
    return before - (high - low);
  }

  private swap(a: number, b: number): void {
    const { centres, rows } = this;
    const x = centres[2 * a];
    const y = centres[2 * a + 1];
    const row = rows[a];
    centres[2 * a] = centres[2 * b];
    centres[2 * a + 1] = centres[2 * b + 1];
    rows[a] = rows[b];
    centres[2 * b] = x;
    centres[2 * b + 1] = y;
    rows[b] = row;
  }
}
