import type { Floats } from '../core/base/arrays.js';
import type { Axes } from './axes.js';
import type { LasHeader } from './formats/las/header.js';
import type { Growable } from './growable.js';
import { gather, type RecordLayout } from './records.js';
import type { RowLayout, RowPage } from './rows.js';

/** Consecutive rows of a file, usable or not. */
export interface RawBatch {
  /** The same number of values for every row; NaN where one is missing. */
  values: Floats;
  page: RowPage;
  /** The line of each row, where the format has lines. */
  lines?: ArrayLike<number>;
}

/** What a writer needs of a file, beyond its rows, to keep all that it held. */
export interface Origin {
  /** The columns that the coordinates came from. */
  axes: number[];
  /** The system that the file declares: `EPSG:n`, WKT or a name. Complete when the batches are. */
  crs?: string;
  /** The unit of x and y, where the file states one beside its system. */
  metresPerUnit?: number;
  /** Whether the coordinates are declared as float32, though they are written as text. */
  float32?: boolean;
  las?: LasHeader;
}

/** What the reader of a format returns once it has read the header. */
export interface RawStream {
  axes: Axes;
  /** GeoJSON adds to these as it meets new properties. */
  columns: string[];
  layout: RowLayout;
  batches: AsyncIterable<RawBatch>;
  /** What to call a row that has no line. Default: `point`. */
  noun?: string;
  /** Three row numbers for each triangle; complete when the batches are. */
  triangles?: Growable<Uint32Array>;
  origin?: Origin;
}

export function recordBatch(
  bytes: Buffer,
  layout: RecordLayout,
  axes: Axes,
  lines?: ArrayLike<number>,
): RawBatch {
  const page = { bytes, count: bytes.length / layout.stride };
  return { values: gather(bytes, layout, axes.columns), page, lines };
}

export async function* recordBatches(
  records: AsyncIterable<Buffer> | Iterable<Buffer>,
  layout: RecordLayout,
  axes: Axes,
): AsyncGenerator<RawBatch, void> {
  for await (const bytes of records) yield recordBatch(bytes, layout, axes);
}
