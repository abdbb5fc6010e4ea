import { type Field, isMissing, readField, type RecordLayout, viewOf } from './records.js';
import { parseExact } from '../table/exact-json.js';

/** Ends each cell of a text row. UTF-8 never uses this byte, so cells need no escapes. */
export const CELL_END = 0xff;

/** How the bytes of a row hold its columns: as text cells, as a JSON object, or as a record. */
export type RowLayout = { kind: 'cells' } | { kind: 'json' } | RecordLayout;

/** Consecutive rows. They stay bytes until asked for, so millions cost the heap nothing. */
export interface RowPage {
  bytes: Buffer;
  count: number;
  /** Where each row starts, and the last one ends. Records need none. */
  offsets?: Uint32Array;
}

export function cellsOf(bytes: Buffer, start: number, end: number): string[] {
  const cells = [];
  for (let at = start, cell = start; at < end; at++) {
    if (bytes[at] !== CELL_END) continue;
    cells.push(bytes.toString('utf8', cell, at));
    cell = at + 1;
  }
  return cells;
}

/** The columns of a file's rows, by row number. */
export class RowTable {
  readonly pages: RowPage[] = [];
  count = 0;
  /** Where the row of the last `locate` lies in the bytes that it returned. */
  start = 0;
  end = 0;
  private readonly firstRows: number[] = [];
  /** Keeps the reads of `prefetch` from being optimised away. */
  private touched = 0;

  constructor(
    readonly columns: string[],
    readonly layout: RowLayout,
  ) {}

  add(page: RowPage): this {
    this.pages.push(page);
    this.firstRows.push(this.count);
    this.count += page.count;
    return this;
  }

  locate(row: number): Buffer {
    const { firstRows, layout } = this;
    let low = 0;
    for (let high = firstRows.length - 1; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (firstRows[middle] <= row) low = middle;
      else high = middle - 1;
    }
    const { bytes, offsets } = this.pages[low];
    const place = row - firstRows[low];
    const stride = layout.kind === 'records' ? layout.stride : 0;
    this.start = offsets ? offsets[place] : place * stride;
    this.end = offsets ? offsets[place + 1] : this.start + stride;
    return bytes;
  }

  /**
   * Touches rows that are about to be read. In so short a loop their cache misses overlap, which
   * they cannot when each waits for the formatting of the row before.
   */
  prefetch(rows: Uint32Array): void {
    for (let at = 0; at < rows.length; at++)
      if (rows[at] < this.count) this.touched ^= this.locate(rows[at])[this.start];
  }

  /** A copy of some rows of a table of records, each padded with zeros to `stride`. */
  records(rows: Uint32Array, stride: number): Buffer {
    const records = Buffer.alloc(rows.length * stride);
    for (let at = 0; at < rows.length; at++) {
      const bytes = this.locate(rows[at]);
      const { start, end } = this;
      for (let from = start, to = at * stride; from < end; from++) records[to++] = bytes[from];
    }
    return records;
  }

  /** One value for each column; `undefined` where a feature lacks the property. JSON may hold a `bigint`. */
  values(row: number): unknown[] {
    const { columns, layout } = this;
    if (columns.length === 0) return [];
    const bytes = this.locate(row);
    const { start, end } = this;
    if (layout.kind === 'records') {
      const view = viewOf(bytes);
      return layout.fields.map((field) => fieldValue(view, start, field, layout.littleEndian));
    }
    if (layout.kind === 'cells') {
      const cells = cellsOf(bytes, start, end);
      return columns.map((_, column) => cells[column] ?? '');
    }
    const properties = parseExact(bytes.toString('utf8', start, end)) as Record<string, unknown>;
    return columns.map((name) => (Object.hasOwn(properties, name) ? properties[name] : undefined));
  }
}

/** A value as its writer meant it: 0.1 for the float32 nearest to 0.1, and no lost digits. */
function fieldValue(view: DataView, record: number, field: Field, little: boolean): unknown {
  if (isMissing(view, record, field, little)) return null;
  const value = readField(view, record, field, little);
  if (field.scale) return Number(value.toPrecision(15));
  if (field.type === 'float32') return shortestFloat32(value);
  if (!field.type.endsWith('int64') || Number.isSafeInteger(value)) return value;
  const at = record + field.offset;
  return String(
    field.type === 'int64' ? view.getBigInt64(at, little) : view.getBigUint64(at, little),
  );
}

export function shortestFloat32(value: number): number {
  for (let digits = 6; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** Names that can be keys: an empty one gets its number, and a repeated one a suffix. */
export function distinctNames(names: string[]): string[] {
  const taken = new Set<string>();
  return names.map((given, column) => {
    let name = given === '' ? `column_${column + 1}` : given;
    while (taken.has(name)) name = `${name}_${column + 1}`;
    taken.add(name);
    return name;
  });
}
