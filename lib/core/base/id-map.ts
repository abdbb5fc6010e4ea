import { allocate } from './arrays.js';
import { NO_ID } from './limits.js';

const FEWEST_CELLS = 16;

/** Spreads any regular pattern of ids evenly. */
function mix(id: number): number {
  const once = Math.imul(id ^ (id >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return twice ^ (twice >>> 15);
}

/**
 * From ids to numbers below 2^31, in memory that follows their count however sparse they are. A
 * `Map` takes several times as much, and holds at most 2^24.
 *
 * It probes linearly, and closes the gap after a deletion (Knuth's Algorithm R), so that churn
 * leaves nothing behind.
 */
export class IdMap {
  size = 0;
  /** Pairs of id and value. Signed, so that the empty id is a small integer to the engine. */
  private cells: Int32Array = new Int32Array(0);
  private mask = 0;

  constructor(expected = 0) {
    this.resize(expected);
  }

  get byteLength(): number {
    return this.cells.byteLength;
  }

  /** The value of a valid id, or -1. */
  get(id: number): number {
    return this.cells[2 * this.cellOf(id | 0) + 1];
  }

  set(id: number, value: number): void {
    const at = 2 * this.cellOf(id | 0);
    if (this.cells[at + 1] < 0) this.size++;
    this.cells[at] = id;
    this.cells[at + 1] = value;
    if (4 * this.size > 3 * this.mask) this.resize(this.size);
  }

  delete(id: number): void {
    const { cells, mask } = this;
    let gap = this.cellOf(id | 0);
    if (cells[2 * gap + 1] < 0) return;
    for (let cell = (gap + 1) & mask; cells[2 * cell + 1] >= 0; cell = (cell + 1) & mask) {
      if (((cell - mix(cells[2 * cell])) & mask) < ((cell - gap) & mask)) continue;
      cells[2 * gap] = cells[2 * cell];
      cells[2 * gap + 1] = cells[2 * cell + 1];
      gap = cell;
    }
    cells[2 * gap] = cells[2 * gap + 1] = NO_ID;
    if (8 * --this.size < mask && mask >= FEWEST_CELLS) this.resize(this.size);
  }

  forEach(visit: (id: number, value: number) => void): void {
    const { cells } = this;
    for (let at = 0; at < cells.length; at += 2)
      if (cells[at + 1] >= 0) visit(cells[at] >>> 0, cells[at + 1]);
  }

  /** The cell that has the id, or the empty one where it would go. */
  private cellOf(signedId: number): number {
    const { cells, mask } = this;
    let cell = mix(signedId) & mask;
    while (cells[2 * cell] !== signedId && cells[2 * cell + 1] >= 0) cell = (cell + 1) & mask;
    return cell;
  }

  private resize(count: number): void {
    const old = this.cells;
    const length = Math.max(FEWEST_CELLS, 2 ** Math.ceil(Math.log2(1.5 * count)));
    this.cells = allocate(Int32Array, 2 * length).fill(NO_ID);
    this.mask = length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] < 0) continue;
      const to = 2 * this.cellOf(old[from]);
      this.cells[to] = old[from];
      this.cells[to + 1] = old[from + 1];
    }
  }
}
