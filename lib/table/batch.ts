import { allocate, type Floats } from '../core/base/arrays.js';
import { NO_ID } from '../core/base/limits.js';
import type { GeometryArray } from '../geometry/array/index.js';
import { type Column, concat, jsonColumn, nullColumn, take } from './column.js';
import { sameType, type Schema } from './schema.js';
import { valueAt } from './values.js';

/** The columns of some rows, in whatever form the file had them. */
export interface ColumnSource {
  /** Decodes columns, by their places in the schema, for all rows or for some. No row is `NO_ID`. */
  decode(places: number[], rows?: Uint32Array): Column[];
  /** The same in a form that is cheap to keep and outlives the file, if this one is not. */
  kept?(): ColumnSource;
}

/** Where the rows of a batch lie, in the file's own system. A batch has one of the two, or neither. */
export interface Location {
  geometry?: GeometryArray;
  /** For rows with coordinates in columns: equally many for each row, and NaN where one is missing. */
  coordinates?: Floats;
}

/** Consecutive rows of a table. A column is decoded only when it is asked for. */
export class Batch implements Location {
  geometry?: GeometryArray;
  coordinates?: Floats;
  /** The number of its first row in the file, from 0. */
  firstRow = 0;
  /** The line of each row, where the format has lines. */
  lines?: ArrayLike<number>;
  /** The coordinate systems that the file has declared since the batch before. */
  systems?: string[];
  /** Why some row has no geometry, where that would not be evident from the file. */
  problem?: string;

  constructor(
    readonly schema: Schema,
    readonly length: number,
    readonly source: ColumnSource,
    extras?: Location & Partial<Pick<Batch, 'firstRow' | 'lines' | 'systems'>>,
  ) {
    Object.assign(this, extras);
  }

  /** Of columns that are decoded already. */
  static of(schema: Schema, length: number, columns: Column[], location?: Location): Batch {
    const decode = (places: number[], rows?: Uint32Array): Column[] =>
      places.map((place) => (rows ? take(columns[place], rows) : columns[place]));
    return new Batch(schema, length, { decode }, location);
  }

  /** The columns of several batches as one table, without their locations. Nothing is decoded yet. */
  static concat(schema: Schema, batches: Batch[]): Batch {
    const source = new Concatenation(schema, batches);
    return new Batch(schema, source.length, source);
  }

  /** Some columns, or all; of some rows, or all. A row that is `NO_ID` gives nulls. */
  columns(places = [...this.schema.keys()], rows?: Uint32Array): Column[] {
    if (places.length === 0) return [];
    if (!rows?.includes(NO_ID)) return this.source.decode(places, rows);
    let count = 0;
    const spread = rows.map((row) => (row === NO_ID ? NO_ID : count++));
    const present = rows.filter((row) => row !== NO_ID);
    return this.source.decode(places, present).map((column) => take(column, spread));
  }

  /** Its columns alone, in a form that is cheap to keep and outlives the file. */
  kept(): Batch {
    const { schema, length, source, firstRow } = this;
    return new Batch(schema, length, source.kept?.() ?? source, { firstRow });
  }

  column(place: number, rows?: Uint32Array): Column {
    return this.columns([place], rows)[0];
  }
}

/** Pieces whose types differ, as where SQLite holds text in a column of numbers, keep their values. */
function joined(pieces: Column[]): Column {
  if (pieces.length === 1) return pieces[0];
  if (pieces.every(({ type }) => sameType(type, pieces[0].type))) return concat(pieces);
  return jsonColumn(
    pieces.flatMap((piece) =>
      Array.from({ length: piece.length }, (_, row) => valueAt(piece, row)),
    ),
  );
}

/** A few rows are decoded where they lie. A column that is asked for often is decoded whole, once. */
export class Concatenation implements ColumnSource {
  readonly length: number;
  readonly sources: ColumnSource[];
  /** Where each source starts, and the last one ends. */
  readonly firstRows = [0];
  private readonly whole = new Map<number, Column>();
  private readonly rowsTaken = new Map<number, number>();

  constructor(
    private readonly schema: Schema,
    batches: Batch[],
  ) {
    const filled = batches.filter(({ length }) => length > 0);
    this.sources = filled.map((batch) => batch.kept().source);
    for (const { length } of filled) this.firstRows.push(this.firstRows.at(-1)! + length);
    this.length = this.firstRows.at(-1)!;
  }

  decode(places: number[], rows?: Uint32Array): Column[] {
    const { whole, rowsTaken, length, sources } = this;
    if (length === 0 || rows?.length === 0)
      return places.map((place) => nullColumn(this.schema[place].type, 0));
    const missing = places.filter((place) => !whole.has(place));
    for (const place of missing)
      rowsTaken.set(place, (rowsTaken.get(place) ?? 0) + (rows?.length ?? Infinity));
    // Reading each row once, as a copy of the table does, is not often.
    if (rows && missing.every((place) => rowsTaken.get(place)! <= length) && missing.length > 0)
      return this.scattered(places, rows);
    const pieces = missing.length > 0 ? sources.map((source) => source.decode(missing)) : [];
    missing.forEach((place, at) => whole.set(place, joined(pieces.map((piece) => piece[at]))));
    return places.map((place) => (rows ? take(whole.get(place)!, rows) : whole.get(place)!));
  }

  /** The source that holds a row. */
  sourceOf(row: number): number {
    const { firstRows } = this;
    let low = 0;
    for (let high = firstRows.length - 2; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (firstRows[middle] <= row) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private scattered(places: number[], rows: Uint32Array): Column[] {
    const asked = new Map<number, number[]>();
    rows.forEach((row, at) => {
      const source = this.sourceOf(row);
      if (asked.get(source)?.push(at) === undefined) asked.set(source, [at]);
    });
    const order = allocate(Uint32Array, rows.length);
    let count = 0;
    const pieces = Array.from(asked, ([source, ats]) => {
      const own = new Uint32Array(ats.length);
      for (let at = 0; at < ats.length; at++) {
        own[at] = rows[ats[at]] - this.firstRows[source];
        order[ats[at]] = count++;
      }
      return this.sources[source].decode(places, own);
    });
    return places.map((_, at) => take(joined(pieces.map((piece) => piece[at])), order));
  }
}
