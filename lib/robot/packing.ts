// Tables that kernels read, as one array of bytes. Each array follows its length in bytes and a hash
// of its name, and is padded to a multiple of eight. They are never saved. The twin is
// native/robot/packed.hpp.

import { allocate, type ArrayType, type KernelArray } from '../core/base/arrays.js';
import { checkIndexBytes } from '../core/bytes/block.js';

const PREFIX_BYTES = 8;

/** The name and the type of each array of a table, in their order. */
export type Layout = Readonly<Record<string, ArrayType<KernelArray>>>;

export type Unpacked<L extends Layout> = {
  readonly [Name in keyof L]: L[Name] extends ArrayType<infer Values> ? Values : never;
};

const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

function hashOf(name: string): number {
  let hash = 0;
  for (let at = 0; at < name.length; at++) hash = (hash * 31 + name.charCodeAt(at)) >>> 0;
  return hash;
}

export function pack<L extends Layout>(
  layout: L,
  values: Readonly<Record<keyof L, ArrayLike<number>>>,
): Uint8Array {
  const sizeOf = (name: string): number => values[name].length * layout[name].BYTES_PER_ELEMENT;
  const names = Object.keys(layout);
  const length = names.reduce((sum, name) => sum + PREFIX_BYTES + padded(sizeOf(name)), 0);
  checkIndexBytes(length);
  const bytes = allocate(Uint8Array, length);
  let at = 0;
  for (const name of names) {
    new Uint32Array(bytes.buffer, at, 2).set([sizeOf(name), hashOf(name)]);
    new layout[name](bytes.buffer, at + PREFIX_BYTES, values[name].length).set(values[name]);
    at += PREFIX_BYTES + padded(sizeOf(name));
  }
  return bytes;
}

/** Views the arrays that `pack` wrote. The layout may stop short of the last ones. */
export function unpack<L extends Layout>(
  layout: L,
  { buffer, byteOffset }: Uint8Array,
): Unpacked<L> {
  const arrays: Record<string, KernelArray> = {};
  for (const [name, type] of Object.entries(layout)) {
    const [byteLength] = new Uint32Array(buffer, byteOffset, 1);
    arrays[name] = new type(buffer, byteOffset + PREFIX_BYTES, byteLength / type.BYTES_PER_ELEMENT);
    byteOffset += PREFIX_BYTES + padded(byteLength);
  }
  return arrays as Unpacked<L>;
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
