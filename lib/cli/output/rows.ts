// Writes batches of rows to a destination.
import { batchSize } from '../../core/backend/batch-size.js';
import type { GeometryArray } from '../../geometry/array/index.js';
import type { Crs } from '../../io/crs/index.js';
import type { Layer } from '../../io/format.js';
import { type TableWriter, withWriter } from '../../io/table-writer.js';
import type { ShapeChoice } from '../../pipeline/job.js';
import { reprojection } from '../../pipeline/reproject.js';
import { type Parts, Selection } from '../../pipeline/select.js';
import { UsageError } from '../../pipeline/usage-error.js';
import { type Batch, type Column, slice } from '../../table/index.js';
import type { Console } from '../console.js';
import type { Destination } from './destination.js';
import { withSink } from './sink.js';

const ROWS_AT_ONCE = 2 ** 15;

export function withRows(
  { path, format, gzip }: Destination,
  layer: Layer,
  console: Console,
  produce: (writer: TableWriter) => Promise<void>,
): Promise<void> {
  return withSink(path, console, (write, onTemporary) =>
    withWriter(
      format,
      layer,
      write,
      { warn: (message) => console.note(message), gzip, onTemporary },
      produce,
    ),
  );
}

/** The systems of a geometry that is written in `own`. GeoJSON is in that of the search, as its readers expect degrees. */
export function systemsOf(
  { format, crs }: Destination,
  owner: { name: string; own?: Crs; searched?: Crs; flag: string },
): Pick<ShapeChoice, 'from' | 'to'> {
  const { name, own, searched, flag } = owner;
  if (crs && !own)
    throw new UsageError(`${name} declares no system to take to ${crs.name}; name it with ${flag}`);
  return { from: own, to: crs ?? (format.name === 'geojson' ? searched : own) };
}

/** Some rows of a table, each with columns of the command's own. */
export interface DataRows {
  parts: Parts;
  table: Batch;
  rows: Uint32Array;
  /** By name, with a value for each of `rows`. */
  own: Map<string, Column>;
  /** Gives the geometry of the rows from `begin` to `end`. */
  shape?: Pick<ShapeChoice, 'from' | 'to'> & { of: (begin: number, end: number) => GeometryArray };
}

export async function writeDataRows(
  { parts, table, rows, own, shape }: DataRows,
  destination: Destination,
  console: Console,
): Promise<void> {
  const selection = new Selection(parts, destination.select);
  const { schema, groups } = selection;
  const layer = {
    ...destination.layer,
    schema,
    groups,
    hasGeometry: shape !== undefined,
    crs: shape?.to,
  };
  const moved = await reprojection(shape?.from, shape?.to);
  await withRows(destination, layer, console, async (writer) => {
    for (let begin = 0, step = batchSize(ROWS_AT_ONCE); begin < rows.length; begin += step) {
      const end = Math.min(begin + step, rows.length);
      const column = (name: string): Column => slice(own.get(name)!, begin, end);
      const data = { table, rows: rows.subarray(begin, end) };
      await writer.write(
        selection.assemble(
          end - begin,
          column,
          { data },
          shape && moved.apply(shape.of(begin, end)),
        ),
      );
      if (end < rows.length) console.progress('writing', end, rows.length);
    }
  });
  console.note(moved.way?.caveat);
}
