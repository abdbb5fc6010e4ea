// A typed column as one page of Parquet: its schema element, its levels and its plain values.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import type { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { selectBackend } from '../../../core/backend/backend.js';
import { unscaledOf } from '../../../table/builder.js';
import { jsonText } from '../../../table/exact-json.js';
import {
  type BytesColumn,
  type Column,
  columnOf,
  copyBytes,
  type DataType,
  type FixedColumn,
  isNull,
  take,
  totalBytes,
  valueAt,
} from '../../../table/index.js';
import { allRows } from '../../packed-rows.js';
import { viewOf } from '../../records.js';
import { parquetFallback } from './fallback/kernels.js';

type Footer = Parameters<typeof writeMetadata>[1];
export type SchemaElement = Footer['schema'][number];
export type RowGroup = Footer['row_groups'][number];

export interface Page {
  /** With its header, and compressed. */
  bytes: Uint8Array;
  expandedLength: number;
  nulls: number;
  /** The least and the greatest value, for a column of float64. */
  range?: [number, number];
}

const UNIT_NAMES = { ms: 'MILLIS', us: 'MICROS', ns: 'NANOS' } as const;
const STRING = {
  type: 'BYTE_ARRAY',
  converted_type: 'UTF8',
  logical_type: { type: 'STRING' },
} as const;
const DEFAULT_DIGITS = 38;

const decimalBytes = ({ precision = DEFAULT_DIGITS }: DataType): number =>
  Math.ceil((precision * Math.log2(10) + 1) / 8);

/** Parquet has no type for a duration, which is written as ISO 8601 text. */
export function elementOf(type: DataType): Omit<SchemaElement, 'name'> {
  const { name, scale = 0, precision = name === 'decimal' ? 18 : DEFAULT_DIGITS } = type;
  const unit = UNIT_NAMES[type.unit ?? 'ms'];
  const decimal = {
    converted_type: 'DECIMAL',
    precision,
    scale,
    logical_type: { type: 'DECIMAL', precision, scale },
  } as const;
  switch (name) {
    case 'bool':
      return { type: 'BOOLEAN' };
    case 'float32':
      return { type: 'FLOAT' };
    case 'float64':
      return { type: 'DOUBLE' };
    case 'date':
      return { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } };
    case 'time':
      return {
        type: unit === 'MILLIS' ? 'INT32' : 'INT64',
        logical_type: { type: 'TIME', isAdjustedToUTC: false, unit },
      };
    case 'timestamp':
      return {
        type: 'INT64',
        logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: type.utc ?? false, unit },
      };
    case 'decimal':
      return { type: 'INT64', ...decimal };
    case 'bigdecimal':
      return { type: 'FIXED_LEN_BYTE_ARRAY', type_length: decimalBytes(type), ...decimal };
    case 'binary':
      return { type: 'BYTE_ARRAY' };
    case 'json':
      return { type: 'BYTE_ARRAY', converted_type: 'JSON', logical_type: { type: 'JSON' } };
    case 'string':
    case 'text':
    case 'duration':
      return STRING;
    case 'int32':
      return { type: 'INT32' };
    case 'int64':
      return { type: 'INT64' };
    default:
      // The older annotation alone, since the library writes the newer one's width in the wrong type.
      return {
        type: name === 'uint64' ? 'INT64' : 'INT32',
        converted_type: name.toUpperCase().replace('INT', 'INT_') as 'INT_8',
      };
  }
}

function packBits(flags: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(flags.length / 8));
  for (let at = 0; at < flags.length; at++) if (flags[at] !== 0) bytes[at >> 3] |= 1 << (at & 7);
  return bytes;
}

function plainFixed({ type, values }: FixedColumn): Uint8Array {
  if (type.name === 'bool') return packBits(values as Uint8Array);
  const isResized = elementOf(type).type === 'INT32' && values.BYTES_PER_ELEMENT !== 4;
  const { buffer, byteOffset, byteLength } = isResized
    ? Int32Array.from(values as Int16Array, Number)
    : values;
  return new Uint8Array(buffer, byteOffset, byteLength);
}

function plainBytes(column: BytesColumn): Uint8Array {
  const { starts, ends, length } = column;
  const bytes = new Uint8Array(4 * length + totalBytes(column));
  const view = viewOf(bytes);
  for (let row = 0, at = 0; row < length; row++) {
    view.setUint32(at, ends[row] - starts[row], true);
    at = copyBytes(column.bytes, starts[row], ends[row], bytes, at + 4);
  }
  return bytes;
}

/** Big-endian, in two's complement. */
function plainDecimals(column: Column): Uint8Array {
  const width = decimalBytes(column.type);
  const digits = Array.from({ length: column.length }, (_, row) => {
    const unscaled = unscaledOf(valueAt(column, row), column.type.scale ?? 0)!;
    return BigInt.asUintN(8 * width, unscaled)
      .toString(16)
      .padStart(2 * width, '0');
  });
  return Buffer.from(digits.join(''), 'hex');
}

function plainValues(column: Column): Uint8Array {
  const { name } = column.type;
  if (name === 'bigdecimal') return plainDecimals(column);
  if (column.kind === 'bytes') return plainBytes(column);
  if (column.kind === 'fixed' && name !== 'duration') return plainFixed(column);
  const spell = name === 'json' ? jsonText : String;
  const texts = Array.from({ length: column.length }, (_, row) => spell(valueAt(column, row)));
  return plainBytes(columnOf({ name: 'string' }, texts) as BytesColumn);
}

/** One run, after its length in bytes: of equal levels if no row is null, and else of bits. */
function definitionLevels(length: number, valid: Uint8Array | undefined): Uint8Array {
  const writer = new ByteWriter();
  writer.appendUint32(0);
  writer.appendVarInt(valid ? 2 * Math.ceil(length / 8) + 1 : 2 * length);
  writer.appendBytes(valid ? packBits(valid) : Uint8Array.of(1));
  writer.view.setUint32(0, writer.offset - 4, true);
  return writer.getBytes();
}

function rangeOf(values: Float64Array): Page['range'] {
  let [least, most] = [Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    if (values[row] < least) least = values[row];
    if (values[row] > most) most = values[row];
  }
  return [least, most];
}

export function pageOf(column: Column): Page {
  const { length } = column;
  const valid =
    column.kind === 'json'
      ? Uint8Array.from(column.values, (_, row) => Number(!isNull(column, row)))
      : column.valid;
  const present = valid?.includes(0) ? allRows(length).filter((row) => valid[row]) : undefined;
  const nulls = length - (present?.length ?? length);
  const dense = present ? take(column, present) : column;
  const body = Buffer.concat([definitionLevels(length, present && valid), plainValues(dense)]);

  // The most that Snappy can add.
  const packed = Buffer.allocUnsafe(32 + body.length + Math.floor(body.length / 6));
  const size = selectBackend().kernel(parquetFallback).packSnappy(body, packed);
  const header = new ByteWriter();
  writePageHeader(header, {
    type: 'DATA_PAGE',
    uncompressed_page_size: body.length,
    compressed_page_size: size,
    data_page_header: {
      num_values: length,
      encoding: 'PLAIN',
      definition_level_encoding: 'RLE',
      repetition_level_encoding: 'RLE',
    },
  });
  const bytes = new Uint8Array(header.offset + size);
  bytes.set(header.getBytes());
  bytes.set(packed.subarray(0, size), header.offset);
  const range =
    column.type.name === 'float64'
      ? rangeOf((dense as FixedColumn).values as Float64Array)
      : undefined;
  return { bytes, expandedLength: header.offset + body.length, nulls, range };
}
