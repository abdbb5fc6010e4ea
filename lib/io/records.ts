import type { Floats } from '../core/base/arrays.js';
import { allocateFixed, type Column, type DataType, fixedColumn } from '../table/index.js';

export const SCALAR_BYTES = {
  int8: 1,
  uint8: 1,
  int16: 2,
  uint16: 2,
  int32: 4,
  uint32: 4,
  int64: 8,
  uint64: 8,
  float32: 4,
  float64: 8,
} as const;
export type Scalar = keyof typeof SCALAR_BYTES;

/** Where one value lies in a binary record. */
export interface Field {
  type: Scalar;
  offset: number;
  /** The first bit and the number of bits, where the value is part of an integer. */
  bits?: [number, number];
  /** The factor and the addend that turn a stored integer into the value. */
  scale?: [number, number];
  /** The stored value that means no data, as text because JSON has no NaN and no 64-bit integers. */
  missing?: string;
}

/** Binary records of one size. */
export interface RecordLayout {
  kind: 'records';
  stride: number;
  littleEndian: boolean;
  fields: Field[];
}

/** Records that hold the given types with no gaps. */
export function packedLayout(types: Scalar[], littleEndian = true): RecordLayout {
  let stride = 0;
  const fields = types.map((type) => {
    const offset = stride;
    stride += SCALAR_BYTES[type];
    return { type, offset };
  });
  return { kind: 'records', stride, littleEndian, fields };
}

/** The layout of a `Float64Array` with `width` values to a row. */
export function float64Layout(width: number): RecordLayout {
  return packedLayout(new Array<Scalar>(width).fill('float64'));
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function readScalar(view: DataView, at: number, type: Scalar, little: boolean): number {
  switch (type) {
    case 'float32':
      return view.getFloat32(at, little);
    case 'float64':
      return view.getFloat64(at, little);
    case 'int32':
      return view.getInt32(at, little);
    case 'uint32':
      return view.getUint32(at, little);
    case 'uint8':
      return view.getUint8(at);
    case 'int8':
      return view.getInt8(at);
    case 'uint16':
      return view.getUint16(at, little);
    case 'int16':
      return view.getInt16(at, little);
    case 'int64':
      return Number(view.getBigInt64(at, little));
    case 'uint64':
      return Number(view.getBigUint64(at, little));
  }
}

/** Writes little-endian. A 64-bit integer must be whole. */
function writeScalar(view: DataView, at: number, type: Scalar, value: number): void {
  switch (type) {
    case 'float32':
      return view.setFloat32(at, value, true);
    case 'float64':
      return view.setFloat64(at, value, true);
    case 'int32':
    case 'uint32':
      return view.setUint32(at, value, true);
    case 'int16':
    case 'uint16':
      return view.setUint16(at, value, true);
    case 'int8':
    case 'uint8':
      return view.setUint8(at, value);
    case 'int64':
    case 'uint64':
      return view.setBigInt64(at, BigInt(value), true);
  }
}

/** Writes one field of every record, from `values[first]` on. Bits must still be zero. */
export function scatter(
  records: Buffer,
  stride: number,
  { type, offset, bits, scale }: Field,
  values: ArrayLike<number>,
  first: number,
): void {
  const view = viewOf(records);
  for (let at = offset, row = first; at < records.length; at += stride, row++) {
    const value = values[row];
    if (bits) records[at] |= value << bits[0];
    else writeScalar(view, at, type, scale ? Math.round((value - scale[1]) / scale[0]) : value);
  }
}

function isMissing(view: DataView, record: number, field: Field, little: boolean): boolean {
  const { type, offset, missing } = field;
  if (missing === undefined) return false;
  const at = record + offset;
  if (type === 'int64') return String(view.getBigInt64(at, little)) === missing;
  if (type === 'uint64') return String(view.getBigUint64(at, little)) === missing;
  return String(readScalar(view, at, type, little)) === missing;
}

function readField(view: DataView, record: number, field: Field, little: boolean): number {
  const { type, offset, bits, scale } = field;
  const stored = readScalar(view, record + offset, type, little);
  if (bits) return (stored >>> bits[0]) & ((1 << bits[1]) - 1);
  return scale ? stored * scale[0] + scale[1] : stored;
}

/** The chosen fields of every record, interleaved; as float32 only if all are stored so. */
export function gather(bytes: Uint8Array, layout: RecordLayout, columns: number[]): Floats {
  const { stride, littleEndian } = layout;
  const fields = columns.map((column) => layout.fields[column]);
  const type = fields.every(({ type }) => type === 'float32') ? Float32Array : Float64Array;
  const values = new type((bytes.length / stride) * fields.length);
  const view = viewOf(bytes);
  fields.forEach((field, axis) => {
    for (let at = axis, record = 0; at < values.length; at += fields.length, record += stride)
      values[at] = readField(view, record, field, littleEndian);
    if (field.missing === undefined) return;
    for (let at = axis, record = 0; at < values.length; at += fields.length, record += stride)
      if (isMissing(view, record, field, littleEndian)) values[at] = NaN;
  });
  return values;
}

export function typeOfField({ type, scale }: Field): DataType {
  if (scale) return { name: 'float64' };
  return type.endsWith('int64') ? { name: type, quoted: true } : { name: type };
}

/** One field of some records. A scaled value is rounded to the digits that its writer meant. */
export function recordColumn(
  bytes: Uint8Array,
  { stride, littleEndian, fields }: RecordLayout,
  place: number,
  rows: Uint32Array,
): Column {
  const field = fields[place];
  const type = typeOfField(field);
  const view = viewOf(bytes);
  const values = allocateFixed(type, rows.length);
  const valid = field.missing === undefined ? undefined : new Uint8Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const record = rows[at] * stride;
    if (valid) valid[at] = Number(!isMissing(view, record, field, littleEndian));
    if (type.quoted) values[at] = view.getBigInt64(record + field.offset, littleEndian);
    else {
      const value = readField(view, record, field, littleEndian);
      values[at] = field.scale ? Number(value.toPrecision(15)) : value;
    }
  }
  return fixedColumn(type, values, valid);
}
