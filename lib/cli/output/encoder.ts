import type { Geometry } from '../../io/geojson-types.js';
import { distinctNames, type RowTable } from '../../io/rows.js';
import { jsonText } from '../../table/exact-json.js';

/** The id and the answer of a query without a match. */
export const NONE = -1;

/** The one measure that is true or false. */
export const COLLIDES = 'collides';

/** The parts that the results of a command have, in this order. */
export interface Columns {
  /** The names of the queries' own columns, if there are queries. */
  queries?: string[];
  ids: boolean;
  measures: string[];
  /** The rows that ids refer to. */
  data?: RowTable;
  /** More measures, which follow the columns of the data. */
  last?: string[];
}

/** One result. The object is reused for the next. */
export interface Result {
  query: number;
  queryTable?: RowTable;
  queryRow: number;
  id: number;
  /** One array for each of `measures`, and then for each of `last`. */
  measures: ArrayLike<number>[];
  /** Its place in each of `measures`. */
  answer: number;
  geometry(): Geometry | null;
}

/** Turns results into the bytes of one format. */
export interface Encoder {
  add(result: Result): void;
  /** Called before the bytes so far are taken. */
  flush?(): void;
  end?(): void;
}

/** `bytes.write`, without its fixed cost for short ASCII. Returns where the text ends. */
function writeUtf8(text: string, bytes: Buffer, start: number): number {
  if (text.length > 64) return start + bytes.write(text, start);
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f) return start + bytes.write(text, start);
    bytes[start + at] = code;
  }
  return start + text.length;
}

/** Output that has not been written yet. */
export class Pending {
  bytes = Buffer.allocUnsafe(2 ** 16);
  length = 0;

  reserve(more: number): Buffer {
    if (this.length + more > this.bytes.length) {
      const larger = Buffer.allocUnsafe(2 * (this.length + more));
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    return this.bytes;
  }

  text(text: string): void {
    this.length = writeUtf8(text, this.reserve(3 * text.length), this.length);
  }

  byte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  copy(source: Buffer, start: number, end: number): void {
    const bytes = this.reserve(end - start);
    let to = this.length;
    for (let at = start; at < end; at++) bytes[to++] = source[at];
    this.length = to;
  }

  number(value: number): void {
    if (value >= 0 && Number.isInteger(value)) this.count(value);
    else this.text(String(value));
  }

  /** A whole number of zero or more, without making a string of it. */
  count(value: number): void {
    if (value > 0x7fffffff) return this.text(String(value));
    const bytes = this.reserve(10);
    for (let rest = value; rest >= 10; rest = (rest / 10) | 0) this.length++;
    let at = this.length++;
    let rest = value | 0;
    do {
      bytes[at--] = 0x30 + (rest % 10);
      rest = (rest / 10) | 0;
    } while (rest > 0);
  }

  take(): Buffer {
    const bytes = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return bytes;
  }
}

/** The names of flat output. A data column that shares a name with another gets `data_`. */
export function flatNames({ queries, ids, measures, data, last = [] }: Columns): string[] {
  const own = [
    ...(queries ? ['query'] : []),
    ...(ids ? ['id'] : []),
    ...measures,
    ...(queries ?? []).map((name) => `query_${name}`),
  ];
  const taken = new Set([...own, ...last]);
  return distinctNames([
    ...own,
    ...(data?.columns ?? []).map((name) => (taken.has(name) ? `data_${name}` : name)),
    ...last,
  ]);
}

export function measuresOf({ measures }: Columns, result: Result): (number | boolean | null)[] {
  return measures.map((name, at) => {
    if (result.answer === NONE) return null;
    const value = result.measures[at][result.answer];
    return name === COLLIDES ? value !== 0 : value;
  });
}

export function lastOf({ measures, last = [] }: Columns, result: Result): (number | null)[] {
  return last.map((_, at) => {
    const value =
      result.answer === NONE ? NaN : result.measures[measures.length + at][result.answer];
    return Number.isNaN(value) ? null : value;
  });
}

/** The values that go under `flatNames`. */
export function flatValues(columns: Columns, result: Result): unknown[] {
  const { queries, ids, data } = columns;
  const { id } = result;
  return [
    ...(queries ? [result.query] : []),
    ...(ids ? [id === NONE ? null : id] : []),
    ...measuresOf(columns, result),
    ...(result.queryTable?.values(result.queryRow).slice(0, queries?.length) ?? []),
    ...(id === NONE ? (data?.columns.map(() => null) ?? []) : (data?.values(id) ?? [])),
    ...lastOf(columns, result),
  ];
}

export function cellText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  return typeof value === 'number' ? String(value) : jsonText(value);
}
