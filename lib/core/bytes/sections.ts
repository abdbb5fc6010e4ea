import type { ArrayType, Floats } from '../base/arrays.js';
import { invariant } from '../base/errors.js';
import { gapOf, HEADER_BYTES, type Precision } from './header.js';

export const CACHE_LINE = 64;

export function floatsFor(precision: Precision): ArrayType<Floats> {
  return precision === 'float32' ? Float32Array : Float64Array;
}

/** Making even an empty array costs more than the rest of measuring. */
const EMPTY_ARRAYS = new Map<unknown, unknown>();

function emptyArray<T>(type: ArrayType<T>): T {
  if (!EMPTY_ARRAYS.has(type)) EMPTY_ARRAYS.set(type, new type(0));
  return EMPTY_ARRAYS.get(type) as T;
}

/**
 * Walks the arrays after the header, each of which starts a cache line. Without bytes it only
 * measures, so one function both sizes a layout and views it.
 */
export class Sections {
  /** The length of the block so far. */
  end = HEADER_BYTES;

  /** Each look at the `buffer` of an array is a call into the engine. */
  private readonly buffer: ArrayBufferLike | undefined;

  constructor(private readonly bytes?: Uint8Array) {
    this.buffer = bytes?.buffer;
    if (bytes !== undefined) this.end += Math.ceil(gapOf(bytes) / CACHE_LINE) * CACHE_LINE;
  }

  take<T>(type: ArrayType<T>, length: number): T {
    const start = this.end;
    this.end += Math.ceil((length * type.BYTES_PER_ELEMENT) / CACHE_LINE) * CACHE_LINE;
    return this.view(type, start, length);
  }

  /** Another view of bytes that were taken from `start` on. */
  view<T>(type: ArrayType<T>, start: number, length: number): T {
    const { bytes, buffer } = this;
    if (bytes === undefined || buffer === undefined) return emptyArray(type);
    invariant(this.end <= bytes.length, 'its arrays lie within its bytes');
    return new type(buffer, bytes.byteOffset + start, length);
  }
}

/** The bytes of the block that `layOut` describes. */
export function measure(layOut: (sections: Sections) => unknown): number {
  const sections = new Sections();
  layOut(sections);
  return sections.end;
}

/** Remembers what `make` derives from a block, such as its views, for as long as the block lives. */
export function perBlock<T>(make: (bytes: Uint8Array) => T): (bytes: Uint8Array) => T {
  const made = new WeakMap<Uint8Array, T>();
  return (bytes) => {
    let value = made.get(bytes);
    if (value === undefined) made.set(bytes, (value = make(bytes)));
    return value;
  };
}
