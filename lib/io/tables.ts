// Whole tables, for programs: `readTable` and `writeTable`.
import { basename } from 'node:path';
import { batchSize } from '../core/backend/batch-size.js';
import { checkCallback, checkFlag, checkOptions } from '../core/base/checks.js';
import { outOfRange, wrongType } from '../core/base/errors.js';
import { GeometryArray } from '../geometry/array/index.js';
import { Batch, isUntyped, namesOf, slice } from '../table/index.js';
import { converted, possibleTypes, preferredType } from '../table/infer.js';
import {
  type ColumnInput,
  columnFromUser,
  columnForUser,
  type TableColumn,
} from '../table/user-columns.js';
import { writeAtomically } from './bytes/atomic-file.js';
import type { Crs } from './crs/crs.js';
import { resolveCrs, sameCrs, titleOf, WGS84 } from './crs/index.js';
import { checkHeap } from './heap.js';
import { listed, stemOf } from './open-file.js';
import { withFile } from './open.js';
import { type Input, POINT_OPTIONS, type PointOptions, settingsFrom, warn } from './options.js';
import { formatOfPath, WRITTEN_FORMATS } from './registry.js';
import { openTable } from './table-reader.js';
import { withWriter } from './table-writer.js';

/** The rows of a file: a geometry for each, and typed columns. */
export interface Table {
  /** One for each row, and null where the file has none that is usable. */
  geometry: GeometryArray;
  /** In the order of the file. */
  columns: TableColumn[];
  /** The system of the geometry, unless it is unknown. */
  crs?: Crs;
  /** Whether the geometry is in degrees of longitude and latitude. */
  geographic: boolean;
}

/** What {@link writeTable} takes. A {@link Table} is one. */
export interface TableInput {
  /** One for each row. */
  geometry: GeometryArray;
  /** A list of columns, or their values by name. */
  columns?: readonly ColumnInput[] | Readonly<Record<string, ColumnInput['values']>>;
  /** The system of the geometry: as it was read, or a code such as `EPSG:25831`, WKT, PROJJSON or a PROJ string. */
  crs?: Crs | string;
  /** Without `crs`, the geometry is in WGS 84, unless this is `false`: then its system is unknown. */
  geographic?: boolean;
}

/** Options of {@link readTable}. */
export interface ReadTableOptions extends Omit<PointOptions, 'fields'> {
  /** The names of the columns to read, in the order that is wanted. Default: all. */
  columns?: readonly string[];
}

/** Options of {@link writeTable}. */
export interface WriteTableOptions {
  /** The name of the layer, in a format that has one. Default: that of the file. */
  layer?: string;
  /** Leaves as they are the cells of CSV that a spreadsheet would take for formulas. */
  raw?: boolean;
  /** Hears of anything that the format cannot hold. Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

const READ_TABLE_OPTIONS = [...POINT_OPTIONS.filter((name) => name !== 'fields'), 'columns'];
const ROWS_AT_ONCE = 2 ** 14;
/** What a value that is not a number takes on the heap, besides its text. */
const VALUE_BYTES = 40;

/**
 * Reads a file of any supported format, or a folder of files with one schema, as geometries and typed
 * columns. The geometry stays in the file's own system, unless `geographic` is `true`. A column of text
 * or JSON gets the narrowest type that loses nothing, so a code such as `007` stays a string.
 * Throws a `FormatError` if the file is damaged, or is ambiguous and no option settles it.
 */
export async function readTable(input: Input, options?: ReadTableOptions): Promise<Table> {
  const settings = {
    ...settingsFrom(options, READ_TABLE_OPTIONS),
    prefersGeometry: true,
    keepsSystem: true,
  };
  const wanted = options?.columns;
  const given: unknown = wanted;
  if (
    given !== undefined &&
    !(Array.isArray(given) && given.every((name) => typeof name === 'string'))
  )
    throw wrongType('columns', 'an array of names', given);
  return withFile(input, settings, async (file) => {
    const reader = await openTable(file, settings);
    const { schema, locator } = reader;
    const placesOf = (): number[] | undefined =>
      wanted?.map((name) => {
        const names = namesOf(schema);
        if (names.includes(name)) return names.indexOf(name);
        throw file.source.error(
          `there is no column ${JSON.stringify(name)}; the columns are ${listed(names)}`,
        );
      });
    const shapes: GeometryArray[] = [];
    const kept: Batch[] = [];
    for await (const batch of reader.batches({
      columns: reader.openEnded ? undefined : placesOf(),
    })) {
      shapes.push(locator.shapes(batch));
      kept.push(batch.kept());
    }
    const rows = Batch.concat(schema, kept.splice(0));
    const places = placesOf() ?? [...schema.keys()];
    const values =
      places.filter((place) => !/int|float/.test(schema[place].type.name)).length * rows.length;
    checkHeap(file.source, VALUE_BYTES * values);
    const columns = rows.columns(places).map((column, at) => {
      checkHeap(file.source);
      const typed = isUntyped(column.type)
        ? converted(column, preferredType(possibleTypes(column)))
        : column;
      return columnForUser(schema[places[at]].name, typed);
    });
    const { frame: crs } = locator;
    const geographic =
      locator.geographic || (crs?.kind === 'geographic' && settings.geographic !== false);
    return { geometry: GeometryArray.concat(shapes), columns, ...(crs && { crs }), geographic };
  });
}

function columnsIn({ columns = [] }: TableInput): readonly ColumnInput[] {
  if (Array.isArray(columns)) return columns as ColumnInput[];
  if (typeof columns !== 'object' || columns === null)
    throw wrongType('table.columns', 'an array of columns, or their values by name', columns);
  return Object.entries(columns as Record<string, ColumnInput['values']>).map(([name, values]) => ({
    name,
    values,
  }));
}

async function systemOf({ crs, geographic }: TableInput): Promise<Crs | undefined> {
  if (crs === undefined) return checkFlag(geographic, 'table.geographic', true) ? WGS84 : undefined;
  if (typeof crs === 'string') return resolveCrs(crs, 'table.crs');
  if (typeof crs?.name !== 'string')
    throw wrongType('table.crs', 'a system that was read, or a string', crs);
  return crs;
}

/** Degrees are the default, so a plane that was not declared would be written down as WGS 84. */
function checkDegrees(geometry: GeometryArray): void {
  const { xy } = geometry.data;
  const off = xy.findIndex((value, at) => Math.abs(value) > (at % 2 === 0 ? 360 : 90));
  if (off >= 0)
    throw outOfRange(
      'a coordinate',
      'in degrees, unless table.crs names its system or table.geographic is false',
      xy[off],
    );
}

/**
 * Writes geometries and columns in the format that the extension of `path` names: GeoParquet,
 * GeoPackage, FlatGeobuf, GeoJSON, NDJSON, CSV or TSV. Text may end in `.gz`. The file appears only
 * once it is complete.
 */
export async function writeTable(
  path: string,
  table: TableInput,
  options?: WriteTableOptions,
): Promise<void> {
  checkOptions(options, ['layer', 'raw', 'onWarning']);
  checkCallback(options?.onWarning, 'onWarning');
  if (typeof path !== 'string') throw wrongType('path', 'a string', path);
  const [format, gzip] = [formatOfPath(path, WRITTEN_FORMATS), /\.gz$/i.test(path)];
  if (!format || (gzip && format.binary)) {
    const known = new Set(WRITTEN_FORMATS.flatMap(({ extensions }) => extensions));
    throw outOfRange(
      'path',
      `a name that ends in one of ${[...known].join(', ')}, or for text in .gz after that`,
      basename(path),
    );
  }
  const { layer: name = stemOf(path), raw } = options ?? {};
  if (typeof name !== 'string') throw wrongType('layer', 'a string', name);
  const geometry = (table as TableInput | undefined)?.geometry;
  if (!(geometry instanceof GeometryArray))
    throw wrongType('table.geometry', 'a GeometryArray', geometry);
  const given = columnsIn(table);
  const columns = given.map((column) => columnFromUser(column, geometry.length));
  const schema = columns.map(({ type }, at) => ({ name: given[at].name, type }));
  const twice = namesOf(schema).find((each, at, names) => names.indexOf(each) < at);
  if (twice !== undefined) throw outOfRange('the name of each column', 'its own', twice);
  const crs = await systemOf(table);
  if (crs && table.crs === undefined) checkDegrees(geometry);

  const tell = (message: string): void =>
    warn({ onWarning: options?.onWarning }, `${path}: ${message}`);
  if (crs && !sameCrs(crs, WGS84) && !format.declaresCrs && !format.namesCrs)
    tell(
      `it cannot hold the coordinate system, ${titleOf(crs)}; name it with the crs option when reading`,
    );
  const layer = {
    name,
    schema,
    hasGeometry: true,
    asFeatures: true,
    crs,
    raw: checkFlag(raw, 'raw', false),
  };
  await writeAtomically(path, (write) =>
    withWriter(format, layer, write, { warn: tell, gzip }, async (writer) => {
      for (let begin = 0, step = batchSize(ROWS_AT_ONCE); begin < geometry.length; begin += step) {
        const end = Math.min(geometry.length, begin + step);
        const some = columns.map((column) => slice(column, begin, end));
        await writer.write(
          Batch.of(schema, end - begin, some, { geometry: geometry.slice(begin, end) }),
        );
      }
    }),
  );
}
