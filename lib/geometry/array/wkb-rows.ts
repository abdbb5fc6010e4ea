// Whole columns of WKB, in which an error names its row.
import { typedArrayName } from '../../core/base/arrays.js';
import { describe, FormatError, wrongType } from '../../core/base/errors.js';
import { GeometryBuilder } from './builder.js';
import type { GeometryData } from './layout.js';
import { WkbReader } from './read-wkb.js';

/** One geometry as WKB, in bytes or in hexadecimal digits, or none. */
export type WkbRow = Uint8Array | ArrayBuffer | string | null | undefined;

export class WkbColumn {
  readonly builder = new GeometryBuilder();
  private readonly reader = new WkbReader(this.builder);
  private srid = 0;

  constructor(private readonly firstRow: number) {}

  add(source: Uint8Array | string, start: number, end: number): void {
    if (start === end) return this.builder.addNull();
    const { reader } = this;
    const row = this.firstRow + this.builder.length;
    try {
      if (typeof source === 'string') reader.readHex(source);
      else reader.read(source, start, end);
      if (reader.unread > 0) throw new FormatError(`${reader.unread} bytes follow its geometry`);
      this.srid ||= reader.srid;
      if (reader.srid !== 0 && reader.srid !== this.srid)
        throw new FormatError(`its SRID is ${reader.srid}, and an earlier row's is ${this.srid}`);
    } catch (error) {
      if (error instanceof Error)
        error.message = `the WKB of row ${row} cannot be read: ${error.message}`;
      throw error;
    }
  }
}

export function readWkbRows(rows: Iterable<WkbRow>): GeometryData {
  const isIterable = typeof rows === 'object' && rows !== null && Symbol.iterator in rows;
  if (!isIterable || typedArrayName(rows) !== undefined)
    throw wrongType('rows', 'an array with the WKB of each row', rows);
  const column = new WkbColumn(0);
  const { builder } = column;
  for (const row of rows) {
    if (row === null || row === undefined) builder.addNull();
    else if (typeof row === 'string' || typedArrayName(row) === 'Uint8Array')
      column.add(row as string | Uint8Array, 0, (row as string | Uint8Array).length);
    else if (describe(row) === 'ArrayBuffer') column.add(new Uint8Array(row), 0, row.byteLength);
    else throw wrongType(`row ${builder.length}`, 'WKB in bytes or hexadecimal, or null', row);
  }
  return builder.finish();
}

export function readPackedWkb(
  bytes: Uint8Array,
  starts: ArrayLike<number>,
  ends: ArrayLike<number>,
  firstRow: number,
): GeometryData {
  const column = new WkbColumn(firstRow);
  for (let row = 0; row < starts.length; row++) column.add(bytes, starts[row], ends[row]);
  return column.builder.finish();
}
