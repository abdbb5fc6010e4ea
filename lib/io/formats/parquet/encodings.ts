// The encodings of values and levels in a page. No count in them is trusted beyond the page's own.
import type { Encoding, SchemaElement } from 'hyparquet';
import { alpDecode } from 'hyparquet/src/alp.js';
import { deltaBinaryUnpack } from 'hyparquet/src/delta.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import {
  allocateFixed,
  bytesColumn,
  type BytesColumn,
  type Column,
  copyBytes,
  type DataType,
  fixedColumn,
  type FixedColumn,
} from '../../../table/index.js';
import { MAX_WHOLE_BYTES } from '../../limits.js';
import { viewOf } from '../../records.js';

const BINARY: DataType = { name: 'binary' };
const NUMBER_TYPES: Partial<Record<string, [DataType, number]>> = {
  INT32: [{ name: 'int32' }, 4],
  INT64: [{ name: 'int64' }, 8],
  FLOAT: [{ name: 'float32' }, 4],
  DOUBLE: [{ name: 'float64' }, 8],
};

interface Reader {
  view: DataView;
  offset: number;
}

function checkHolds(bytes: Uint8Array, length: number): void {
  if (!(length >= 0 && length <= bytes.length))
    throw new RangeError('a page holds fewer values than it claims');
}

function unpackBits(
  bytes: Uint8Array,
  at: number,
  width: number,
  values: Uint8Array | Uint32Array,
  first: number,
  end: number,
): void {
  checkHolds(bytes, at + Math.ceil(((end - first) * width) / 8));
  const mask = -1 >>> (32 - width);
  for (let to = first, shift = 0; to < end; to++) {
    // A value lies in at most five bytes. Past the end they are `undefined`, which counts as zero.
    const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    values[to] =
      ((word >>> shift) | (shift + width > 32 ? bytes[at + 4] << (32 - shift) : 0)) & mask;
    at += (shift + width) >> 3;
    shift = (shift + width) & 7;
  }
}

/** Fills `values` from runs, each of which is one value repeated or some groups of eight packed into bits. */
export function readRuns<T extends Uint8Array | Uint32Array>(
  bytes: Uint8Array,
  width: number,
  values: T,
): T {
  if (!(width <= 32)) throw new RangeError('the values of a page are too wide');
  const reader = { view: viewOf(bytes), offset: 0 };
  for (let count = 0; count < values.length && width > 0;) {
    checkHolds(bytes, reader.offset + 1);
    const header = readVarInt(reader) >>> 0;
    const length = header >>> 1;
    if (header & 1) {
      const end = Math.min(values.length, count + 8 * length);
      unpackBits(bytes, reader.offset, width, values, count, end);
      reader.offset += length * width;
      count = end;
      continue;
    }
    if (count + length > values.length) throw new RangeError('a run is longer than its page');
    let value = 0;
    for (let bit = 0; bit < width; bit += 8) value |= reader.view.getUint8(reader.offset++) << bit;
    values.fill(value, count, (count += length));
  }
  return values;
}

/** The bytes that follow their own length, and then the rest. */
export function afterLength(bytes: Uint8Array): [Uint8Array, Uint8Array] {
  checkHolds(bytes, 4);
  const end = 4 + viewOf(bytes).getUint32(0, true);
  checkHolds(bytes, end);
  return [bytes.subarray(4, end), bytes.subarray(end)];
}

function readByteArrays(bytes: Uint8Array, count: number): BytesColumn {
  checkHolds(bytes, 4 * count);
  const view = viewOf(bytes);
  const [starts, ends] = [new Uint32Array(count), new Uint32Array(count)];
  let at = 0;
  for (let row = 0; row < count; row++) {
    const length = view.getInt32(at, true);
    if (length < 0 || length > bytes.length - at - 4) checkHolds(bytes, Infinity);
    starts[row] = at + 4;
    ends[row] = at = (at + 4 + length) | 0;
  }
  return bytesColumn(BINARY, bytes, starts, ends);
}

const widthOf = ({ type = 'BYTE_ARRAY', type_length: length = 0 }: SchemaElement): number =>
  NUMBER_TYPES[type]?.[1] ?? (type === 'INT96' ? 12 : length);

function readPlain(bytes: Uint8Array, count: number, element: SchemaElement): Column {
  const { type = 'BYTE_ARRAY' } = element;
  if (type === 'BYTE_ARRAY') return readByteArrays(bytes, count);
  if (type === 'BOOLEAN') {
    checkHolds(bytes, count / 8);
    const values = new Uint8Array(count);
    unpackBits(bytes, 0, 1, values, 0, count);
    return fixedColumn({ name: 'bool' }, values);
  }
  const width = widthOf(element);
  checkHolds(bytes, count * (width || 1));
  const [numbers] = NUMBER_TYPES[type] ?? [];
  if (!numbers) {
    const offsets = new Uint32Array(count + 1).map((_, row) => row * width);
    return bytesColumn(BINARY, bytes, offsets.subarray(0, count), offsets.subarray(1));
  }
  const values = allocateFixed(numbers, count);
  new Uint8Array(values.buffer).set(bytes.subarray(0, count * width));
  return fixedColumn(numbers, values);
}

function readDeltas<T extends Int32Array | BigInt64Array>(reader: Reader, values: T): T {
  // The decoder would go round for ever on blocks that have no length.
  const header = { ...reader };
  const [block, miniblocks] = [readVarInt(header), readVarInt(header)];
  if (!(miniblocks > 0 && block >= miniblocks && block % (8 * miniblocks) === 0))
    throw new RangeError('the blocks of a page have no valid size');
  deltaBinaryUnpack(reader, values.length, values);
  return values;
}

/** All the lengths, and then all the bytes. */
function readDeltaLengths(bytes: Uint8Array, reader: Reader, count: number): BytesColumn {
  const lengths = readDeltas(reader, new Int32Array(count));
  const offsets = new Uint32Array(count + 1);
  let at = (offsets[0] = reader.offset);
  for (let row = 0; row < count; row++) offsets[row + 1] = at += lengths[row] >>> 0;
  checkHolds(bytes, at);
  return bytesColumn(BINARY, bytes, offsets.subarray(0, count), offsets.subarray(1));
}

/** Each value starts with some of the one before. */
function readPrefixed(page: Uint8Array, reader: Reader, count: number): BytesColumn {
  const shared = readDeltas(reader, new Int32Array(count));
  const { starts, ends } = readDeltaLengths(page, reader, count);
  const offsets = new Uint32Array(count + 1);
  for (let row = 0, total = 0, before = 0; row < count; row++) {
    if (shared[row] >>> 0 > before)
      throw new RangeError('a value shares more than the one before has');
    before = shared[row] + ends[row] - starts[row];
    if ((offsets[row + 1] = total += before) > MAX_WHOLE_BYTES)
      throw new RangeError('a page is too large');
  }
  const bytes = new Uint8Array(offsets[count]);
  for (let row = 0; row < count; row++) {
    const before = offsets[Math.max(0, row - 1)];
    const at = copyBytes(bytes, before, before + shared[row], bytes, offsets[row]);
    copyBytes(page, starts[row], ends[row], bytes, at);
  }
  return bytesColumn(BINARY, bytes, offsets.subarray(0, count), offsets.subarray(1));
}

/** The first byte of every value, then the second of every value, and so on. */
function interleaved(bytes: Uint8Array, count: number, width: number): Uint8Array {
  checkHolds(bytes, count * width);
  const joined = new Uint8Array(count * width);
  for (let byte = 0, from = 0; byte < width && count > 0; byte++)
    for (let to = byte; to < joined.length; to += width) joined[to] = bytes[from++];
  return joined;
}

/** Values in their physical type, without nulls. */
export function readValues(
  bytes: Uint8Array,
  count: number,
  encoding: Encoding | undefined,
  element: SchemaElement,
): Column {
  const { type = 'BYTE_ARRAY' } = element;
  if (encoding === 'PLAIN' || count === 0) return readPlain(bytes, count, element);
  const reader = { view: viewOf(bytes), offset: 0 };
  const [numbers] = NUMBER_TYPES[type] ?? [];
  if (encoding === 'RLE' && type === 'BOOLEAN')
    return fixedColumn({ name: 'bool' }, readRuns(afterLength(bytes)[0], 1, new Uint8Array(count)));
  if (encoding === 'BYTE_STREAM_SPLIT')
    return readPlain(interleaved(bytes, count, widthOf(element)), count, element);
  if (encoding === 'DELTA_BINARY_PACKED' && numbers?.name.startsWith('int'))
    return fixedColumn(numbers, readDeltas(reader, allocateFixed(numbers, count) as Int32Array));
  if (encoding === 'ALP' && numbers)
    return fixedColumn(numbers, alpDecode(reader, count, type) as FixedColumn['values']);
  if (encoding === 'DELTA_LENGTH_BYTE_ARRAY' && type.endsWith('ARRAY'))
    return readDeltaLengths(bytes, reader, count);
  if (encoding === 'DELTA_BYTE_ARRAY' && type.endsWith('ARRAY'))
    return readPrefixed(bytes, reader, count);
  throw new RangeError(`${type} cannot have the encoding ${encoding}`);
}
