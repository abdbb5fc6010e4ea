import {
  ARRAY_OF,
  distinctNames,
  type FixedTypeName,
  type TypeName,
} from '../../../table/index.js';
import type { Table } from '../../bytes/flatbuffers.js';
import { MAX_COLUMNS } from '../../limits.js';
import { COLUMN, COLUMN_TYPES } from './schema.js';

export interface Columns {
  names: string[];
  types: TypeName[];
}

const SCALARS: Partial<Record<TypeName, (bytes: Buffer, at: number) => unknown>> = {
  int8: (bytes, at) => bytes.readInt8(at),
  uint8: (bytes, at) => bytes.readUInt8(at),
  bool: (bytes, at) => bytes.readUInt8(at) !== 0,
  int16: (bytes, at) => bytes.readInt16LE(at),
  uint16: (bytes, at) => bytes.readUInt16LE(at),
  int32: (bytes, at) => bytes.readInt32LE(at),
  uint32: (bytes, at) => bytes.readUInt32LE(at),
  int64: (bytes, at) => bytes.readBigInt64LE(at),
  uint64: (bytes, at) => bytes.readBigUInt64LE(at),
  float32: (bytes, at) => bytes.readFloatLE(at),
  float64: (bytes, at) => bytes.readDoubleLE(at),
};

export function columnsOf(tables: Table[]): Columns {
  if (tables.length > MAX_COLUMNS)
    throw new RangeError(`there are more than ${MAX_COLUMNS} columns`);
  return {
    names: distinctNames(tables.map((column) => column.vector(COLUMN.name, 1).toString())),
    types: tables.map((column) => COLUMN_TYPES.at(column.integer(COLUMN.type, 1)) ?? 'string'),
  };
}

/** The values of a feature by column, with a hole for each that is null. */
export function readProperties(bytes: Buffer, { types }: Columns): unknown[] {
  const values: unknown[] = [];
  for (let at = 0; at + 2 < bytes.length;) {
    const column = bytes.readUInt16LE(at);
    if (column >= types.length) throw new RangeError('a value belongs to no column');
    const type = types[column];
    const scalar = SCALARS[type];
    const size = scalar
      ? ARRAY_OF[type as FixedTypeName].BYTES_PER_ELEMENT
      : 4 + bytes.readUInt32LE(at + 2);
    const end = at + 2 + size;
    if (end > bytes.length) throw new RangeError('a value is longer than its record');
    if (scalar) values[column] = scalar(bytes, at + 2);
    else
      values[column] =
        type === 'binary' ? bytes.subarray(at + 6, end) : bytes.toString('utf8', at + 6, end);
    at = end;
  }
  return values;
}
