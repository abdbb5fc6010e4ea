// A column as the text of its cells, without a string for each where its type allows.
import { DAY_MILLISECONDS, dateText, UNIT_DIGITS } from '../../table/calendar.js';
import {
  bytesColumn,
  type BytesColumn,
  type Column,
  columnOf,
  copyBytes,
  type FixedColumn,
  halvesOf,
  numbersOf,
  totalBytes,
  valueAt,
} from '../../table/index.js';
import { writeHex } from '../../table/values.js';
import { NUMBER_BYTES } from './kernel.js';
import { textKernel } from './scanning.js';

const TEXT = { name: 'text' } as const;
/** Smaller numbers are printed with an exponent. */
const MOST_PLAIN_PLACES = 6;
/** Of `2024-02-29T12:30:00.000Z`, with and without its fraction and zone. */
const [INSTANT_BYTES, SECONDS_BYTES] = [24, 19];
const ZERO = 0x30;
/** Dates from the year 1 to 9999, in milliseconds. */
const [EARLIEST, LATEST] = [-62_135_596_800_000, 253_402_300_800_000];

/** `format` is given room for the text, and offsets to fill. It returns 0 if it cannot. */
function formatted(
  { length, valid }: Column,
  format: (text: Uint8Array, offsets: Uint32Array) => number,
): BytesColumn | undefined {
  const [text, offsets] = [Buffer.allocUnsafe(NUMBER_BYTES * length), new Uint32Array(length + 1)];
  if (format(text, offsets) === 0) return undefined;
  const starts = offsets.subarray(0, length);
  const ends = valid
    ? starts.map((start, row) => (valid[row] ? offsets[row + 1] : start))
    : offsets.subarray(1);
  return bytesColumn(TEXT, text, starts, ends);
}

function writeDigits(value: number, count: number, text: Uint8Array, start: number): void {
  for (let at = start + count - 1, rest = value; at >= start; at--, rest = (rest / 10) | 0)
    text[at] = ZERO + (rest % 10);
}

/** As `timestampText` spells them, for counts that a number holds exactly. */
function formatTimestamps(
  { type, values }: FixedColumn,
  text: Uint8Array,
  offsets: Uint32Array,
): number {
  const halves = halvesOf(values);
  const perMillisecond = 10 ** (UNIT_DIGITS[type.unit ?? 'ms'] - 3);
  const templates = new Map<number, Buffer>();
  for (let row = 0, at = 0; row < values.length; offsets[++row] = at) {
    const count = halves[2 * row + 1] * 2 ** 32 + (halves[2 * row] >>> 0);
    const time = Math.floor(count / perMillisecond);
    if (!Number.isSafeInteger(count) || time < EARLIEST || time >= LATEST) return 0;
    const day = Math.floor(time / DAY_MILLISECONDS);
    const clock = (time - day * DAY_MILLISECONDS) | 0;
    if (!templates.has(day)) templates.set(day, Buffer.from(`${dateText(day)}T00:00:00.000Z`));
    copyBytes(templates.get(day)!, 0, INSTANT_BYTES, text, at);
    writeDigits((clock / 3_600_000) | 0, 2, text, at + 11);
    writeDigits(((clock / 60_000) | 0) % 60, 2, text, at + 14);
    writeDigits(((clock / 1000) | 0) % 60, 2, text, at + 17);
    writeDigits(clock % 1000, 3, text, at + 20);
    at += type.utc ? INSTANT_BYTES : clock % 1000 === 0 ? SECONDS_BYTES : INSTANT_BYTES - 1;
  }
  return 1;
}

function formatFixed(column: FixedColumn): BytesColumn | undefined {
  const { name, scale = 0 } = column.type;
  const kernel = textKernel();
  if (name === 'timestamp')
    return formatted(column, (...room) => formatTimestamps(column, ...room));
  if (name === 'int64' || (name === 'decimal' && scale >= 0 && scale <= MOST_PLAIN_PLACES))
    return formatted(column, (...room) =>
      kernel.formatLongs(halvesOf(column.values), scale, ...room),
    );
  if (!/^(u?int(8|16|32)|float(32|64))$/.test(name)) return undefined;
  return formatted(column, (...room) => kernel.formatNumbers(numbersOf(column), ...room));
}

function formatHex(column: BytesColumn): BytesColumn {
  const { bytes, starts, ends, length } = column;
  const [text, offsets] = [new Uint8Array(2 * totalBytes(column)), new Uint32Array(length + 1)];
  for (let row = 0; row < length; row++)
    offsets[row + 1] = writeHex(bytes, starts[row], ends[row], text, offsets[row]);
  return bytesColumn(TEXT, text, offsets.subarray(0, length), offsets.subarray(1));
}

/** Each value as `cellText` spells it. A null is empty. */
export function formatColumn(column: Column): BytesColumn {
  if (column.kind === 'bytes') return column.type.name === 'binary' ? formatHex(column) : column;
  const quick = column.kind === 'fixed' && formatFixed(column);
  return (
    quick ||
    (columnOf(
      TEXT,
      Array.from({ length: column.length }, (_, row) => valueAt(column, row)),
    ) as BytesColumn)
  );
}
