import { allocate } from '../core/base/arrays.js';
import { parseDate, parseTemporal } from './calendar.js';
import { allocateFixed, bytesColumn, type Column, fixedColumn, jsonColumn } from './column.js';
import { type DataType, isFixed } from './schema.js';
import { cellText } from './values.js';

const utf8 = new TextEncoder();
const ENDLESS_DAYS = 2 ** 31 - 1;
const DECIMAL = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i;

/** The value times ten to the `scale`, if that is whole. */
export function unscaledOf(value: unknown, scale: number): bigint | undefined {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] =
    DECIMAL.exec(cellText(value)) ?? [];
  if (whole + fraction === '') return undefined;
  const shift = scale + Number(exponent) - fraction.length;
  const [digits, power] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(shift))];
  if (shift < 0 && digits % power !== 0n) return undefined;
  return (shift < 0 ? digits / power : digits * power) * (sign === '-' ? -1n : 1n);
}

/** What stands for a value in the array of its type, if the type can hold it. */
export function storedOf(value: unknown, type: DataType): number | bigint | undefined {
  const { name, unit, scale = 0 } = type;
  if (name === 'bool')
    return value === true || value === 1 ? 1 : value === false || value === 0 ? 0 : undefined;
  if (name === 'date' && /^-?infinity$/.test(cellText(value)))
    return value === 'infinity' ? ENDLESS_DAYS : -ENDLESS_DAYS;
  if (name === 'date') return typeof value === 'string' ? parseDate(value) : undefined;
  if (unit) return typeof value === 'string' ? parseTemporal(value, type) : undefined;
  if (name === 'int64' || name === 'uint64' || name === 'decimal') {
    const isWhole = scale === 0 && (typeof value === 'bigint' || Number.isSafeInteger(value));
    return isWhole ? BigInt(value as number) : unscaledOf(value, scale);
  }
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  return typeof value === 'string' && value !== '' && DECIMAL.test(value)
    ? Number(value)
    : undefined;
}

function fixedOf(type: DataType, values: unknown[]): Column | undefined {
  const array = allocateFixed(type, values.length);
  const isExact = type.name !== 'float32' && type.name !== 'float64';
  let valid: Uint8Array | undefined;
  for (let row = 0; row < values.length; row++) {
    if (values[row] === null || values[row] === undefined) {
      (valid ??= new Uint8Array(values.length).fill(1))[row] = 0;
      continue;
    }
    const stored = storedOf(values[row], type);
    if (stored === undefined) return undefined;
    array[row] = stored;
    if (isExact && array[row] !== stored) return undefined;
  }
  return fixedColumn(type, array, valid);
}

function bytesOf(type: DataType, values: unknown[]): Column {
  const offsets = new Uint32Array(values.length + 1);
  let bytes = new Uint8Array(16 * values.length);
  let valid: Uint8Array | undefined;
  let end = 0;
  values.forEach((value, row) => {
    if (value === null || value === undefined)
      (valid ??= new Uint8Array(values.length).fill(1))[row] = 0;
    const given = ArrayBuffer.isView(value) ? (value as Uint8Array) : cellText(value);
    const most = end + (typeof given === 'string' ? 3 : 1) * given.length;
    if (most > bytes.length) {
      const larger = allocate(Uint8Array, Math.max(most, 2 * bytes.length));
      larger.set(bytes.subarray(0, end));
      bytes = larger;
    }
    if (typeof given === 'string') end = writeUtf8(given, bytes, end);
    else bytes.set(given, (end += given.length) - given.length);
    offsets[row + 1] = end;
  });
  return bytesColumn(
    type,
    bytes.subarray(0, end),
    offsets.subarray(0, -1),
    offsets.subarray(1),
    valid,
  );
}

/** Returns where the text ends. Short ASCII is spared the fixed cost of the encoder. */
export function writeUtf8(text: string, bytes: Uint8Array, start: number): number {
  let at = 0;
  if (text.length <= 64)
    for (let code; at < text.length && (code = text.charCodeAt(at)) < 0x80; at++)
      bytes[start + at] = code;
  return start + (at === text.length ? at : utf8.encodeInto(text, bytes.subarray(start)).written);
}

/**
 * A column of values as `valueAt` gives them, but for binary data, which is bytes. It is `undefined`
 * if the type cannot hold one of them whole.
 */
export function tryColumnOf(type: DataType, values: unknown[]): Column | undefined {
  if (type.name === 'json') return jsonColumn(values);
  return isFixed(type) ? fixedOf(type, values) : bytesOf(type, values);
}

/** As `tryColumnOf`, for a file whose values may belie their type. Then they are kept as they are. */
export function columnOf(type: DataType, values: unknown[]): Column {
  return tryColumnOf(type, values) ?? jsonColumn(values);
}
