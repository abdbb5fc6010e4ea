import { allocate, type ArrayType } from '../core/base/arrays.js';

/** A typed array that doubles as it fills. */
export class Growable<T extends Float32Array | Float64Array | Uint32Array | Uint8Array> {
  length = 0;
  /** Replaced on growth, and longer than `length`. */
  array: T;

  constructor(private readonly type: ArrayType<T>) {
    this.array = new type(256);
  }

  push(value: number): void {
    if (this.length === this.array.length) this.reserve(1);
    this.array[this.length++] = value;
  }

  append(values: ArrayLike<number>): void {
    this.reserve(values.length);
    this.array.set(values, this.length);
    this.length += values.length;
  }

  /** Hands over a copy of the values, and starts again empty. */
  take(): T {
    const values = allocate(this.type, this.length);
    values.set(this.array.subarray(0, this.length));
    this.length = 0;
    return values;
  }

  private reserve(more: number): void {
    const needed = this.length + more;
    if (needed <= this.array.length) return;
    const larger = allocate(this.type, Math.max(needed, Math.min(2 * this.length, 2 ** 32 - 1)));
    larger.set(this.array);
    this.array = larger;
  }
}
