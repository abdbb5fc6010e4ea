// Delimited text whose geometries are in one column, as WKT, WKB in hexadecimal, or GeoJSON.
import { listed, namesAxes, picked, picksColumns } from '../../axes.js';
import { MAX_QUOTED_ROW_BYTES } from '../../limits.js';
import { type Settings, warn } from '../../options.js';
import { distinctNames } from '../../../table/index.js';
import type { Source } from '../../bytes/source.js';
import { isComment, type Sample, SAMPLED_BYTES, samplesOf } from './sample.js';

interface GeometryTable {
  delimiter: string;
  names: string[];
  lastHeaderLine: number;
  /** The columns that hold geometries. */
  found: number[];
  score: number;
}

const WKT = String.raw`(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION|CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE) ?(?:ZM?|M)? ?`;
const WKB = '(?:010[1-9a-c]|01[e-f][9a-f]03|01d[1-7]07|01b[9a-f]0b|000000000[1-7])[0-9a-f]{14}';
const GEOJSON = String.raw`"type"+\s*:\s*"+(?:(?:Multi)?(?:Point|LineString|Polygon)|GeometryCollection)"`;
const ANYWHERE = new RegExp(String.raw`${WKT}(?:\(|EMPTY)|\b(?:\\x)?${WKB}|${GEOJSON}`, 'i');
const GEOJSON_CELL = new RegExp(String.raw`^\{(?!.*"Feature").*${GEOJSON}`, 's');
const CELL_START = new RegExp(String.raw`^(?:SRID=\d+; ?)?${WKT}(?:\(\s*[-+.\d(A-Z]|EMPTY)`, 'i');
const HEX_CELL = new RegExp(String.raw`^(?:\\x)?${WKB}[0-9a-f]{18,}$`, 'i');
const USUAL_NAME = /^(the_|wkb_)?(geom|geometry|wkt|shape)$/i;

const isWellKnown = (cell: string): boolean =>
  (CELL_START.test(cell) && /(\)|EMPTY)$/i.test(cell.slice(-5))) || HEX_CELL.test(cell);

export const isGeometry = (cell: string): boolean => isWellKnown(cell) || GEOJSON_CELL.test(cell);

function tableIn(
  { delimiter, rows: all, after }: Sample,
  isGeometry: (cell: string) => boolean,
  settings: Settings,
): GeometryTable[] {
  const rows = all.filter((row) => !isComment(row));
  const shaped = rows.filter(({ cells }) => cells.some(isGeometry));
  if (shaped.length === 0) return [];
  const { length: width } = shaped[0].cells;
  const found = [...shaped[0].cells.keys()].filter((column) =>
    shaped.some(({ cells }) => isGeometry(cells[column] ?? '')),
  );
  // The header names the geometry's column, which a title does not, nor a row that lacks one.
  const header = rows
    .slice(0, settings.header === false ? 0 : rows.indexOf(shaped[0]))
    .find(
      ({ cells }) =>
        cells.length === width &&
        cells[found[0]] &&
        2 * cells.filter(Boolean).length >= Math.min(width + 1, 4),
    );
  const regular = shaped.filter(({ cells }) => cells.length === width).length;
  return [
    {
      delimiter,
      names: header?.cells ?? new Array<string>(width).fill(''),
      lastHeaderLine: header?.line ?? after,
      found,
      score: regular + (header ? 0.5 - 0.25 / width : 0),
    },
  ];
}

/** The first lines, without consuming them. One geometry may be longer than the usual sample. */
export async function peekLines(source: Source): Promise<Buffer> {
  for (let length = SAMPLED_BYTES; ; length *= 2) {
    const head = await source.peek(length);
    const text = head.toString('latin1').replace(/\r\n?/g, '\n');
    if (head.length < length) return Buffer.from(`${text}\n`, 'latin1');
    if (text.split('\n', 12).length === 12 || length >= MAX_QUOTED_ROW_BYTES)
      return Buffer.from(text.slice(0, text.lastIndexOf('\n') + 1), 'latin1');
  }
}

/** GeoJSON is a table's geometry only if it is asked for, or the table has no other, nor any coordinates. */
function bestTable(samples: Sample[], settings: Settings): GeometryTable | undefined {
  const best = (test: (cell: string) => boolean): GeometryTable | undefined =>
    samples
      .flatMap((sample) => tableIn(sample, test, settings))
      .sort((a, b) => b.score - a.score)
      .at(0);
  const table = best(isWellKnown);
  const other = table ? undefined : best(isGeometry);
  const isMeant =
    other && (settings.geometryColumn !== undefined || !namesAxes(other.names, settings));
  return isMeant ? other : table;
}

/** Whether the text is to be read by a column of geometries. It consumes nothing. */
export async function hasGeometryColumn(source: Source, settings: Settings): Promise<boolean> {
  if (settings.geometryColumn !== undefined) return true;
  if (picksColumns(settings) || settings.shape) return false;
  if (!ANYWHERE.test((await source.peek(SAMPLED_BYTES)).toString('latin1'))) return false;
  const table = bestTable(samplesOf(await peekLines(source), source, settings, ',\t'), settings);
  return (
    table !== undefined && (settings.prefersGeometry === true || !namesAxes(table.names, settings))
  );
}

function chooseColumn({ names, found }: GeometryTable, source: Source, settings: Settings): number {
  const { geometryColumn: choice } = settings;
  if (choice !== undefined) {
    const chosen = picked(names, choice);
    if (chosen.length > 0) return chosen[0];
    throw source.error(`there is no column "${choice}" for geometries among ${listed(names)}`);
  }
  const column = found.find((each) => USUAL_NAME.test(names[each])) ?? found[0];
  if (found.length > 1)
    warn(
      settings,
      `${source.name}: ${listed(found.map((each) => names[each]))} all hold geometries; ${listed([names[column]])} is used`,
    );
  return column;
}

/** Text with a column of geometries. */
export interface GeometryDialect {
  delimiter: string;
  columns: string[];
  lastHeaderLine: number;
  /** The column of the geometries. */
  geometry: number;
}

export function detectGeometryDialect(
  head: Buffer,
  source: Source,
  settings: Settings,
): GeometryDialect {
  const table = bestTable(samplesOf(head, source, settings, ',\t'), settings);
  if (!table) throw source.error('no column holds geometries as WKT');
  const geometry = chooseColumn(table, source, settings);
  const { delimiter, lastHeaderLine } = table;
  const names = table.names.slice(0, Math.max(geometry, table.names.findLastIndex(Boolean)) + 1);
  const columns = distinctNames(lastHeaderLine > 0 && names.some(Boolean) ? names : table.names);
  return { delimiter, columns, lastHeaderLine, geometry };
}
