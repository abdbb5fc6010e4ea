// Tables that kernels read, as one array of bytes. Each array follows its length in bytes, and is
// padded to a multiple of eight. They are never saved. The twin is native/robot/packed.hpp.

import { allocate, type ArrayType, type KernelArray } from '../core/base/arrays.js';
import { checkIndexBytes } from '../core/bytes/block.js';

const PREFIX_BYTES = 8;

const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

export function pack(arrays: readonly KernelArray[]): Uint8Array {
  const length = arrays.reduce((sum, array) => sum + PREFIX_BYTES + padded(array.byteLength), 0);
  const bytes = allocate(Uint8Array, length);
  let at = 0;
  for (const { buffer, byteOffset, byteLength } of arrays) {
    new Uint32Array(bytes.buffer, at, 1)[0] = byteLength;
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at + PREFIX_BYTES);
    at += PREFIX_BYTES + padded(byteLength);
  }
  return bytes;
}

/** Views the arrays of `pack`, in order. */
export class Packed {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  next<T>(type: ArrayType<T>): T {
    const { buffer, byteOffset } = this.bytes;
    const start = byteOffset + this.at;
    const [byteLength] = new Uint32Array(buffer, start, 1);
    this.at += PREFIX_BYTES + padded(byteLength);
    return new type(buffer, start + PREFIX_BYTES, byteLength / type.BYTES_PER_ELEMENT);
  }
}

/** Arrays of bytes that will lie end to end, each once. */
export class Pile {
  private readonly starts = new Map<Uint8Array, number>();
  private length = 0;

  /** Gives where the array will start. */
  add(bytes: Uint8Array): number {
    let start = this.starts.get(bytes);
    if (start === undefined) {
      this.starts.set(bytes, (start = this.length));
      this.length += bytes.length;
    }
    return start;
  }

  join(): Uint8Array {
    checkIndexBytes(this.length);
    const all = allocate(Uint8Array, this.length);
    for (const [bytes, start] of this.starts) all.set(bytes, start);
    return all;
  }
}

/** A rigid motion as twelve numbers: the images of the three axes, and then of the origin. */
export function columnsOf({ matrix }: { matrix: readonly number[] }): number[] {
  return matrix.filter((_, at) => at % 4 < 3);
}
