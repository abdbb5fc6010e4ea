// From the physical values of Parquet to the types that they stand for.
import type { SchemaElement } from 'hyparquet';
import { parseFloat16 } from 'hyparquet/src/convert.js';
import { durationText } from '../../../table/calendar.js';
import { parseExact } from '../../../table/exact-json.js';
import {
  allocateFixed,
  type BytesColumn,
  type Column,
  columnOf,
  type DataType,
  fixedColumn,
  type FixedColumn,
  jsonColumn,
  nullColumn,
  type TimeUnit,
  type TypeName,
} from '../../../table/index.js';
import { decimalText, hexText, utf8Text } from '../../../table/values.js';
import { Table } from '../../bytes/flatbuffers.js';
import { viewOf } from '../../records.js';

export interface LeafType {
  type: DataType;
  /** Takes physical values without nulls. */
  convert(values: Column): Column;
}

/** Parquet has no type for durations, so the writers that have one note it in Arrow's schema. */
export type DurationUnit = TimeUnit | 's';

const UNITS: Record<string, TimeUnit> = { MILLIS: 'ms', MICROS: 'us', NANOS: 'ns' };
const PLAIN_NAMES: Partial<Record<string, TypeName>> = {
  BOOLEAN: 'bool',
  INT32: 'int32',
  INT64: 'int64',
  FLOAT: 'float32',
  DOUBLE: 'float64',
};
/** The digits that 64 bits always hold, and more than any decimal has. */
const [LONG_DIGITS, MOST_DIGITS] = [18, 1000];
const JULIAN_DAY_OF_1970 = 2_440_588n;

const relabelled = (type: DataType): LeafType => ({
  type,
  convert: (values) => ({ ...values, type }),
});

/** For a type whose array is not that of the physical one. */
function recast(type: DataType, factor = 1n): LeafType {
  return {
    type,
    convert(column) {
      const { values } = column as FixedColumn;
      const cast = allocateFixed(type, values.length);
      if (cast.BYTES_PER_ELEMENT < 8) (cast as Int32Array).set(values as Int32Array);
      else for (let row = 0; row < values.length; row++) cast[row] = BigInt(values[row]) * factor;
      return fixedColumn(type, cast);
    },
  };
}

function eachValue<T>(column: Column, read: (bytes: Uint8Array) => T): T[] {
  const { bytes, starts, ends } = column as BytesColumn;
  return Array.from(starts, (start, row) => read(bytes.subarray(start, ends[row])));
}

function fromBytes(type: DataType, read: (bytes: Uint8Array) => unknown): LeafType {
  return { type, convert: (column) => columnOf(type, eachValue(column, read)) };
}

function longsFromBytes(type: DataType, read: (bytes: Uint8Array) => bigint): LeafType {
  return {
    type,
    convert: (column) => fixedColumn(type, BigInt64Array.from(eachValue(column, read))),
  };
}

/** Big-endian, in two's complement. */
function signedInteger(bytes: Uint8Array): bigint {
  if (bytes.length > MOST_DIGITS) throw new RangeError('a decimal is too long');
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${hexText(bytes)}`));
}

function decimalType(physical: string, precision: number, scale: number): LeafType {
  if (!(Math.abs(scale) <= MOST_DIGITS)) throw new RangeError('a decimal has no valid scale');
  const type: DataType = { name: 'decimal', precision, scale };
  if (physical === 'INT32') return recast(type);
  if (physical === 'INT64') return relabelled(type);
  if (precision <= LONG_DIGITS) return longsFromBytes(type, signedInteger);
  return fromBytes({ ...type, name: 'bigdecimal' }, (bytes) =>
    decimalText(signedInteger(bytes), scale),
  );
}

/** Spark's and Impala's timestamps, in microseconds so that any year fits. */
function int96(bytes: Uint8Array): bigint {
  const view = viewOf(bytes);
  const days = BigInt(view.getInt32(8, true)) - JULIAN_DAY_OF_1970;
  return days * 86_400_000_000n + view.getBigInt64(0, true) / 1000n;
}

function intervalText(bytes: Uint8Array): string {
  const [months, days, milliseconds] = [0, 4, 8].map((at) => viewOf(bytes).getUint32(at, true));
  return durationText(BigInt(milliseconds), { name: 'duration', unit: 'ms' }, months, days);
}

const uuidText = (bytes: Uint8Array): string =>
  hexText(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

function bytesType(meaning: string): LeafType {
  if (/^(STRING|UTF8|ENUM)$/.test(meaning)) return relabelled({ name: 'string' });
  if (meaning === 'UUID') return fromBytes({ name: 'string' }, uuidText);
  if (meaning === 'INTERVAL') return fromBytes({ name: 'string' }, intervalText);
  if (meaning === 'FLOAT16') return fromBytes({ name: 'float64' }, parseFloat16);
  if (meaning !== 'JSON') return relabelled({ name: 'binary' });
  const parse = (bytes: Uint8Array): unknown => parseExact(utf8Text(bytes, 0, bytes.length));
  return { type: { name: 'json' }, convert: (column) => jsonColumn(eachValue(column, parse)) };
}

export function leafType(element: SchemaElement, duration?: DurationUnit): LeafType {
  const {
    type: physical = 'BYTE_ARRAY',
    converted_type: older = '',
    logical_type: logical,
  } = element;
  const meaning = older === 'INTERVAL' ? older : (logical?.type ?? older);
  const isInteger = physical === 'INT32' || physical === 'INT64';
  if (physical === 'INT96')
    return longsFromBytes({ name: 'timestamp', unit: 'us', utc: true }, int96);
  if (meaning === 'DECIMAL' && (isInteger || physical.endsWith('ARRAY'))) {
    const { precision = MOST_DIGITS, scale = 0 } = logical?.type === 'DECIMAL' ? logical : element;
    return decimalType(physical, precision, scale);
  }
  if (meaning === 'NULL')
    return {
      type: { name: 'json' },
      convert: ({ length }) => nullColumn({ name: 'json' }, length),
    };
  const plain = PLAIN_NAMES[physical];
  if (!plain) return bytesType(meaning);
  if (!isInteger) return relabelled({ name: plain });
  const to = physical === 'INT32' ? recast : relabelled;

  if (meaning === 'DATE' && physical === 'INT32') return relabelled({ name: 'date' });
  const isTemporal = logical?.type === 'TIME' || logical?.type === 'TIMESTAMP';
  const [kind, unit] = isTemporal ? [logical.type, logical.unit] : older.split('_');
  if (kind === 'TIME') return to({ name: 'time', unit: UNITS[unit] });
  if (kind === 'TIMESTAMP')
    return to({
      name: 'timestamp',
      unit: UNITS[unit],
      utc: !isTemporal || logical.isAdjustedToUTC,
    });
  if (duration === 's') return recast({ name: 'duration', unit: 'ms' }, 1000n);
  if (duration) return to({ name: 'duration', unit: duration });

  const stated =
    logical?.type === 'INTEGER' ? `${logical.isSigned ? '' : 'U'}INT_${logical.bitWidth}` : older;
  const name = /^U?INT_(8|16|32|64)$/.test(stated) ? stated.replace('_', '').toLowerCase() : plain;
  if (name === plain || name.endsWith('64') !== (physical === 'INT64'))
    return relabelled({ name: plain });
  return recast({ name: name as TypeName });
}

/** The places of the fields in the tables of Arrow's schema, and the number of its type for durations. */
const ARROW = { header: 2, fields: 1, kind: 2, type: 3, children: 5, unit: 0, duration: 18 };
const ARROW_UNITS = ['s', 'ms', 'us', 'ns'] as const;

/** For each leaf of an `ARROW:schema`, in order, its unit if it is a duration. */
export function durationUnits(base64: string | undefined): (DurationUnit | undefined)[] {
  const leavesOf = (field: Table): (DurationUnit | undefined)[] => {
    const children = field.tables(ARROW.children);
    if (children.length > 0) return children.flatMap(leavesOf);
    const type = field.integer(ARROW.kind, 1) === ARROW.duration && field.table(ARROW.type);
    return [type ? ARROW_UNITS[type.integer(ARROW.unit, 2, 1)] : undefined];
  };
  try {
    // A marker and a length come before the message.
    const bytes = Buffer.from(base64 ?? '', 'base64').subarray(8);
    return (
      new Table(bytes, bytes.readUInt32LE())
        .table(ARROW.header)
        ?.tables(ARROW.fields)
        .flatMap(leavesOf) ?? []
    );
  } catch {
    // The note is optional, and the file is whole without it.
    return [];
  }
}
