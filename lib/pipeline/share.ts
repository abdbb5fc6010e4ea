// What workers are sent: the data of a search, in memory that all of them share.
import { GeometryArray, type GeometryData } from '../geometry/array/index.js';
import { Batch, type Column, compact, type Schema } from '../table/index.js';
import type { Dataset } from './dataset.js';

export interface SharedDataset {
  plain: Omit<Dataset, 'table' | 'shapes' | 'written' | 'origin' | 'saved'>;
  table: { schema: Schema; length: number; columns: Column[] };
  shapes?: Omit<NonNullable<Dataset['shapes']>, 'geometry'> & { geometry: GeometryData };
  written?: GeometryData;
}

type TypedArray = Uint8Array & { constructor: new (buffer: SharedArrayBuffer) => TypedArray };

/** A copy of plain data whose typed arrays are in shared memory. An array that appears twice is copied once. */
export function shared<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (typeof value !== 'object' || value === null) return value;
  if (!ArrayBuffer.isView(value)) {
    if (Array.isArray(value)) return value.map((item: unknown) => shared(item, copies)) as T;
    const members = Object.entries(value as Record<string, unknown>).map(([name, member]) => [
      name,
      shared(member, copies),
    ]);
    return Object.fromEntries(members) as T;
  }
  if (!copies.has(value)) {
    const array = value as unknown as TypedArray;
    const type = Buffer.isBuffer(array) ? Uint8Array : array.constructor;
    const copy = new type(new SharedArrayBuffer(value.byteLength));
    copy.set(array);
    copies.set(value, copy);
  }
  return copies.get(value) as T;
}

/** `places` are those of the columns that are written. */
export function shareDataset(data: Dataset, places: number[]): SharedDataset {
  const { table, shapes, written, ...rest } = data;
  const copies = new Map<unknown, unknown>();
  const columns: Column[] = [];
  table.columns(places).forEach((column, at) => {
    columns[places[at]] = column.kind === 'json' ? column : shared(compact(column));
  });
  return {
    plain: shared({ ...rest, origin: undefined, saved: undefined }, copies),
    table: { schema: table.schema, length: table.length, columns },
    shapes: shapes && { ...shapes, geometry: shared(shapes.geometry.data, copies) },
    written: shared(written?.data, copies),
  };
}

export function openShared({ plain, table, shapes, written }: SharedDataset): Dataset {
  return {
    ...plain,
    table: Batch.of(table.schema, table.length, table.columns),
    shapes: shapes && { ...shapes, geometry: new GeometryArray(shapes.geometry) },
    written: written && new GeometryArray(written),
  };
}
