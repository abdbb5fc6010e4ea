// The narrowest type that holds every value of a column of text or JSON, with nothing lost.
import { tryColumnOf } from './builder.js';
import { parseDate, parseTemporal } from './calendar.js';
import type { Column } from './column.js';
import type { DataType } from './schema.js';
import { cellText, numberIn, valueAt } from './values.js';

/** The types that are tried, the preferred first. A set of them is a mask with a bit for each. */
const CANDIDATES: DataType[] = [
  { name: 'string' },
  { name: 'int64' },
  { name: 'float64' },
  { name: 'bool' },
  { name: 'date' },
  { name: 'timestamp', unit: 'us', utc: true },
  { name: 'timestamp', unit: 'us', utc: false },
];
const [TEXT, INTEGER, FLOAT, BOOL, DATE, INSTANT, LOCAL_TIME] = CANDIDATES.map((_, at) => 1 << at);
/** What a column without values could be. */
export const ANY_TYPE = 2 ** CANDIDATES.length - 1;
/** For output in which only numbers differ from text. */
export const NUMBERS_OR_TEXT = TEXT | INTEGER | FLOAT;

const WHOLE = /^(0|-?[1-9]\d{0,18})$/;

function typesOfInteger(value: bigint): number {
  const isExact = Number.isSafeInteger(Number(value));
  return (BigInt.asIntN(64, value) === value ? INTEGER : 0) | (isExact ? FLOAT : 0);
}

/** A time with an offset stays text, since a timestamp would not keep it. */
function typesOfTime(text: string): number {
  if (text[4] !== '-') return 0;
  if (parseDate(text) !== undefined) return DATE;
  const isInstant = text.endsWith('Z');
  const type = CANDIDATES[Math.log2(isInstant ? INSTANT : LOCAL_TIME)];
  return parseTemporal(text, type) === undefined ? 0 : isInstant ? INSTANT : LOCAL_TIME;
}

/** A code such as 007, and a telephone number with its plus, are not numbers. */
function typesOfCell(text: string): number {
  if (text === '') return ANY_TYPE;
  if (WHOLE.test(text))
    return TEXT | (text.length < 16 ? INTEGER | FLOAT : typesOfInteger(BigInt(text)));
  if (Number.isFinite(numberIn(text)) && !/^\+\d+$/.test(text)) return TEXT | FLOAT;
  return TEXT | (/^(true|false)$/i.test(text) ? BOOL : typesOfTime(text));
}

function typesOfValue(value: unknown): number {
  if (value === null || value === undefined) return ANY_TYPE;
  if (typeof value === 'string') return TEXT | typesOfTime(value);
  if (typeof value === 'number')
    return TEXT | FLOAT | (Number.isInteger(value) && Math.abs(value) < 2 ** 63 ? INTEGER : 0);
  if (typeof value === 'bigint') return TEXT | typesOfInteger(value);
  return typeof value === 'boolean' ? TEXT | BOOL : 0;
}

/** The types that hold every value of a column. */
export function possibleTypes(column: Column): number {
  const isText = column.type.name === 'text';
  let types = ANY_TYPE;
  for (let row = 0; row < column.length && types !== (isText ? TEXT : 0); row++) {
    const value = valueAt(column, row);
    types &= isText && value !== null ? typesOfCell(value as string) : typesOfValue(value);
  }
  return types;
}

/** Text holds any plain value, and so comes last. Only nested values stay JSON. */
export function preferredType(types: number, among = ANY_TYPE): DataType {
  if (types === 0) return { name: 'json' };
  const others = types === ANY_TYPE ? 0 : types & among & ~TEXT;
  return CANDIDATES[others === 0 ? 0 : Math.log2(others & -others)];
}

/** The column in a type that `possibleTypes` has allowed. */
export function converted(column: Column, type: DataType): Column {
  const isText = column.type.name === 'text';
  if (isText && type.name === 'string') return { ...column, type };
  const values = Array.from({ length: column.length }, (_, row) => {
    const value = valueAt(column, row) ?? null;
    if (value === null || type.name === 'json') return value;
    if (type.name === 'string') return cellText(value);
    if (isText && value === '') return null;
    return isText && type.name === 'bool' ? (value as string).length === 'true'.length : value;
  });
  return tryColumnOf(type, values)!;
}
