// The values of a column, one at a time, as a program or a text format sees them.
import { dateText, durationText, exactTimestampText, timestampText, timeText } from './calendar.js';
import { type BytesColumn, type Column, type FixedColumn, halvesOf } from './column.js';
import { jsonText } from './exact-json.js';
import type { DataType } from './schema.js';

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });
const HEX_DIGITS = new TextEncoder().encode('0123456789abcdef');
/** Up to this length, joining characters is quicker than calling the decoder. */
const SHORT_TEXT = 12;
const PLAIN_NUMBER = /^[+-]?(?!0\d|\d{16})(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function utf8Text(bytes: Uint8Array, start: number, end: number): string {
  if (end - start > SHORT_TEXT) return utf8.decode(bytes.subarray(start, end));
  let text = '';
  for (let at = start; at < end; at++) {
    if (bytes[at] > 0x7f) return utf8.decode(bytes.subarray(start, end));
    text += String.fromCharCode(bytes[at]);
  }
  return text;
}

/** Returns where the digits end. */
export function writeHex(
  bytes: Uint8Array,
  start: number,
  end: number,
  digits: Uint8Array,
  to: number,
): number {
  for (let at = start; at < end; at++) {
    digits[to++] = HEX_DIGITS[bytes[at] >> 4];
    digits[to++] = HEX_DIGITS[bytes[at] & 15];
  }
  return to;
}

export function hexText(bytes: Uint8Array): string {
  const digits = new Uint8Array(2 * bytes.length);
  writeHex(bytes, 0, bytes.length, digits, 0);
  return utf8Text(digits, 0, digits.length);
}

/** A float32 as its writer meant it: 0.1 for the one that is nearest to 0.1. */
export function shortestFloat32(value: number): number {
  for (let digits = 6; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** A number, unless that would lose digits. */
export function exactInteger(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** The number that a cell spells, or NaN. Codes such as 007, and digits past float64, stay text. */
export function numberIn(text: string): number {
  return PLAIN_NUMBER.test(text) ? Number(text) : NaN;
}

/** The digits of `unscaled` over ten to the `scale`, without zeros at the end of a fraction. */
export function decimalText(unscaled: bigint, scale: number): string {
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  const text = `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return text.replace(/\.?0+$/, '');
}

/** A number if one holds all the digits; or else a `bigint`, or the text of a fraction. */
export function decimalValue(text: string): number | bigint | string {
  if (!text.includes('.')) return exactInteger(BigInt(text));
  return text.replace(/^[-0.]+|\./g, '').length <= 15 ? Number(text) : text;
}

/** The value that one element of a column's array stands for. */
export function fixedValue(stored: number | bigint, type: DataType): unknown {
  switch (type.name) {
    case 'bool':
      return stored !== 0;
    case 'float32':
      return shortestFloat32(stored as number);
    case 'int64':
    case 'uint64': {
      const value = exactInteger(stored as bigint);
      return type.quoted && typeof value === 'bigint' ? String(value) : value;
    }
    case 'decimal':
      return decimalValue(decimalText(stored as bigint, type.scale ?? 0));
    case 'date':
      return dateText(stored as number);
    case 'time':
      return timeText(stored as bigint, type);
    case 'timestamp':
      return timestampText(stored as bigint, type);
    case 'duration':
      return durationText(stored as bigint, type);
    default:
      return stored;
  }
}

function bytesValue({ type, bytes, starts, ends }: BytesColumn, row: number): unknown {
  if (type.name === 'binary') return hexText(bytes.subarray(starts[row], ends[row]));
  const text = utf8Text(bytes, starts[row], ends[row]);
  return type.name === 'bigdecimal' ? decimalValue(text) : text;
}

/**
 * A value as JSON holds it: times are ISO 8601 text, binary data is hexadecimal, and a long integer
 * is a `bigint`. It is `undefined` where a feature lacks the property.
 */
export function valueAt(column: Column, row: number): unknown {
  if (column.kind === 'json') return column.values[row];
  if (column.valid && column.valid[row] === 0) return null;
  return column.kind === 'fixed'
    ? fixedValue(column.values[row], column.type)
    : bytesValue(column, row);
}

/** As `valueAt`, but a timestamp has every digit. */
export function exactValueAt(column: Column, row: number): unknown {
  return column.kind === 'fixed' && column.type.name === 'timestamp' && column.valid?.[row] !== 0
    ? exactTimestampText(column.values[row] as bigint, column.type)
    : valueAt(column, row);
}

/** A value as a cell of text. */
export function cellText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  return typeof value === 'number' ? String(value) : jsonText(value);
}

function longsAsNumbers({ type, values }: FixedColumn, numbers: Float64Array): void {
  const halves = halvesOf(values);
  const divisor = Number(`1e${type.scale ?? 0}`);
  const unsigned = type.name === 'uint64';
  for (let row = 0; row < numbers.length; row++) {
    const high = unsigned ? halves[2 * row + 1] >>> 0 : halves[2 * row + 1];
    numbers[row] = (high * 2 ** 32 + (halves[2 * row] >>> 0)) / divisor;
  }
}

function numberOf(value: unknown): number {
  if (typeof value === 'string') return numberIn(value);
  return ['number', 'bigint', 'boolean'].includes(typeof value) ? Number(value) : NaN;
}

/** The nearest float64 to each value, and NaN where it is null or no number. It may be the column's own array. */
export function numbersOf(column: Column): Float64Array {
  const { length, valid } = column;
  const { name } = column.type;
  if (column.kind === 'fixed' && name === 'float64' && !valid) return column.values as Float64Array;
  const numbers = new Float64Array(length);
  if (column.kind === 'bytes' && name === 'bigdecimal')
    for (let row = 0; row < length; row++)
      numbers[row] = Number(utf8Text(column.bytes, column.starts[row], column.ends[row]));
  else if (name === 'binary' || name === 'date' || column.type.unit) numbers.fill(NaN);
  else if (column.kind !== 'fixed' || name === 'float32')
    for (let row = 0; row < length; row++) numbers[row] = numberOf(valueAt(column, row));
  else if (name === 'int64' || name === 'uint64' || name === 'decimal')
    longsAsNumbers(column, numbers);
  else numbers.set(column.values as Float64Array);
  if (valid) for (let row = 0; row < length; row++) if (valid[row] === 0) numbers[row] = NaN;
  return numbers;
}
