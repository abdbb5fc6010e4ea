import { type Floats, isFloat32 } from '../core/base/arrays.js';
import { checkWhole } from '../core/base/checks.js';
import { withDigits } from '../table/exact-json.js';
import { Batch, type Column, namesOf, valueAt } from '../table/index.js';
import type { Crs } from './crs/crs.js';
import { Growable } from './growable.js';
import { withFile } from './open.js';
import { type Input, POINT_OPTIONS, type PointOptions, settingsFrom } from './options.js';
import { openTable, type TableReader } from './table-reader.js';

/** The points of a file, with the rows that they came from. */
export interface PointFile {
  /** Interleaved coordinates; a `Float32Array` only where the file stores binary float32. */
  points: Float32Array | Float64Array;
  /** Coordinates in each point. */
  dimensions: number;
  /** Whether the points are longitude and latitude in degrees. */
  geographic: boolean;
  /** The coordinate system that the file declares, or the `crs` option names. The points are in it unless they are `geographic`. */
  crs?: Crs;
  /** How many rows had no usable coordinates. */
  skipped: number;
  /** The first five of them, from 1: lines of text, or else places among the points or features. */
  skippedAt: number[];
  /** For each point, its data row from 0, skipped rows included. */
  rowNumbers: Uint32Array;
  /** The names of the columns or properties. */
  columns: string[];
  /** The columns of a point's row: strings for delimited text, and otherwise the file's own types. */
  fields(point: number): Record<string, unknown>;
}

const ROWS_AT_ONCE = 256;

/** @internal */
export interface AllPoints {
  points: Floats;
  rowNumbers: Uint32Array;
  /** Every row of the file, usable or not. */
  table: Batch;
}

/** @internal Holds all the points of a file in memory. */
export async function allPoints(reader: TableReader, keepFields: boolean): Promise<AllPoints> {
  const { schema, locator } = reader;
  const rowNumbers = new Growable(Uint32Array);
  const kept: Batch[] = [];
  let points: Growable<Floats> | undefined;
  for await (const batch of reader.batches(keepFields ? {} : { columns: [] })) {
    const { values, rows } = locator.points(batch);
    points ??= new Growable<Floats>(isFloat32(values) ? Float32Array : Float64Array);
    points.append(values);
    for (let at = 0; at < rows.length; at++) rowNumbers.push(batch.firstRow + rows[at]);
    if (keepFields) kept.push(batch.kept());
  }
  return {
    points: points?.take() ?? new Float64Array(0),
    rowNumbers: rowNumbers.take(),
    table: Batch.concat(keepFields ? schema : [], kept),
  };
}

/** @internal The columns that a row has, by name. */
export function fieldsOf(names: string[], columns: Column[], row: number): Record<string, unknown> {
  const entries = names.map((name, at) => [name, valueAt(columns[at], row)] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Decodes a few rows at a time, since callers tend to ask for them in order. */
function rowReader(table: Batch): (row: number) => Record<string, unknown> {
  const names = namesOf(table.schema);
  let [first, count, columns] = [0, 0, [] as Column[]];
  return (row) => {
    if (row < first || row >= first + count) {
      const follows = row === first + count && count > 0;
      [first, count] = [row, Math.min(follows ? ROWS_AT_ONCE : 1, table.length - row)];
      const rows = new Uint32Array(count).map((_, at) => row + at);
      columns = table.columns(undefined, rows);
    }
    const fields = fieldsOf(names, columns, row - first);
    // Each call gives objects of its own, which the caller may change.
    const isNested = Object.values(fields).some((value) => typeof value === 'object' && value);
    return withDigits(isNested ? structuredClone(fields) : fields);
  };
}

/**
 * Reads the points of a file in any supported format, gzipped or not; of a mesh, its vertices.
 * Vector data in a declared coordinate system is taken to longitude and latitude, unless `geographic`
 * is `false`; a cloud stays in its own units, unless it is `true`.
 * Throws a `FormatError` if the file is damaged, or is ambiguous and no option settles it.
 */
export async function readPoints(input: Input, options?: PointOptions): Promise<PointFile> {
  const settings = { ...settingsFrom(options, POINT_OPTIONS), wantsPoints: true };
  const keepFields = settings.fields ?? true;
  return withFile(input, settings, async (file) => {
    const reader = await openTable(file, settings);
    const { points, rowNumbers, table } = await allPoints(reader, keepFields);
    const { dimensions, geographic, crs, skips } = reader.locator;
    const fieldsAt = keepFields ? rowReader(table) : () => ({});
    return {
      points,
      dimensions,
      geographic,
      ...(crs && { crs }),
      rowNumbers,
      skipped: skips.count,
      skippedAt: skips.places,
      columns: namesOf(table.schema),
      fields: (point) => fieldsAt(rowNumbers[checkWhole(point, 'point', 0, rowNumbers.length - 1)]),
    };
  });
}
