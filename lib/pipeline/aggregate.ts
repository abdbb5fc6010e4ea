// `--aggregate`. Any thread reads the values of its matches, and the main one adds them up in the
// order of the queries, so that a sum does not depend on the number of threads.
import { allocate } from '../core/base/arrays.js';
import {
  cellText,
  type Column,
  columnOf,
  type DataType,
  fixedColumn,
  type FixedColumn,
  halvesOf,
  numbersOf,
  valueAt,
} from '../table/index.js';
import { allocateFixed } from '../table/column.js';
import { amountIn, floatColumn } from './columns.js';

export const STATISTICS = ['sum', 'mean', 'min', 'max'] as const;
export type Statistic = (typeof STATISTICS)[number];

export type Aggregate =
  { statistic: 'count'; column?: undefined } | { statistic: Statistic; column: string };

export const nameOfAggregate = ({ statistic, column }: Aggregate): string =>
  column === undefined ? statistic : `${statistic}_${column}`;

/** The values of one column for some matches. Decimals and times are in the units that they are stored in. */
export interface Amounts {
  type: DataType;
  /** NaN where there is no number. */
  values: Float64Array;
  /** What rounding took from each value, if any is an integer beyond 2^53. */
  rests?: Float64Array;
  /** The cells that are neither empty nor numbers. */
  texts?: Map<number, string>;
}

/** What some matches add to the aggregates. */
export interface Tally {
  ids: Uint32Array;
  /** One for each column that is named. */
  amounts: Amounts[];
}

const INTEGER = /^[+-]?\d+$/;
/** A sum of numbers with up to this many decimal places is given to as many. */
const MOST_PLACES = 6;

export const isTemporal = ({ name, unit }: DataType): boolean =>
  name === 'date' || unit !== undefined;
const isInteger = ({ name }: DataType): boolean => /^(u?int|bool)/.test(name);

function amountsOfLongs({ type, values: longs, valid, length }: FixedColumn): Amounts {
  const amounts: Amounts = { type, values: new Float64Array(length) };
  const halves = halvesOf(longs);
  for (let row = 0; row < length; row++) {
    const high =
      (type.name === 'uint64' ? halves[2 * row + 1] >>> 0 : halves[2 * row + 1]) * 2 ** 32;
    const low = halves[2 * row] >>> 0;
    amounts.values[row] = valid?.[row] === 0 ? NaN : high + low;
    const rest = low - (high + low - high);
    if (rest !== 0) (amounts.rests ??= new Float64Array(length))[row] = rest;
  }
  return amounts;
}

export function amountsOf(column: Column, decimal?: '.' | ','): Amounts {
  const { type, length, valid } = column;
  if (column.kind === 'fixed') {
    if (type.name.startsWith('float')) return { type, values: numbersOf(column).slice() };
    if (column.values.BYTES_PER_ELEMENT === 8) return amountsOfLongs(column);
    const values = new Float64Array(column.values as Int32Array);
    return {
      type,
      values: valid ? values.map((value, row) => (valid[row] ? value : NaN)) : values,
    };
  }
  const amounts: Amounts = { type, values: new Float64Array(length) };
  for (let row = 0; row < length; row++) {
    const value = valueAt(column, row);
    if (typeof value === 'number' || typeof value === 'boolean') {
      amounts.values[row] = Number(value);
      continue;
    }
    const text = cellText(value).trim();
    const amount = (amounts.values[row] = amountIn(text, decimal));
    if (Number.isNaN(amount) && text !== '') (amounts.texts ??= new Map()).set(row, text);
    else if (Math.abs(amount) >= 2 ** 53 && Number.isFinite(amount) && INTEGER.test(text))
      (amounts.rests ??= new Float64Array(length))[row] = Number(BigInt(text) - BigInt(amount));
  }
  return amounts;
}

/** One statistic of one column, for each row of the data. Each value is `high + low`, which holds 64 bits exactly. */
export class Accumulator {
  /** How many cells were no numbers, and the first of them. */
  others = 0;
  firstOther?: string;
  private readonly counts: Float64Array;
  private readonly high: Float64Array;
  private readonly low: Float64Array;
  private readonly texts = new Map<number, string>();
  private hasNumbers = false;
  /** The fewest decimal places that spell every value so far. */
  private places = 0;

  constructor(
    private readonly statistic: Statistic,
    private type: DataType,
    rows: number,
  ) {
    [this.counts, this.high, this.low] = [0, 1, 2].map(() => allocate(Float64Array, rows));
  }

  /** Whether it is the least or the greatest of a column that has only text. */
  get isOfText(): boolean {
    return !this.hasNumbers && this.texts.size > 0;
  }

  add(ids: Uint32Array, { type, values, rests, texts }: Amounts): void {
    const { statistic, counts, high, low } = this;
    const sign = statistic === 'min' ? -1 : statistic === 'max' ? 1 : 0;
    this.type = type;
    let scale = 10 ** this.places;
    for (let match = 0; match < ids.length; match++) {
      const id = ids[match];
      const value = values[match];
      if (Number.isNaN(value)) continue;
      this.hasNumbers = true;
      while (this.places <= MOST_PLACES && Math.round(value * scale) / scale !== value)
        scale = 10 ** ++this.places;
      const rest = rests ? rests[match] : 0;
      const before = high[id];
      if (sign === 0) {
        // Knuth's two-sum: `low` gathers exactly what each addition rounds away.
        const part = (high[id] = before + value) - before;
        low[id] += before - (high[id] - part) + (value - part) + rest;
      } else if (
        counts[id] === 0 ||
        sign * (value === before ? rest - low[id] : value - before) > 0
      ) {
        high[id] = value;
        low[id] = rest;
      }
      counts[id]++;
    }
    for (const [match, text] of texts ?? []) {
      this.others++;
      this.firstOther ??= text;
      const best = this.texts.get(ids[match]);
      if (sign !== 0 && (best === undefined || (sign > 0 ? text > best : text < best)))
        this.texts.set(ids[match], text);
    }
  }

  /** A sum of no values is 0, and the other statistics are then null. */
  column(rows: Uint32Array): Column {
    const { statistic, type, counts, high, low, places } = this;
    if (this.isOfText)
      return columnOf(
        { name: 'string' },
        Array.from(rows, (row) => this.texts.get(row)),
      );
    const isUntypedWhole = !type.name.startsWith('float') && places === 0 && this.hasNumbers;
    const isExact =
      isInteger(type) || isTemporal(type) || type.name === 'decimal' || isUntypedWhole;
    const exact = statistic !== 'mean' && isExact ? this.exactColumn(rows) : undefined;
    if (exact) return exact;
    const unit = type.name === 'decimal' ? Number(`1e${type.scale ?? 0}`) : 1;
    const scale = 10 ** places;
    return floatColumn(
      Float64Array.from(rows, (row) => {
        if (counts[row] === 0) return statistic === 'sum' ? 0 : NaN;
        let total = Number.isFinite(high[row]) ? high[row] + low[row] : high[row];
        if (places <= MOST_PLACES && Math.abs(total * scale) < 2 ** 50)
          total = Math.round(total * scale) / scale;
        return total / (statistic === 'mean' ? unit * counts[row] : unit);
      }),
    );
  }

  /** In the column's own type, or a 64-bit integer; nothing if that cannot hold some value. */
  private exactColumn(rows: Uint32Array): Column | undefined {
    const { statistic, counts, high, low } = this;
    const isOwn = isTemporal(this.type) || this.type.name === 'decimal';
    const type: DataType = isOwn ? { ...this.type } : { name: 'int64' };
    if (type.name === 'decimal') type.precision = 18;
    const limit = type.name === 'decimal' ? 10n ** 18n : 2n ** 63n;
    const values = allocateFixed(type, rows.length);
    const valid = new Uint8Array(rows.length);
    for (const [at, row] of rows.entries()) {
      if (!Number.isFinite(high[row])) return undefined;
      const value = BigInt(high[row]) + BigInt(low[row]);
      if (value >= limit || value <= -limit) return undefined;
      values[at] = type.name === 'date' ? Number(value) : value;
      valid[at] = Number(counts[row] > 0 || statistic === 'sum');
    }
    return fixedColumn(type, values, valid);
  }
}
