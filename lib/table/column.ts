// Columns are plain data, so they can be posted to a worker or saved as they are.
import { allocate, type ArrayType } from '../core/base/arrays.js';
import { rangeError } from '../core/base/errors.js';
import { NO_ID } from '../core/base/limits.js';
import { ARRAY_OF, type DataType, type FixedTypeName, isFixed } from './schema.js';

export type FixedArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

interface ColumnBase {
  type: DataType;
  length: number;
  /** 0 for each row that is null. Absent if none is. */
  valid?: Uint8Array;
}

export interface FixedColumn extends ColumnBase {
  kind: 'fixed';
  values: FixedArray;
}

/** Each value is a range of `bytes`. Ranges may repeat or leave gaps, so taking rows copies no text. */
export interface BytesColumn extends ColumnBase {
  kind: 'bytes';
  bytes: Uint8Array;
  starts: Uint32Array;
  ends: Uint32Array;
}

/** `undefined` stands where a row lacks the property, and a long integer is a `bigint`. */
export interface JsonColumn extends ColumnBase {
  kind: 'json';
  values: unknown[];
  valid?: undefined;
}

export type Column = FixedColumn | BytesColumn | JsonColumn;

const MAX_COLUMN_BYTES = 2 ** 32 - 1;

export function fixedColumn(type: DataType, values: FixedArray, valid?: Uint8Array): FixedColumn {
  return { kind: 'fixed', type, length: values.length, values, valid };
}

export function bytesColumn(
  type: DataType,
  bytes: Uint8Array,
  starts: Uint32Array,
  ends: Uint32Array,
  valid?: Uint8Array,
): BytesColumn {
  return { kind: 'bytes', type, length: starts.length, bytes, starts, ends, valid };
}

export function jsonColumn(values: unknown[]): JsonColumn {
  return { kind: 'json', type: { name: 'json' }, length: values.length, values };
}

export function allocateFixed({ name }: DataType, length: number): FixedArray {
  return allocate(ARRAY_OF[name as FixedTypeName] as ArrayType<FixedArray>, length);
}

export function nullColumn(type: DataType, length: number): Column {
  if (type.name === 'json') return jsonColumn(new Array<unknown>(length).fill(null));
  const valid = new Uint8Array(length);
  if (isFixed(type)) return fixedColumn(type, allocateFixed(type, length), valid);
  const none = new Uint32Array(length);
  return bytesColumn(type, new Uint8Array(0), none, none, valid);
}

export function isNull(column: Column, row: number): boolean {
  if (column.kind === 'json')
    return column.values[row] === null || column.values[row] === undefined;
  return column.valid !== undefined && column.valid[row] === 0;
}

/** The low and high halves of 64-bit values, which can be moved and tested without making a `bigint`. */
export function halvesOf({ buffer, byteOffset, byteLength }: FixedArray): Int32Array {
  return new Int32Array(buffer, byteOffset, byteLength / 4);
}

function gatherWords(from: Uint32Array, rows: Uint32Array): Uint32Array {
  const to = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) if (rows[at] < from.length) to[at] = from[rows[at]];
  return to;
}

function gatherFixed({ type, values, length }: FixedColumn, rows: Uint32Array): FixedArray {
  const taken = allocateFixed(type, rows.length);
  if (values.BYTES_PER_ELEMENT < 8) {
    for (let at = 0; at < rows.length; at++) if (rows[at] < length) taken[at] = values[rows[at]];
    return taken;
  }
  const [from, to] = [halvesOf(values), halvesOf(taken)];
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (row >= length) continue;
    to[2 * at] = from[2 * row];
    to[2 * at + 1] = from[2 * row + 1];
  }
  return taken;
}

function gatherValid({ valid }: Column, rows: Uint32Array): Uint8Array | undefined {
  if (!valid && !rows.includes(NO_ID)) return undefined;
  const taken = new Uint8Array(rows.length);
  for (let at = 0; at < rows.length; at++)
    if (rows[at] !== NO_ID) taken[at] = valid ? valid[rows[at]] : 1;
  return taken;
}

/** The values of some rows, in any order. `NO_ID` gives null. */
export function take(column: Column, rows: Uint32Array): Column {
  if (column.kind === 'json')
    return jsonColumn(Array.from(rows, (row) => (row === NO_ID ? null : column.values[row])));
  const valid = gatherValid(column, rows);
  if (column.kind === 'fixed') return fixedColumn(column.type, gatherFixed(column, rows), valid);
  const { type, bytes, starts, ends } = column;
  return bytesColumn(type, bytes, gatherWords(starts, rows), gatherWords(ends, rows), valid);
}

/** Consecutive rows, in the same memory. */
export function slice(column: Column, begin: number, end: number): Column {
  if (begin === 0 && end === column.length) return column;
  if (column.kind === 'json') return jsonColumn(column.values.slice(begin, end));
  const valid = column.valid?.subarray(begin, end);
  if (column.kind === 'fixed')
    return fixedColumn(column.type, column.values.subarray(begin, end), valid);
  const { type, bytes, starts, ends } = column;
  return bytesColumn(type, bytes, starts.subarray(begin, end), ends.subarray(begin, end), valid);
}

/** How many bytes the values take when each is written out. */
export function totalBytes({ starts, ends }: BytesColumn): number {
  let total = 0;
  for (let row = 0; row < starts.length; row++) total += ends[row] - starts[row];
  return total;
}

/** Copies a range of bytes, and returns where it ends. `set` costs more than a loop for a short one. */
export function copyBytes(
  from: Uint8Array,
  start: number,
  end: number,
  to: Uint8Array,
  at: number,
): number {
  if (end - start > 48) to.set(from.subarray(start, end), at);
  else for (let byte = start, place = at; byte < end; byte++) to[place++] = from[byte];
  return at + end - start;
}

function concatBytes(pieces: BytesColumn[], length: number, valid?: Uint8Array): BytesColumn {
  // Bytes that are mostly in use are copied whole, which keeps the repeats of a dictionary shared.
  const used = pieces.map(totalBytes);
  const whole = pieces.map(({ bytes }, at) => bytes.length <= 1.5 * used[at]);
  const size = pieces.reduce(
    (sum, { bytes }, at) => sum + (whole[at] ? bytes.length : used[at]),
    0,
  );
  if (size > MAX_COLUMN_BYTES)
    throw rangeError('ERR_TOO_LARGE', 'a column holds more than 4 GiB of text');
  const bytes = allocate(Uint8Array, size);
  const [starts, ends] = [allocate(Uint32Array, length), allocate(Uint32Array, length)];
  let [row, at] = [0, 0];
  pieces.forEach((piece, number) => {
    const isWhole = whole[number];
    for (let from = 0; from < piece.length; from++, row++) {
      starts[row] = isWhole ? at + piece.starts[from] : at;
      ends[row] = isWhole
        ? at + piece.ends[from]
        : (at = copyBytes(piece.bytes, piece.starts[from], piece.ends[from], bytes, at));
    }
    if (isWhole) at = copyBytes(piece.bytes, 0, piece.bytes.length, bytes, at);
  });
  return bytesColumn(pieces[0].type, bytes, starts, ends, valid);
}

/** Columns of one type, end to end, in memory of their own. There must be at least one. */
export function concat(pieces: Column[]): Column {
  const [{ kind, type }] = pieces;
  if (kind === 'json') return jsonColumn(pieces.flatMap((piece) => (piece as JsonColumn).values));
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const valid = pieces.some((piece) => piece.valid) ? new Uint8Array(length).fill(1) : undefined;
  const values = kind === 'fixed' ? allocateFixed(type, length) : undefined;
  let row = 0;
  for (const piece of pieces) {
    if (piece.valid) valid?.set(piece.valid, row);
    (values as Uint8Array | undefined)?.set((piece as FixedColumn).values as Uint8Array, row);
    row += piece.length;
  }
  return values
    ? fixedColumn(type, values, valid)
    : concatBytes(pieces as BytesColumn[], length, valid);
}

/** A copy that holds no more memory than its values need, to keep or to post to another thread. */
export const compact = (column: Column): Column => concat([column]);
