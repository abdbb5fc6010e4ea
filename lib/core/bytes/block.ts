import type { Backend } from '../backend/backend.js';
import { allocating, typedArrayName } from '../base/arrays.js';
import { describe, FormatError, rangeError, typeError, wrongType } from '../base/errors.js';
import { MAX_INDEX_BYTES } from '../base/limits.js';
import {
  checkEnvelope,
  checkSeal,
  type Header,
  type Kind,
  markEllipsoid,
  readHeader,
  savedOnEllipsoid,
  seal,
  viewOf,
  writeHeader,
  writeSize,
} from './header.js';
import { CACHE_LINE } from './sections.js';

/** Who else can reach the memory: nobody, other threads, or the caller of `fromBytes`. */
type Ownership = 'private' | 'shared' | 'borrowed';

/** Smaller blocks stay in the cache wherever they start. */
const WORTH_ALIGNING = 1 << 14;

function allocateBytes(length: number, shared: boolean, backend: Backend): Uint8Array {
  if (shared && typeof SharedArrayBuffer === 'undefined') {
    throw typeError(
      'ERR_UNSUPPORTED',
      'shared needs SharedArrayBuffer, which a page has only if it is cross-origin isolated',
    );
  }
  // A shared block fills its buffer, so that either can be sent to a worker.
  const slack = shared || length < WORTH_ALIGNING ? 0 : CACHE_LINE;
  const buffer = allocating(
    length,
    () => new (shared ? SharedArrayBuffer : ArrayBuffer)(length + slack),
  );
  const offset = length < WORTH_ALIGNING ? 0 : backend.arrays.prepare(new Uint8Array(buffer));
  return new Uint8Array(buffer, Math.min(offset, slack), length);
}

function asBytes(source: unknown): Uint8Array {
  if (typedArrayName(source) === 'Uint8Array') {
    const { buffer, byteOffset, length } = source as Uint8Array;
    return length === 0 ? new Uint8Array(0) : new Uint8Array(buffer, byteOffset, length);
  }
  if (!/^(Shared)?ArrayBuffer$/.test(describe(source)))
    throw wrongType('bytes', 'a Uint8Array or an ArrayBuffer', source);
  // With its length given, the view stays as it is when a growable buffer grows.
  const { byteLength } = source as ArrayBuffer;
  return byteLength === 0
    ? new Uint8Array(0)
    : new Uint8Array(source as ArrayBuffer, 0, byteLength);
}

export function checkIndexBytes(byteLength: number): void {
  if (byteLength > MAX_INDEX_BYTES) {
    throw rangeError(
      'ERR_TOO_LARGE',
      `this index would take ${byteLength} bytes, and the limit is ${MAX_INDEX_BYTES}`,
    );
  }
}

/** The bytes of one index: what kernels search, what is saved, and what workers share. */
export class Block {
  /** Async batches that are reading these bytes. */
  readers = 0;
  /** Read from the bytes, so that it is this block's alone and has one shape for the engine. */
  readonly header: Header;
  private sealed = false;
  private fields: DataView | undefined = undefined;

  private constructor(
    private readonly memory: Uint8Array,
    readonly ownership: Ownership,
    readonly backend: Backend,
  ) {
    this.header = readHeader(memory);
  }

  /** A zeroed block with its header written. */
  static allocate(header: Header, byteLength: number, backend: Backend, shared = false): Block {
    checkIndexBytes(byteLength);
    const bytes = allocateBytes(byteLength, shared, backend);
    writeHeader(bytes, header);
    return new Block(bytes, shared ? 'shared' : 'private', backend);
  }

  /** Checks all but the structure, and adopts the bytes if they are aligned and of fixed length. */
  static open(source: unknown, kind: Kind, backend: Backend): Block {
    let bytes = asBytes(source);
    checkEnvelope(bytes);
    let ownership: Ownership =
      describe(bytes.buffer) === 'SharedArrayBuffer' ? 'shared' : 'borrowed';
    if (bytes.byteOffset % 8 !== 0 || (bytes.buffer as { resizable?: boolean }).resizable) {
      const original = bytes;
      bytes = allocateBytes(original.length, false, backend);
      bytes.set(original);
      ownership = 'private';
    }
    checkSeal(bytes, backend.arrays);
    const block = new Block(bytes, ownership, backend);
    if (block.header.kind !== kind)
      throw new FormatError(`these bytes hold a ${block.header.kind}, not a ${kind}`);
    block.sealed = true;
    return block;
  }

  get bytes(): Uint8Array {
    if (this.memory.length === 0)
      throw new FormatError('the bytes of this index were detached after it was opened');
    return this.memory;
  }

  copy(shared = false): Block {
    const block = Block.allocate(this.header, this.bytes.length, this.backend, shared);
    block.memory.set(this.bytes);
    return block;
  }

  /** This block, or a copy if others may be reading it: background threads, workers or the caller. */
  writable(): Block {
    return this.readers === 0 && this.ownership === 'private' ? this : this.copy();
  }

  /** The bytes of the header, for an index that changes its own fields. */
  get headerView(): DataView {
    return (this.fields ??= viewOf(this.bytes));
  }

  setSize(size: number): void {
    (this.header as { size: number }).size = size;
    writeSize(this.headerView, size);
  }

  /** The saved form: a copy, or a view if the memory is shared. */
  toBytes(onEllipsoid = false): Uint8Array {
    const { bytes } = this;
    const { arrays } = this.backend;
    if (this.ownership !== 'shared') {
      const copy = allocating(bytes.length, () => bytes.slice());
      return seal(markEllipsoid(copy, onEllipsoid), arrays);
    }
    if (!this.sealed) seal(markEllipsoid(bytes, onEllipsoid), arrays);
    this.sealed = true;
    // Other threads rely on sealed bytes staying as they are.
    if (savedOnEllipsoid(bytes) !== onEllipsoid) return this.copy(true).toBytes(onEllipsoid);
    return bytes.subarray();
  }
}
