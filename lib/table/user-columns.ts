// Columns as programs give and get them: numbers in typed arrays, and everything else as plain values.
import { isList, typedArrayName } from '../core/base/arrays.js';
import { checkChoice, checkWhole } from '../core/base/checks.js';
import { outOfRange, wrongType } from '../core/base/errors.js';
import { tryColumnOf, unscaledOf } from './builder.js';
import {
  allocateFixed,
  type Column,
  type FixedArray,
  fixedColumn,
  isNull,
  jsonColumn,
} from './column.js';
import { withDigits } from './exact-json.js';
import { converted, possibleTypes, preferredType } from './infer.js';
import type { DataType } from './schema.js';
import { cellText, decimalText, exactValueAt, utf8Text } from './values.js';

/** The array of each type of number. */
export interface NumberArrays {
  /** Integers from -128 to 127. */
  int8: Int8Array;
  /** Integers from 0 to 255. */
  uint8: Uint8Array;
  /** Signed integers of 16 bits. */
  int16: Int16Array;
  /** Unsigned integers of 16 bits. */
  uint16: Uint16Array;
  /** Signed integers of 32 bits. */
  int32: Int32Array;
  /** Unsigned integers of 32 bits. */
  uint32: Uint32Array;
  /** Signed integers of 64 bits. */
  int64: BigInt64Array;
  /** Unsigned integers of 64 bits. */
  uint64: BigUint64Array;
  /** Single precision. */
  float32: Float32Array;
  /** Double precision. */
  float64: Float64Array;
}

/** The values of each type of column. */
export interface ColumnValues extends NumberArrays {
  /** True or false. */
  bool: (boolean | null)[];
  /** Text. */
  string: (string | null)[];
  /** Bytes. */
  binary: (Uint8Array | null)[];
  /** Every digit, as in `"1234.5"`. */
  decimal: (string | null)[];
  /** As in `"2024-02-29"`. */
  date: (string | null)[];
  /** As in `"12:30:00"`. */
  time: (string | null)[];
  /** As in `"2024-02-29T12:30:00.000001Z"`, and without the `Z` for a local time. */
  timestamp: (string | null)[];
  /** As in `"PT1H30M"`. */
  duration: (string | null)[];
  /** Lists and objects. An integer that a number cannot hold is a string of its digits. */
  json: unknown[];
}

/** The types of columns. */
export type ColumnType = keyof ColumnValues;

/** A column to write. */
export interface ColumnInput {
  /** Its name, which no other column may have. */
  name: string;
  /** Default: that of a typed array, or else the narrowest that holds every value. */
  type?: ColumnType;
  /** One for each row. A plain array may have nulls, and a `Date` for a date or a timestamp. */
  values: ArrayLike<unknown>;
  /** 0 for each row that is null. A column that was read has it only if it is of numbers, and some row is null. */
  valid?: Uint8Array;
  /** How many digits a decimal has. Default: as many as the values need. */
  precision?: number;
  /** How many of them follow the point. Default: as many as the values need. */
  scale?: number;
}

/** A column of one type. */
export interface TypedColumn<Type extends ColumnType> extends ColumnInput {
  /** Its type. */
  type: Type;
  /** One for each row. */
  values: ColumnValues[Type];
}

/** A column that was read. Its `type` tells what its `values` are. */
export type TableColumn = { [Type in ColumnType]: TypedColumn<Type> }[ColumnType];

const NUMBER_TYPE = /^(u?int(8|16|32|64)|float(32|64))$/;
const TYPES: ColumnType[] = [
  'bool',
  'int8',
  'uint8',
  'int16',
  'uint16',
  'int32',
  'uint32',
  'int64',
  'uint64',
  'float32',
  'float64',
  'decimal',
  'string',
  'binary',
  'date',
  'time',
  'timestamp',
  'duration',
  'json',
];
/** The digits that 64 bits always hold, and the most that Arrow's decimals have. */
const [LONG_DIGITS, MOST_DIGITS] = [18, 76];

function userValue(column: Column, row: number): unknown {
  const { type } = column;
  if (isNull(column, row)) return null;
  if (column.kind === 'json') return withDigits(column.values[row]);
  if (column.kind === 'bytes') {
    const [bytes, start, end] = [column.bytes, column.starts[row], column.ends[row]];
    return type.name === 'binary'
      ? new Uint8Array(bytes.subarray(start, end))
      : utf8Text(bytes, start, end);
  }
  if (type.name === 'decimal') return decimalText(column.values[row] as bigint, type.scale ?? 0);
  return exactValueAt(column, row);
}

export function columnForUser(name: string, column: Column): TableColumn {
  const { name: type, precision, scale } = column.type;
  const { valid, length } = column;
  if (column.kind === 'fixed' && NUMBER_TYPE.test(type)) {
    const { values } = column;
    const hasNulls = valid?.includes(0);
    // A null that is overlooked should not pass for zero, where the type allows.
    if (hasNulls && type.startsWith('float'))
      valid?.forEach((flag, row) => flag || (values[row] = NaN));
    return { name, type, values, ...(hasNulls && { valid }) } as TableColumn;
  }
  const values = Array.from({ length }, (_, row) => userValue(column, row));
  if (type.endsWith('decimal'))
    return { name, type: 'decimal', values, precision, scale } as TableColumn;
  return { name, type, values } as TableColumn;
}

function decimalColumn(
  { name, precision: stated, scale: places }: ColumnInput,
  values: unknown[],
): Column | undefined {
  let [whole, fraction] = [1, 0];
  const texts = values.map((value) => {
    const unscaled = value === null ? null : unscaledOf(value, MOST_DIGITS);
    if (unscaled === null || unscaled === undefined) return unscaled;
    const text = decimalText(unscaled, MOST_DIGITS);
    const [before, after = ''] = text.replace(/^-?0?/, '').split('.');
    [whole, fraction] = [Math.max(whole, before.length), Math.max(fraction, after.length)];
    return text;
  });
  const scale = checkWhole(places ?? fraction, `the scale of ${name}`, 0, MOST_DIGITS);
  const precision = checkWhole(
    stated ?? whole + scale,
    `the precision of ${name}`,
    Math.max(1, scale),
    MOST_DIGITS,
  );
  const limit = 10n ** BigInt(precision);
  const fits = (text: string | null | undefined): boolean => {
    const unscaled = text === null ? 0n : unscaledOf(text, scale);
    return unscaled !== undefined && unscaled < limit && -unscaled < limit;
  };
  const type = {
    name: precision > LONG_DIGITS ? 'bigdecimal' : 'decimal',
    precision,
    scale,
  } as const;
  return texts.every(fits) ? tryColumnOf(type, texts) : undefined;
}

function temporalColumn(
  name: 'time' | 'timestamp' | 'duration',
  values: unknown[],
): Column | undefined {
  const first = values.find((value) => typeof value === 'string' && /^[-+]?\d/.test(value));
  const utc =
    name === 'timestamp' ? /T.*(Z|[+-][\d:]+)$/.test(cellText(first).replace(' ', 'T')) : undefined;
  return (
    tryColumnOf({ name, unit: 'us', utc }, values) ?? tryColumnOf({ name, unit: 'ns', utc }, values)
  );
}

function guessedType(values: unknown[]): ColumnType | undefined {
  const first = values.find((value) => value !== null);
  if (ArrayBuffer.isView(first)) return 'binary';
  return first instanceof Date ? 'timestamp' : undefined;
}

function typedColumn(column: ColumnInput, type: ColumnType, given: unknown[]): Column | undefined {
  const values = given.map((value) =>
    value instanceof Date
      ? (value.toJSON()?.replace(type === 'date' ? /T00:00:00.000Z$/ : /$/, '') ?? NaN)
      : value,
  );
  const all = (test: (value: unknown) => boolean): boolean =>
    values.every((value) => value === null || test(value));
  if (type === 'decimal') return decimalColumn(column, values);
  if (type === 'time' || type === 'timestamp' || type === 'duration')
    return temporalColumn(type, values);
  if (type === 'string' && !all((value) => typeof value === 'string')) return undefined;
  if (type === 'binary' && !all((value) => typedArrayName(value) === 'Uint8Array'))
    return undefined;
  return tryColumnOf({ name: type }, values);
}

/** Checks a column that a program gives, and copies it. */
export function columnFromUser(column: ColumnInput, length: number): Column {
  if (typeof column?.name !== 'string')
    throw wrongType('the name of each column', 'a string', column?.name);
  const { values, valid } = column;
  const label = `the column ${JSON.stringify(column.name)}`;
  if (!isList(values)) throw wrongType(`the values of ${label}`, 'an array', values);
  if (valid !== undefined && !isList(valid))
    throw wrongType(`valid in ${label}`, 'a Uint8Array', valid);
  for (const list of [values, valid ?? values])
    if (list.length !== length)
      throw outOfRange(`the length of ${label}`, `${length}, as the geometry's is`, list.length);
  const own = typedArrayName(values)
    ?.replace(/^Big|Clamped|Array$/g, '')
    .toLowerCase();
  const stated =
    column.type === undefined
      ? (own as ColumnType | undefined)
      : checkChoice(column.type, `the type of ${label}`, TYPES);
  if (own !== undefined && stated === own && NUMBER_TYPE.test(own)) {
    const type: DataType = { name: stated };
    const copy: FixedArray = allocateFixed(type, length);
    (copy as Int8Array).set(values as Int8Array);
    return fixedColumn(
      type,
      copy,
      valid && Uint8Array.from(valid, (flag) => Number(Boolean(flag))),
    );
  }
  const cells = Array.from(values, (value, row) => (valid && !valid[row] ? null : (value ?? null)));
  const type = stated ?? guessedType(cells);
  if (type === undefined) {
    // Strings that were not declared to be dates stay strings.
    const loose = jsonColumn(cells);
    const guess = preferredType(possibleTypes(loose));
    return converted(loose, guess.name === 'date' || guess.unit ? { name: 'string' } : guess);
  }
  const typed = typedColumn(column, type, cells);
  if (typed) return typed;
  const row = cells.findIndex((cell) => !typedColumn(column, type, [cell]));
  if (row < 0) throw outOfRange(label, `all of one kind of ${type}`, 'a mixture');
  throw outOfRange(
    `row ${row} of ${label}`,
    `a value that the type ${type} holds whole`,
    cells[row],
  );
}
