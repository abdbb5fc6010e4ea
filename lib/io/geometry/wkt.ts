// Well-known text, with the `SRID=4326;` of PostGIS. Measures are dropped.
import type { Geometry } from '../geojson-types.js';
import { Unreadable } from '../open-file.js';
import { MAX_NESTING } from '../limits.js';
import { parseDecimal } from '../text/decimal.js';
import {
  ARCS,
  assemble,
  COLLECTION,
  LINE,
  POINT,
  POLYGON,
  MULTI_LINE,
  MULTI_POLYGON,
  COMPOUND_CURVE,
  CURVE_POLYGON,
  MULTI_CURVE,
  MULTI_SURFACE,
  POLYHEDRAL_SURFACE,
  TIN,
  MULTI_POINT,
} from './simple-features.js';
import type { Parsed } from './wkb.js';

/** Each type's number, and that of its members where they are not named. */
const TYPES: Partial<Record<string, [number, number?]>> = {
  POINT: [POINT],
  LINESTRING: [LINE],
  LINEARRING: [LINE],
  POLYGON: [POLYGON],
  TRIANGLE: [POLYGON],
  MULTIPOINT: [MULTI_POINT, POINT],
  MULTILINESTRING: [MULTI_LINE, LINE],
  MULTIPOLYGON: [MULTI_POLYGON, POLYGON],
  GEOMETRYCOLLECTION: [COLLECTION],
  COMPOUNDCURVE: [COMPOUND_CURVE, LINE],
  CURVEPOLYGON: [CURVE_POLYGON, LINE],
  MULTICURVE: [MULTI_CURVE, LINE],
  MULTISURFACE: [MULTI_SURFACE, POLYGON],
  POLYHEDRALSURFACE: [POLYHEDRAL_SURFACE, POLYGON],
  TIN: [TIN, POLYGON],
};

class Parser {
  private readonly tokens = /\s*([(),]|[^\s(),]+)/y;
  private token = '';
  private measured = false;

  constructor(private readonly text: string) {
    this.next();
  }

  whole(): Geometry {
    const geometry = this.named(0);
    if (this.token !== '') throw this.error();
    return geometry;
  }

  private error(): RangeError {
    return new RangeError(`${JSON.stringify(this.token.slice(0, 20))} is out of place in WKT`);
  }

  private next(): string {
    const { token } = this;
    this.token = this.tokens.exec(this.text)?.[1] ?? '';
    if (this.token === '') this.tokens.lastIndex = this.text.length;
    return token;
  }

  private accept(token: string): boolean {
    return this.token === token && this.next() === token;
  }

  private list<T>(item: () => T): T[] {
    if (this.accept('EMPTY')) return [];
    if (!this.accept('(')) throw this.error();
    const items = [item()];
    while (this.accept(',')) items.push(item());
    if (!this.accept(')')) throw this.error();
    return items;
  }

  private readonly position = (): number[] => {
    const values = [];
    while (values.length < 4 && !'(),'.includes(this.token)) values.push(parseDecimal(this.next()));
    if (values.length < 2) throw this.error();
    return values.slice(0, this.measured ? 2 : 3);
  };

  private named(depth: number): Geometry {
    const [, name, joined] = /^(.*?)(ZM|Z|M)?$/.exec(this.token.slice(0, 30)) ?? [];
    if (name === 'CIRCULARSTRING') throw new Unreadable(ARCS);
    const [type, memberType] = (Object.hasOwn(TYPES, name) && TYPES[name]) || [];
    if (!type || depth > MAX_NESTING) throw this.error();
    this.next();
    const suffix = joined ?? (/^(ZM|Z|M)$/.test(this.token) ? this.next() : undefined);
    if (suffix) this.measured = suffix === 'M';
    if (type <= POLYGON) return this.simple(type);
    const members = this.list(() => {
      if (memberType && (this.token === '(' || this.token === 'EMPTY'))
        return this.simple(memberType);
      return type === MULTI_POINT
        ? { type: 'Point' as const, coordinates: this.position() }
        : this.named(depth + 1);
    });
    return assemble(type, members);
  }

  private simple(type: number): Geometry {
    if (type === POLYGON)
      return { type: 'Polygon', coordinates: this.list(() => this.list(this.position)) };
    const coordinates = this.list(this.position);
    if (type === LINE) return { type: 'LineString', coordinates };
    if (coordinates.length > 1) throw this.error();
    return { type: 'Point', coordinates: coordinates[0] ?? [] };
  }
}

/** Throws a `RangeError` if the text is not WKT. */
export function parseWkt(text: string): Parsed {
  const [prefix, srid] = /^\s*SRID=(-?\d+)\s*;/i.exec(text) ?? [''];
  return {
    geometry: new Parser(text.slice(prefix.length).toUpperCase().replaceAll('−', '-')).whole(),
    system: Number(srid) > 0 ? `EPSG:${srid}` : undefined,
  };
}
