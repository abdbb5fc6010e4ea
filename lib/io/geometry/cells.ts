// A column of geometries in any of their usual forms: WKB as bytes or hexadecimal, WKT, or GeoJSON.
import { isAscii } from 'node:buffer';
import { GeometryArray, GeometryBuilder, WkbReader } from '../../geometry/array/index.js';
import type { Batch, BytesColumn, Column } from '../../table/index.js';
import { bytesOf } from '../bytes/source.js';
import { viewOf } from '../records.js';
import { isObject } from '../text/json.js';
import { textKernel } from '../text/scanning.js';
import { alongArcs } from './arcs.js';
import { geoJsonAdder } from './geojson.js';
import { WktReader } from './wkt.js';

export type Geometries = Required<Pick<Batch, 'geometry' | 'systems'>> & Pick<Batch, 'problem'>;

const HEX_WKB = /^(?:\\x|0x)?0[01][\da-f]{16,}$/i;
/** In the top byte of a type, where PostGIS has written a system after it. */
const SRID_FLAG = 0x20;

/** For an array that is about to be filled, and need not be cleared first. */
const uninitialised = (length: number): Float64Array =>
  new Float64Array(Buffer.allocUnsafeSlow(8 * length).buffer);

class CellReader {
  readonly builder = new GeometryBuilder();
  readonly srids = new Set<number>();
  /** Set by a cell that is well formed, but beyond a limit. */
  problem?: string;
  private readonly wkb = new WkbReader(this.builder, alongArcs);
  private readonly wkt = new WktReader(this.builder);
  private readonly addGeoJson = geoJsonAdder(this.builder);

  /** Says whether the cell held a geometry, which may be an empty one. If not, the row is null. */
  add(cell: unknown, start = 0, end = (cell as Buffer | null)?.length ?? 0): boolean {
    try {
      const bytes = typeof cell === 'string' ? Buffer.from(cell) : cell;
      if (
        !Buffer.isBuffer(bytes)
          ? this.addObject(cell)
          : this.addBytes(bytes, start, bytes === cell ? end : bytes.length)
      )
        return true;
    } catch (error) {
      const { name, code, message } = error as NodeJS.ErrnoException;
      if (/nested collections|arcs|circular/.test(message))
        this.problem = `a geometry cannot be read: ${message}`;
      if (!['RangeError', 'SyntaxError', 'FormatError'].includes(name) || code === 'ERR_TOO_LARGE')
        throw error;
    }
    this.builder.addNull();
    return false;
  }

  private addObject(cell: unknown): boolean {
    if (!isObject(cell) || typeof cell.type !== 'string') return false;
    if (!Array.isArray(cell.coordinates ?? cell.geometries)) return false;
    this.addGeoJson(cell);
    return true;
  }

  private addBytes(bytes: Buffer, start: number, end: number): boolean {
    if (start >= end) return false;
    const first = bytes[start];
    if (first <= 1) this.wkb.read(bytes, start, end);
    else if (first < 0x41 || first > 0x7a || first === 0x5c || !isAscii(bytes.subarray(start, end)))
      return this.addText(bytes.toString('utf8', start, end).trim());
    else this.wkt.read(bytes, start, end);
    this.srids.add((first <= 1 ? this.wkb : this.wkt).srid);
    return true;
  }

  private addText(text: string): boolean {
    if (text.startsWith('{')) return this.addObject(JSON.parse(text));
    const isHex = HEX_WKB.test(text);
    if (isHex) this.wkb.readHex(text);
    else if (!/^[a-z]/i.test(text)) return false;
    else {
      const plain = Buffer.from(text.replaceAll('−', '-').replace(/[^\S ]/g, ' '));
      this.wkt.read(plain, 0, plain.length);
    }
    this.srids.add((isHex ? this.wkb : this.wkt).srid);
    return true;
  }
}

function cellAdder(column: Column, reader: CellReader): (row: number) => boolean {
  if (column.kind !== 'bytes')
    return (row) => reader.add(column.kind === 'json' ? column.values[row] : null);
  const bytes = bytesOf(column.bytes);
  return (row) => reader.add(bytes, column.starts[row], column.ends[row]);
}

/** Whether any of the first rows holds a geometry. */
export function holdsGeometry(column: Column, rows: number): boolean {
  const add = cellAdder(column, new CellReader());
  for (let row = 0; row < Math.min(rows, column.length); row++) if (add(row)) return true;
  return false;
}

/** All the rows at once, if they are WKB that names no system. */
function plainWkb({ bytes, starts, ends, length }: BytesColumn): GeometryArray | undefined {
  for (let row = 0; row < length; row++) {
    const start = starts[row];
    if (start < ends[row] && bytes[start + (bytes[start] === 1 ? 4 : 1)] & SRID_FLAG)
      return undefined;
  }
  try {
    return GeometryArray.fromPackedWkb(bytes, starts, ends);
  } catch {
    return undefined;
  }
}

/** The rows of several columns as one array, if every row is the commonest kind of point in WKB. */
export function wkbPoints(columns: Column[]): GeometryArray | undefined {
  if (!columns.every(({ type }) => type.name === 'binary')) return undefined;
  const xy = uninitialised(2 * columns.reduce((sum, { length }) => sum + length, 0));
  let to = 0;
  for (const { bytes, starts, ends, length } of columns as BytesColumn[]) {
    const view = viewOf(bytes);
    for (let row = 0; row < length; row++) {
      const start = starts[row];
      // One byte says little-endian, and four say that it is a point.
      if (ends[row] - start !== 21 || bytes[start] !== 1 || view.getUint32(start + 1, true) !== 1)
        return undefined;
      const x = (xy[to++] = view.getFloat64(start + 5, true));
      xy[to++] = view.getFloat64(start + 13, true);
      if (Number.isNaN(x)) return undefined;
    }
  }
  return GeometryArray.fromPositions(xy);
}

/** The position of each cell that is a plain point in WKT, and NaN for the others. */
function plainPoints({ bytes, starts, ends, length }: BytesColumn): Float64Array {
  const xy = uninitialised(2 * length);
  textKernel().parsePoints(bytes, starts, ends, xy);
  return xy;
}

function hasNaN(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at += 2) if (Number.isNaN(values[at])) return true;
  return false;
}

/** A cell that holds no geometry gives a null row. */
export function geometriesOf(column: Column): Geometries {
  const isBinary = column.type.name === 'binary';
  const xy = column.kind === 'bytes' && !isBinary ? plainPoints(column) : undefined;
  const plain = isBinary
    ? plainWkb(column as BytesColumn)
    : xy && !hasNaN(xy) && GeometryArray.fromPositions(xy);
  if (plain) return { geometry: plain, systems: [] };
  const reader = new CellReader();
  const add = cellAdder(column, reader);
  for (let row = 0; row < column.length; row++) {
    if (!xy || Number.isNaN(xy[2 * row])) add(row);
    else reader.builder.addPoint(xy[2 * row], xy[2 * row + 1]);
  }
  const systems = [...reader.srids].filter((srid) => srid > 0).map((srid) => `EPSG:${srid}`);
  return { geometry: new GeometryArray(reader.builder.finish()), systems, problem: reader.problem };
}
