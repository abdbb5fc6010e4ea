// Rows that stay bytes until a column is asked for, so that millions cost the heap nothing.
import { Batch, Concatenation } from '../table/batch.js';
import { parseExact } from '../table/exact-json.js';
import {
  bytesColumn,
  type Column,
  type ColumnSource,
  jsonColumn,
  type Schema,
} from '../table/index.js';
import { recordColumn, type RecordLayout, typeOfField } from './records.js';

/** Ends each cell of a row of `cells`. UTF-8 never uses this byte, so cells need no escapes. */
export const CELL_END = 0xff;

/** How the bytes of a row hold its columns: as text cells, as a JSON object, or as a record. */
export type RowLayout = { kind: 'cells' } | { kind: 'json' } | RecordLayout;

/** Consecutive rows. */
export interface RowPage {
  bytes: Buffer;
  count: number;
  /** Where each row starts, and the last one ends. Records need none. */
  offsets?: Uint32Array;
}

export function schemaOfLayout(names: string[], layout: RowLayout): Schema {
  return names.map((name, place) => ({
    name,
    type:
      layout.kind === 'records'
        ? typeOfField(layout.fields[place])
        : { name: layout.kind === 'json' ? 'json' : 'text' },
  }));
}

export function allRows(count: number): Uint32Array {
  const rows = new Uint32Array(count);
  for (let row = 1; row < count; row++) rows[row] = row;
  return rows;
}

/** Some members of each object, as columns. */
export function memberColumns(objects: Record<string, unknown>[], names: string[]): Column[] {
  return names.map((name) =>
    jsonColumn(objects.map((object) => (Object.hasOwn(object, name) ? object[name] : undefined))),
  );
}

function cellColumns({ bytes, offsets }: RowPage, places: number[], rows: Uint32Array): Column[] {
  const blank = (): Uint32Array => new Uint32Array(rows.length);
  const columns = places.map(() => bytesColumn({ name: 'text' }, bytes, blank(), blank()));
  const cells: number[] = [];
  rows.forEach((row, at) => {
    const end = offsets![row + 1];
    cells[0] = offsets![row];
    let count = 0;
    for (let byte = cells[0]; byte < end; byte++)
      if (bytes[byte] === CELL_END) cells[++count] = byte + 1;
    places.forEach((place, column) => {
      if (place >= count) return;
      columns[column].starts[at] = cells[place];
      columns[column].ends[at] = cells[place + 1] - 1;
    });
  });
  return columns;
}

export class PackedRows implements ColumnSource {
  constructor(
    private readonly schema: Schema,
    readonly layout: RowLayout,
    readonly page: RowPage,
  ) {}

  decode(places: number[], rows = allRows(this.page.count)): Column[] {
    const { schema, layout, page } = this;
    const { bytes, offsets } = page;
    if (layout.kind === 'records')
      return places.map((place) => recordColumn(bytes, layout, place, rows));
    if (layout.kind === 'cells') return cellColumns(page, places, rows);
    const objects = Array.from(rows, (row) =>
      parseExact(bytes.toString('utf8', offsets![row], offsets![row + 1])),
    );
    return memberColumns(
      objects as Record<string, unknown>[],
      places.map((place) => schema[place].name),
    );
  }
}

const sourcesOf = ({ source }: Batch): ColumnSource[] =>
  source instanceof Concatenation ? source.sources : [source];

/** The layout of a table's rows, if they are binary records. */
export function recordLayoutOf(table: Batch): RecordLayout | undefined {
  const [first] = sourcesOf(table);
  return first instanceof PackedRows && first.layout.kind === 'records' ? first.layout : undefined;
}

/** A copy of some rows of a table of records, each padded with zeros to `stride`. */
export function recordsOf(table: Batch, rows: Uint32Array, stride: number): Buffer {
  const whole = table.source instanceof Concatenation ? table : Batch.concat(table.schema, [table]);
  const pages = whole.source as Concatenation;
  const own = recordLayoutOf(table)?.stride ?? 0;
  const records = Buffer.alloc(rows.length * stride);
  for (let at = 0; at < rows.length; at++) {
    const place = pages.sourceOf(rows[at]);
    const { bytes } = (pages.sources[place] as PackedRows).page;
    const start = (rows[at] - pages.firstRows[place]) * own;
    for (let byte = 0; byte < own; byte++) records[at * stride + byte] = bytes[start + byte];
  }
  return records;
}
