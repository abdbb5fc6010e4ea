// Finding columns by the names that a user types, and reading numbers from them.
import { listed } from '../io/axes.js';
import { type Column, fixedColumn, halvesOf } from '../table/index.js';
import { NO_ID } from '../core/base/limits.js';
import { UsageError } from './usage-error.js';

const NUMBER = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;
const WITH_COMMA = /^\s*[+-]?\d+,(\d+)\s*$/;

/** An exact name wins over one in another case. It is -1 if there is none. */
export function placeOf(name: string, names: string[]): number {
  if (names.includes(name)) return names.indexOf(name);
  const alike = names.filter((each) => each.toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? names.indexOf(alike[0]) : -1;
}

export function unknownColumn(
  owner: string,
  name: string,
  flag: string,
  names: string[],
): UsageError {
  const known = names.length > 0 ? `its columns are ${listed(names)}` : 'it has none';
  return new UsageError(`${owner} has no column "${name}" for ${flag}; ${known}`);
}

/** The number in a cell, or NaN. `1,234` could be above a thousand, so it needs `decimal` to be known. */
export function amountIn(text: string, decimal?: '.' | ','): number {
  if (NUMBER.test(text)) return Number(text);
  const fraction = decimal === '.' ? undefined : WITH_COMMA.exec(text)?.[1];
  return fraction && (decimal === ',' || fraction.length !== 3)
    ? Number(text.replace(',', '.'))
    : NaN;
}

/** `offset` plus each value, as the 64-bit integers that GIS tools take for ids. `NO_ID` gives null. */
export function integerColumn(values: Uint32Array | Float64Array, offset = 0): Column {
  const longs = new BigInt64Array(values.length);
  const halves = halvesOf(longs);
  let valid: Uint8Array | undefined;
  for (let row = 0; row < values.length; row++) {
    if (values[row] === NO_ID) (valid ??= new Uint8Array(values.length).fill(1))[row] = 0;
    else {
      halves[2 * row] = offset + values[row];
      halves[2 * row + 1] = (offset + values[row]) / 2 ** 32;
    }
  }
  return fixedColumn({ name: 'int64' }, longs, valid);
}

/** NaN gives null. */
export function floatColumn(values: Float64Array): Column {
  let valid: Uint8Array | undefined;
  for (let row = 0; row < values.length; row++)
    if (Number.isNaN(values[row])) (valid ??= new Uint8Array(values.length).fill(1))[row] = 0;
  return fixedColumn({ name: 'float64' }, values, valid);
}
