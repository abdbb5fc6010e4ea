// Well-known binary, both ISO's and that of PostGIS. Measures are dropped.
import type { Geometry } from '../geojson-types.js';
import { Unreadable } from '../open-file.js';
import { MAX_NESTING } from '../limits.js';
import {
  ARCS,
  assemble,
  CIRCULAR_STRING,
  LINE,
  POINT,
  POLYGON,
  TRIANGLE,
} from './simple-features.js';

export interface Parsed {
  geometry: Geometry;
  /** The system that the geometry itself names. */
  system?: string;
}

const [HAS_Z, HAS_M, HAS_SRID] = [0x80000000, 0x40000000, 0x20000000];

/** Throws a `RangeError` if the bytes are not WKB. */
export function parseWkb(bytes: Uint8Array): Parsed {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let at = 0;
  let srid = 0;

  function geometry(depth: number): Geometry {
    const order = view.getUint8(at++);
    if (order > 1 || depth > MAX_NESTING) throw new RangeError('a geometry is not valid WKB');
    const little = order === 1;
    const integer = (): number => view.getUint32((at += 4) - 4, little);
    const code = integer();
    const thousands = Math.floor((code & 0xffff) / 1000);
    const hasZ = (code & HAS_Z) !== 0 || thousands === 1 || thousands === 3;
    const width = 2 + Number(hasZ) + Number((code & HAS_M) !== 0 || thousands >= 2);
    if (code & HAS_SRID) srid = integer();

    function position(): number[] {
      const [x, y] = [view.getFloat64(at, little), view.getFloat64(at + 8, little)];
      const found = hasZ ? [x, y, view.getFloat64(at + 16, little)] : [x, y];
      at += 8 * width;
      return found;
    }
    function list<T>(item: () => T): T[] {
      const items = [];
      for (let left = integer(); left > 0; left--) items.push(item());
      return items;
    }

    const type = (code & 0xffff) % 1000;
    if (type === POINT) {
      const coordinates = position();
      return { type: 'Point', coordinates: Number.isNaN(coordinates[0]) ? [] : coordinates };
    }
    if (type === LINE) return { type: 'LineString', coordinates: list(position) };
    if (type === POLYGON || type === TRIANGLE)
      return { type: 'Polygon', coordinates: list(() => list(position)) };
    if (type === CIRCULAR_STRING) throw new Unreadable(ARCS);
    return assemble(
      type,
      list(() => geometry(depth + 1)),
    );
  }
  return { geometry: geometry(0), system: srid > 0 ? `EPSG:${srid}` : undefined };
}
