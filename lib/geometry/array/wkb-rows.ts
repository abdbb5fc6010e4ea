// Whole columns of WKB, in which an error names its row.
import { selectBackend } from '../../core/backend/backend.js';
import { batchSize } from '../../core/backend/batch-size.js';
import { hexDecoder } from '../../core/backend/host.js';
import { typedArrayName } from '../../core/base/arrays.js';
import { describe, FormatError, wrongType } from '../../core/base/errors.js';
import { GeometryBuilder } from './builder.js';
import { wkbFallback } from './fallback/kernels.js';
import type { GeometryData } from './layout.js';
import { digitsOf, WkbReader } from './read-wkb.js';

/** One geometry as WKB, in bytes or in hexadecimal digits, or none. */
export type WkbRow = Uint8Array | ArrayBuffer | string | null | undefined;

/** The rows that the kernel is given at a time. One that is not plain sends the rest to TypeScript. */
const RUN_ROWS = batchSize(1024);

/** Separate rows are gathered in so many bytes, which stay in the cache. */
const RUN_BYTES = batchSize(1 << 17, 64);

/** The bytes of a vertex, and those of a point within a larger geometry. Few paths take less. */
const [VERTEX_BYTES, POINT_BYTES] = [16, 21];

const SAMPLES = 4096;
/** One huge row in a sample must not claim all memory. */
const MOST_GUESSED = 2 ** 28;

function asOffsets(offsets: ArrayLike<number>, begin: number, end: number): Uint32Array {
  if (typedArrayName(offsets) === 'Uint32Array')
    return (offsets as Uint32Array).subarray(begin, end);
  const copy = new Uint32Array(end - begin);
  for (let at = begin; at < end; at++) copy[at - begin] = offsets[at];
  return copy;
}

export class WkbColumn {
  readonly builder = new GeometryBuilder();
  private readonly reader = new WkbReader(this.builder);
  private readonly kernel = selectBackend().kernel(wkbFallback);
  private readonly state = new Uint32Array(5);
  private srid = 0;

  constructor(private readonly firstRow: number) {}

  /** Makes room at once for what is to come. */
  expect(bytes: number, rows: number): void {
    const { builder } = this;
    builder.reserve(Math.ceil(bytes / VERTEX_BYTES));
    builder.reserveHolders(rows, rows + Math.ceil(Math.min(bytes, 4 * RUN_BYTES) / POINT_BYTES));
    selectBackend().arrays.prepare(new Uint8Array(builder.xy.buffer));
  }

  add(source: Uint8Array | string, start: number, end: number): void {
    if (start === end) return this.builder.addNull();
    const { reader } = this;
    const row = this.firstRow + this.builder.length;
    try {
      if (typeof source === 'string') reader.readHex(source);
      else reader.read(source, start, end);
      if (reader.unread > 0) throw new FormatError(`${reader.unread} bytes follow its geometry`);
      this.srid ||= reader.srid;
      if (reader.srid !== 0 && reader.srid !== this.srid)
        throw new FormatError(`its SRID is ${reader.srid}, and an earlier row's is ${this.srid}`);
    } catch (error) {
      if (error instanceof Error)
        error.message = `the WKB of row ${row} cannot be read: ${error.message}`;
      throw error;
    }
  }

  /** Row `i` is from `starts[i]` to `ends[i]`. */
  addPacked(bytes: Uint8Array, starts: ArrayLike<number>, ends: ArrayLike<number>): void {
    for (let begin = 0; begin < starts.length; begin += RUN_ROWS) {
      const end = Math.min(starts.length, begin + RUN_ROWS);
      this.addRun(bytes, asOffsets(starts, begin, end), asOffsets(ends, begin, end));
    }
  }

  addRun(bytes: Uint8Array, starts: Uint32Array, ends: Uint32Array): void {
    const { builder, state } = this;
    const length = lengthOf(bytes, starts, ends);
    builder.reserveHolders(starts.length, starts.length + Math.ceil(length / POINT_BYTES));
    builder.reserve(Math.floor(length / VERTEX_BYTES));
    const { rowOffsets, tags, geometryOffsets, pathOffsets, xy } = builder.columns();
    state.set([
      builder.length,
      builder.geometryCount,
      builder.pathCount,
      builder.vertexCount,
      this.srid,
    ]);
    const tagBytes = new Uint8Array(tags.buffer);
    const read = this.kernel.readPlainRows(
      bytes,
      starts,
      ends,
      rowOffsets,
      tagBytes,
      geometryOffsets,
      pathOffsets,
      xy,
      state,
    );
    [builder.length, builder.geometryCount, builder.pathCount, builder.vertexCount, this.srid] =
      state;
    for (let row = read; row < starts.length; row++) this.add(bytes, starts[row], ends[row]);
  }
}

/** The bytes of some rows together, whatever their offsets claim. */
function lengthOf(bytes: Uint8Array, starts: ArrayLike<number>, ends: ArrayLike<number>): number {
  let length = 0;
  for (let row = 0; row < starts.length; row++) length += Math.max(0, ends[row] - starts[row]);
  return Math.min(length, bytes.length);
}

/** Gathers separate rows into runs. A row that is too long for one, or is not hexadecimal, goes alone. */
class RunGatherer {
  private readonly bytes: Uint8Array;
  private readonly offsets: Uint32Array;
  private readonly decodeHex: (digits: string, at: number) => boolean;
  private count = 0;

  /** There are `rows` to come, of about `length` bytes in all. */
  constructor(
    private readonly column: WkbColumn,
    rows: number,
    length: number,
  ) {
    this.bytes = new Uint8Array(Math.min(Math.max(length, 256), RUN_BYTES));
    this.offsets = new Uint32Array(1 + Math.min(rows, RUN_ROWS));
    this.decodeHex = hexDecoder(this.bytes);
  }

  addBytes(row: Uint8Array): void {
    const at = this.roomFor(row.length);
    if (at < 0) return this.column.addRun(row, Uint32Array.of(0), Uint32Array.of(row.length));
    if (row.length > 0) this.bytes.set(row, at);
    this.offsets[++this.count] = at + row.length;
  }

  addHex(text: string): void {
    const digits = digitsOf(text);
    const at = this.roomFor(digits.length / 2);
    if (at >= 0 && this.decodeHex(digits, at)) {
      this.offsets[++this.count] = at + digits.length / 2;
    } else {
      this.flush();
      this.column.add(text, 0, digits.length);
    }
  }

  flush(): void {
    const { bytes, offsets, count } = this;
    if (count > 0)
      this.column.addRun(bytes, offsets.subarray(0, count), offsets.subarray(1, count + 1));
    this.count = 0;
  }

  /** Where a row of that length goes, or -1. */
  private roomFor(length: number): number {
    const { bytes, offsets } = this;
    if (this.count + 1 === offsets.length || offsets[this.count] + length > bytes.length)
      this.flush();
    return length > bytes.length ? -1 : offsets[this.count];
  }
}

const NO_BYTES = new Uint8Array(0);

function checkRow(row: unknown, number: number): Uint8Array | string {
  if (typeof row === 'string' || typedArrayName(row) === 'Uint8Array')
    return row as Uint8Array | string;
  if (row === null || row === undefined) return NO_BYTES;
  if (describe(row) === 'ArrayBuffer') return new Uint8Array(row as ArrayBuffer);
  throw wrongType(`row ${number}`, 'WKB in bytes or hexadecimal, or null', row);
}

/** About how many bytes the rows have. Many are judged by a sample, since each look misses the cache. */
function likelyLength(rows: readonly unknown[]): number {
  const step = Math.ceil(rows.length / SAMPLES);
  let length = 0;
  for (let at = 0; at < rows.length; at += step) {
    const row = rows[at];
    if (typeof row === 'string') length += row.length >>> 1;
    else if (ArrayBuffer.isView(row)) length += row.byteLength;
  }
  return step > 1 ? Math.min(length * step, MOST_GUESSED) : length;
}

export function readWkbRows(source: Iterable<WkbRow>): GeometryData {
  const isIterable = typeof source === 'object' && source !== null && Symbol.iterator in source;
  if (!isIterable || typedArrayName(source) !== undefined)
    throw wrongType('rows', 'an array with the WKB of each row', source);
  const rows: readonly unknown[] = Array.isArray(source) ? source : [...source];
  const length = likelyLength(rows);
  const column = new WkbColumn(0);
  column.expect(length, rows.length);
  const runs = new RunGatherer(column, rows.length, length);
  for (let at = 0; at < rows.length; at++) {
    const row = checkRow(rows[at], at);
    if (typeof row === 'string') runs.addHex(row);
    else runs.addBytes(row);
  }
  runs.flush();
  return column.builder.finish();
}

export function readPackedWkb(
  bytes: Uint8Array,
  starts: ArrayLike<number>,
  ends: ArrayLike<number>,
  firstRow: number,
): GeometryData {
  const column = new WkbColumn(firstRow);
  column.expect(lengthOf(bytes, starts, ends), starts.length);
  column.addPacked(bytes, starts, ends);
  return column.builder.finish();
}
