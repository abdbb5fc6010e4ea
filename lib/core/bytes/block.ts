import type { Backend } from '../backend/backend.js';
import { batchSize } from '../backend/batch-size.js';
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
import { SNAPSHOT_BYTES, Snapshots } from './snapshots.js';

/** Who else can reach the memory: nobody, other threads, or the caller of `fromBytes`. */
type Ownership = 'private' | 'shared' | 'borrowed';

/** Smaller blocks stay in the cache wherever they start. */
const WORTH_ALIGNING = 1 << 14;

/** A block of this many bytes is never copied in passing. A smaller one is, in microseconds. */
export const LARGE_BLOCK = batchSize(1 << 18);

const KINDS_THAT_CHANGE: readonly Kind[] = [
  'MutableKdTree',
  'MutableGeoIndex',
  'RTree',
  'FeatureIndex',
];

/** The bytes before a block for the headers of its snapshots. The more a copy costs, the more there are. */
function roomForSnapshots({ kind }: Header, length: number): number {
  if (length < LARGE_BLOCK || !KINDS_THAT_CHANGE.includes(kind)) return 0;
  return SNAPSHOT_BYTES * Math.min(Math.max(64, length >>> 15), 1 << 12);
}

function allocateBytes(
  length: number,
  shared: boolean,
  backend: Backend,
  before = 0,
  isGradual = false,
): Uint8Array {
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
    () => new (shared ? SharedArrayBuffer : ArrayBuffer)(before + length + slack),
  );
  const prepared =
    length < WORTH_ALIGNING
      ? undefined
      : new Uint8Array(buffer, 0, isGradual ? CACHE_LINE : undefined);
  const offset = prepared === undefined ? 0 : backend.arrays.prepare(prepared);
  return new Uint8Array(buffer, before + Math.min(offset, slack), length);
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
  /** Async batches that are reading these very bytes, and not a snapshot. */
  readers = 0;
  /** Read from the bytes, so that it is this block's alone and has one shape for the engine. */
  readonly header: Header;
  /** Whether these are bytes that `open` was given, or a plain copy that it made. */
  isOpened = false;
  private sealed = false;
  private fields: DataView | undefined = undefined;

  private constructor(
    private readonly memory: Uint8Array,
    readonly ownership: Ownership,
    readonly backend: Backend,
    readonly snapshots?: Snapshots,
  ) {
    this.header = readHeader(memory);
  }

  /**
   * A zeroed block with its header written. One that `isGradual` is filled in steps that must be short,
   * so it gets huge pages, whose first use may take milliseconds, only once `filled` is called.
   */
  static allocate(
    header: Header,
    byteLength: number,
    backend: Backend,
    shared = false,
    isGradual = false,
  ): Block {
    checkIndexBytes(byteLength);
    const room = shared ? 0 : roomForSnapshots(header, byteLength);
    const bytes = allocateBytes(byteLength, shared, backend, room, isGradual);
    writeHeader(bytes, header);
    const snapshots = room > 0 ? new Snapshots(bytes, room) : undefined;
    return new Block(bytes, shared ? 'shared' : 'private', backend, snapshots);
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
    block.sealed = block.isOpened = true;
    return block;
  }

  get bytes(): Uint8Array {
    if (this.memory.length === 0)
      throw new FormatError('the bytes of this index were detached after it was opened');
    return this.memory;
  }

  filled(): void {
    this.backend.arrays.prepare(this.bytes);
  }

  copy(shared = false): Block {
    const block = Block.allocate(this.header, this.bytes.length, this.backend, shared);
    block.memory.set(this.bytes);
    this.tidy(block.memory);
    return block;
  }

  /** Frees, in any copy of this block, what it keeps only for its snapshots. */
  tidy(copy: Uint8Array): void {
    if (this.snapshots?.wereTaken) this.snapshots.rules?.tidy(copy, this.snapshots);
  }

  /** This block, or a copy without what it keeps for snapshots, which no validation knows of. */
  tidied(): Block {
    return this.snapshots?.wereTaken ? this.copy() : this;
  }

  /** Whether a change may write to these bytes. */
  get isWritable(): boolean {
    return this.readers === 0 && this.ownership === 'private';
  }

  /** Precedes each change: this block, or a copy if background threads, workers or the caller read it. */
  writable(): Block {
    this.snapshots?.beforeChange();
    return this.isWritable ? this : this.copy();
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
      this.tidy(copy);
      return seal(markEllipsoid(copy, onEllipsoid), arrays);
    }
    if (!this.sealed) seal(markEllipsoid(bytes, onEllipsoid), arrays);
    this.sealed = true;
    // Other threads rely on sealed bytes staying as they are.
    if (savedOnEllipsoid(bytes) !== onEllipsoid) return this.copy(true).toBytes(onEllipsoid);
    return bytes.subarray();
  }
}
