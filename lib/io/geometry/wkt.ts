// Well-known text, with the `SRID=4326;` of PostGIS. Measures are dropped.
import {
  COLLECTION,
  type GeometryBuilder,
  HAS_Z,
  LINE,
  MAX_DEPTH,
  memberTypeOf,
  MULTI_LINE,
  MULTI_POINT,
  MULTI_POLYGON,
  POINT,
  POLYGON,
} from '../../geometry/array/index.js';
import { NO_BYTES } from '../bytes/source.js';
import { decimalAt } from '../text/decimal.js';
import { alongArcs } from './arcs.js';

/** The type that each is kept as. Curves are lines, and surfaces are polygons. */
const KEPT_AS = new Map([
  ['POINT', POINT],
  ['LINESTRING', LINE],
  ['LINEARRING', LINE],
  ['CIRCULARSTRING', LINE],
  ['COMPOUNDCURVE', LINE],
  ['POLYGON', POLYGON],
  ['TRIANGLE', POLYGON],
  ['CURVEPOLYGON', POLYGON],
  ['MULTIPOINT', MULTI_POINT],
  ['MULTILINESTRING', MULTI_LINE],
  ['MULTICURVE', MULTI_LINE],
  ['MULTIPOLYGON', MULTI_POLYGON],
  ['MULTISURFACE', MULTI_POLYGON],
  ['POLYHEDRALSURFACE', MULTI_POLYGON],
  ['TIN', MULTI_POLYGON],
  ['GEOMETRYCOLLECTION', COLLECTION],
]);

const [SPACE, OPEN, CLOSE, COMMA] = [0x20, 0x28, 0x29, 0x2c];
const LONGEST_WORD = 30;
const ANY_TYPE = 0;

const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;

/** Adds rows of WKT to a builder. A row that is not WKT throws a `RangeError`, and adds nothing. */
export class WktReader {
  /** The system that the last row named, or 0. */
  srid = 0;

  private bytes = NO_BYTES;
  private at = 0;
  private end = 0;
  /** Whether a third number is a measure. */
  private measured = false;
  // The position that was read last.
  private x = 0;
  private y = 0;
  private z: number | undefined;

  constructor(private readonly builder: GeometryBuilder) {}

  read(bytes: Buffer, start: number, end: number): void {
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    this.measured = false;
    this.srid = 0;
    try {
      if ((this.peek() | 0x20) === 0x73) this.readSrid();
      this.readGeometry(ANY_TYPE);
    } catch (error) {
      this.builder.abandonRow();
      throw error;
    }
  }

  private refuse(): never {
    throw new RangeError('this is not WKT');
  }

  /** The next byte that is not blank, or -1. */
  private peek(): number {
    const { bytes, end } = this;
    while (this.at < end && bytes[this.at] <= SPACE) this.at++;
    return this.at < end ? bytes[this.at] : -1;
  }

  private accept(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  /** The next word in capitals, or nothing if a word is not next. It is not consumed. */
  private peekWord(): string {
    const { bytes } = this;
    let word = '';
    if (isLetter(this.peek()))
      for (
        let at = this.at;
        at < this.end && isLetter(bytes[at]) && word.length < LONGEST_WORD;
        at++
      )
        word += String.fromCharCode(bytes[at] & ~0x20);
    return word;
  }

  private readSrid(): void {
    const head = this.bytes.toString('latin1', this.at, Math.min(this.end, this.at + LONGEST_WORD));
    const [prefix, srid] = /^SRID=(-?\d+)\s*;/i.exec(head) ?? this.refuse();
    this.at += prefix.length;
    this.srid = Math.max(0, Number(srid));
  }

  /** The name of a type without its `Z` or `M`, or nothing if the next geometry has no name. */
  private readName(): string {
    let name = this.peekWord();
    if (name === '' || name === 'EMPTY') return '';
    this.at += name.length;
    let suffix = KEPT_AS.has(name) ? this.peekWord() : (/(ZM|Z|M)$/.exec(name)?.[0] ?? '');
    if (!KEPT_AS.has(name)) name = name.slice(0, name.length - suffix.length);
    else if (suffix === 'Z' || suffix === 'M' || suffix === 'ZM') this.at += suffix.length;
    else suffix = '';
    if (!KEPT_AS.has(name)) this.refuse();
    if (suffix !== '') this.measured = suffix === 'M';
    return name;
  }

  /** Starts a list, and says whether it has items. */
  private opens(): boolean {
    if (this.accept(OPEN)) return true;
    if (this.peekWord() !== 'EMPTY') this.refuse();
    this.at += 'EMPTY'.length;
    return false;
  }

  /** After an item: says whether another follows. */
  private continues(): boolean {
    return this.accept(COMMA) || (!this.accept(CLOSE) && this.refuse());
  }

  private readGeometry(expected: number): void {
    const { builder } = this;
    const name = this.readName();
    const type = KEPT_AS.get(name) ?? expected;
    if (type === ANY_TYPE || (expected !== ANY_TYPE && type !== expected)) this.refuse();
    if (builder.depth > MAX_DEPTH)
      throw new RangeError(`it has more than ${MAX_DEPTH} nested collections`);
    builder.begin(type);
    if (type === POINT) this.readPoint(name === '');
    else if (type === LINE) this.readLine(name);
    else
      for (let more = this.opens(); more; more = this.continues()) {
        if (type !== POLYGON) this.readGeometry(memberTypeOf(type));
        else {
          this.readLine(this.readName());
          builder.endPath();
        }
      }
    if (builder.depth === 1 && this.peek() >= 0) this.refuse();
    builder.end();
  }

  /** The points of a multipoint need no brackets. */
  private readPoint(mayBeBare: boolean): void {
    const isBare = mayBeBare && this.peek() !== OPEN && this.peekWord() !== 'EMPTY';
    if (!isBare && !this.opens()) return;
    this.readPosition();
    this.addVertex(this.x, this.y, this.z);
    if (!isBare && this.continues()) this.refuse();
  }

  private readLine(name: string): void {
    if (name !== 'COMPOUNDCURVE') return this.readPiece(name, false);
    const first = this.builder.vertexCount;
    for (let more = this.opens(); more; more = this.continues())
      this.readPiece(this.readName(), this.builder.vertexCount > first);
  }

  /** A piece that `follows` another starts with that one's last vertex. */
  private readPiece(name: string, follows: boolean): void {
    if (name === 'COMPOUNDCURVE' || (KEPT_AS.get(name) ?? LINE) !== LINE) this.refuse();
    const arcs: number[][] | undefined = name === 'CIRCULARSTRING' ? [] : undefined;
    for (let more = this.opens(), skip = follows; more; more = this.continues(), skip = false) {
      this.readPosition();
      const { x, y, z } = this;
      if (arcs) arcs.push(z === undefined ? [x, y] : [x, y, z]);
      else if (!skip) this.addVertex(x, y, z);
    }
    if (arcs)
      for (const [x, y, z] of alongArcs(arcs).slice(Number(follows))) this.addVertex(x, y, z);
  }

  private addVertex(x: number, y: number, z: number | undefined): void {
    if (z !== undefined) this.builder.flag(HAS_Z);
    this.builder.vertex(x, y, z);
  }

  private readPosition(): void {
    this.x = this.readNumber() ?? this.refuse();
    this.y = this.readNumber() ?? this.refuse();
    const third = this.readNumber();
    this.z = this.measured ? undefined : third;
    if (third !== undefined) this.readNumber();
  }

  /** NaN for a word that is no number, and nothing if no word is next. */
  private readNumber(): number | undefined {
    const { bytes, end } = this;
    this.peek();
    const start = this.at;
    let at = start;
    for (let byte; at < end && (byte = bytes[at]) > SPACE; at++)
      if (byte === COMMA || byte === CLOSE || byte === OPEN) break;
    this.at = at;
    return at > start ? decimalAt(bytes, start, at) : undefined;
  }
}
