import { allocate } from '../../core/base/arrays.js';

/** A growable list of uint32. */
export class Words {
  items: Uint32Array = new Uint32Array(16);
  length = 0;

  /** Makes room for `count` more, which may replace `items`. */
  reserve(count: number): Uint32Array {
    if (this.length + count > this.items.length) {
      const larger = allocate(Uint32Array, Math.max(this.length + count, 2 * this.items.length));
      larger.set(this.view());
      this.items = larger;
    }
    return this.items;
  }

  append(words: ArrayLike<number>, start = 0, end = words.length): void {
    const items = this.reserve(end - start);
    for (let at = start; at < end; at++) items[this.length++] = words[at];
  }

  view(): Uint32Array {
    return this.items.subarray(0, this.length);
  }
}
