// Tables whose cells have types, from Parquet and JSON: as points by two columns, or as features by one.
import { chooseAxes, namesAxes, picksColumns } from './axes.js';
import { isObject } from './text/json.js';
import { PropertyRows } from './property-rows.js';
import type { Geometry } from './geojson-types.js';
import { checkHeap, POSITION_BYTES } from './heap.js';
import { findName, listed, type OpenFile, Unreadable } from './open-file.js';
import { type Settings, optionName } from './options.js';
import type { Source } from './bytes/source.js';
import type { RawBatch, RawStream } from './stream.js';
import { HEMISPHERES, parseDegrees, parseLength, readsEitherWay } from './text/coordinates.js';
import {
  type Contents,
  feature,
  type Properties,
  type RawFeatures,
  type Rows,
} from './feature-batch.js';
import { type Parsed, parseWkb } from './geometry/wkb.js';
import { parseWkt } from './geometry/wkt.js';

type Table = Extract<Contents, { kind: 'table' }>;

const HEX_WKB = /^(?:\\x|0x)?(0[01][\da-f]{16,})$/i;
/** Below this many bytes a geometry cannot trouble the heap. */
const LARGE_CELL = 2 ** 20;

/** The geometry in a cell: WKT, WKB, WKB in hexadecimal, or GeoJSON. Nothing, if it holds none. */
function geometryOfCell(cell: unknown, source: Source): Parsed | undefined {
  try {
    if (ArrayBuffer.isView(cell)) {
      if (cell.byteLength > LARGE_CELL) checkHeap(source, (cell.byteLength / 16) * POSITION_BYTES);
      return parseWkb(cell as Uint8Array);
    }
    if (isObject(cell))
      return typeof cell.type === 'string' && Array.isArray(cell.coordinates ?? cell.geometries)
        ? { geometry: cell as unknown as Geometry }
        : undefined;
    if (typeof cell !== 'string' || cell === '') return undefined;
    if (cell.length > LARGE_CELL) checkHeap(source, countCommas(cell) * POSITION_BYTES);
    const text = cell.trim();
    if (text.startsWith('{')) return geometryOfCell(JSON.parse(text), source);
    const hex = HEX_WKB.exec(text)?.[1];
    return hex ? geometryOfCell(Buffer.from(hex, 'hex'), source) : parseWkt(text);
  } catch (error) {
    if (error instanceof Unreadable) throw source.error(error.message);
    if (['RangeError', 'SyntaxError'].includes((error as Error).name)) return undefined;
    throw error;
  }
}

function countCommas(text: string): number {
  let count = 0;
  for (let at = text.indexOf(','); at >= 0; at = text.indexOf(',', at + 1)) count++;
  return count;
}

/** The features of a table with a geometry column. The other columns are their properties. */
export async function* featuresOfRows(
  batches: AsyncIterable<Rows>,
  column: string,
  source: Source,
): AsyncGenerator<RawFeatures, void> {
  for await (const { rows, lines } of batches) {
    const systems = new Set<string>();
    const features = rows.map(({ [column]: cell, ...properties }) => {
      const { geometry = null, system } = geometryOfCell(cell, source) ?? {};
      if (system) systems.add(system);
      return feature(geometry, properties);
    });
    yield { features, lines, systems: [...systems] };
  }
}

/** A table, as features if it has a geometry column and its coordinates are not meant. */
export function tableContents(
  source: Source,
  table: Omit<Table, 'kind'>,
  settings: Settings,
): Contents {
  const { columns, sample, batches } = table;
  const { geometryColumn, prefersGeometry } = settings;
  let column: string | undefined;
  if (geometryColumn !== undefined) {
    column = columns[findName(columns, geometryColumn)];
    if (column === undefined)
      throw source.error(
        `there is no column "${geometryColumn}" for ${optionName(settings, 'geometryColumn')}; the columns are ${listed(columns)}`,
      );
  } else if (!picksColumns(settings) && (prefersGeometry || !namesAxes(columns, settings))) {
    const rows = sample.slice(0, 200);
    const found = columns.filter((name) => rows.some((row) => geometryOfCell(row[name], source)));
    if (found.length > 1)
      throw source.error(
        `${listed(found)} each hold geometries; choose one with ${optionName(settings, 'geometryColumn')}`,
      );
    [column] = found;
  }
  return column === undefined
    ? { kind: 'table', ...table }
    : { kind: 'features', batches: featuresOfRows(batches, column, source) };
}

/** The columns of a table, and after them the members of its objects, as in `{ location: { lat, lon } }`. */
function pathsOf(columns: string[], sample: Properties[], settings: Settings): string[][] {
  const paths = columns.map((name) => [name]);
  if (namesAxes(columns, settings)) return paths;
  for (const name of columns) {
    const inner = sample.map((row) => row[name]).find(isObject) ?? {};
    for (const member of Object.keys(inner).slice(0, 100)) paths.push([name, member]);
  }
  return paths;
}

export function openTable(file: OpenFile, table: Table, settings: Settings): RawStream {
  const { source } = file;
  const paths = pathsOf(table.columns, table.sample, settings);
  // A member answers to its own name, or to `location.lat` where that is what the caller picked.
  const picked: unknown[] = Object.values(settings);
  const names = paths.map((path) =>
    picked.includes(path.join('.')) ? path.join('.') : path[path.length - 1],
  );
  const axes = chooseAxes(source, names, settings);
  const width = axes.columns.length;

  function coordinate(row: Properties, axis: number): number {
    const [name, member] = paths[axes.columns[axis]] as [string, string?];
    const outer = row[name];
    const cell = member === undefined ? outer : isObject(outer) ? outer[member] : undefined;
    if (typeof cell === 'number' || typeof cell === 'bigint') return Number(cell);
    if (typeof cell !== 'string') return NaN;
    if (axes.geographic && axis < 2) return parseDegrees(cell, HEMISPHERES[axis]);
    if (settings.decimal === undefined && cell.includes(',') && readsEitherWay(cell))
      throw source.error(
        `${JSON.stringify(cell)} may have a decimal mark or a thousands separator; name the decimal mark with ${optionName(settings, 'decimal')}`,
      );
    return parseLength(cell, settings.decimal ?? '.');
  }

  const pages = new PropertyRows(file);
  pages.pageOf([feature(null, Object.fromEntries(table.columns.map((name) => [name, null])))]);
  async function* batches(): AsyncGenerator<RawBatch, void> {
    for await (const { rows, lines } of table.batches) {
      const values = new Float64Array(width * rows.length);
      rows.forEach((row, at) => {
        for (let axis = 0; axis < width; axis++) values[width * at + axis] = coordinate(row, axis);
      });
      yield { values, lines, page: pages.pageOf(rows.map((row) => feature(null, row))) };
    }
  }
  const columns = axes.columns.map((column) => table.columns.indexOf(paths[column][0]));
  return {
    axes: { ...axes, columns },
    columns: pages.columns,
    layout: { kind: 'json' },
    noun: 'row',
    batches: batches(),
  };
}
