// Well-known binary: that of ISO 13249, and the extended form of PostGIS.
import { FormatError, typeError } from '../../core/base/errors.js';
import type { GeometryBuilder } from './builder.js';
import {
  COLLECTION,
  HAS_M,
  HAS_Z,
  LINE,
  MAX_DEPTH,
  memberTypeOf,
  MULTI_LINE,
  MULTI_POINT,
  MULTI_POLYGON,
  POINT,
  POLYGON,
  TYPE_NAMES,
} from './layout.js';

const [EXTENDED_Z, EXTENDED_M, EXTENDED_SRID] = [0x80000000, 0x40000000, 0x20000000];
export const [CIRCULAR_STRING, COMPOUND_CURVE, CURVE_POLYGON, TIN] = [8, 9, 10, 16];

/** The type that each of WKB's is kept as. Curves without arcs are lines, and surfaces polygons. */
export const KEPT_AS: Partial<Record<number, number>> = {
  ...[undefined, POINT, LINE, POLYGON, MULTI_POINT, MULTI_LINE, MULTI_POLYGON, COLLECTION],
  [CIRCULAR_STRING]: LINE,
  [COMPOUND_CURVE]: LINE,
  [CURVE_POLYGON]: POLYGON,
  11: MULTI_LINE, // MultiCurve
  12: MULTI_POLYGON, // MultiSurface
  15: MULTI_POLYGON, // PolyhedralSurface
  [TIN]: MULTI_POLYGON,
  17: POLYGON, // Triangle
};

const ANY_TYPE = 0;

const HEX_DIGITS = Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);

/** Hexadecimal digits may follow `\x`, as PostgreSQL writes a `bytea`, or `0x`. */
export function digitsOf(text: string): string {
  return text[1] === 'x' && (text[0] === '\\' || text[0] === '0') ? text.slice(2) : text;
}

/** Adds rows of WKB to a builder. A row that cannot be read throws, and adds nothing. */
export class WkbReader {
  /** The system that the last row named, or 0. */
  srid = 0;

  private bytes: Uint8Array = new Uint8Array(0);
  private view: DataView = new DataView(this.bytes.buffer);
  private decoded = new Uint8Array(0);
  private at = 0;
  private end = 0;
  // From the header that was read last.
  private littleEndian = true;
  private flags = 0;
  private code = 0;

  /** Circular arcs are refused, unless `alongArcs` makes a line of their positions. */
  constructor(
    private readonly builder: GeometryBuilder,
    private readonly alongArcs?: (positions: number[][]) => number[][],
  ) {}

  /** How many bytes followed the geometry of the last row. */
  get unread(): number {
    return this.end - this.at;
  }

  read(bytes: Uint8Array, start = 0, end = bytes.length): void {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    this.at = start;
    this.end = Math.min(end, bytes.length);
    this.srid = 0;
    try {
      this.readGeometry(ANY_TYPE);
    } catch (error) {
      this.builder.abandonRow();
      throw error;
    }
  }

  readHex(given: string): void {
    const text = digitsOf(given);
    const length = text.length / 2;
    if (length % 1 !== 0) throw new FormatError('it has an odd number of hexadecimal digits');
    if (length > this.decoded.length) this.decoded = new Uint8Array(2 * length);
    const { decoded } = this;
    for (let at = 0, filled = 0; filled < length; at += 2) {
      const [high, low] = [text.charCodeAt(at), text.charCodeAt(at + 1)];
      const byte = (high | low) < 128 ? (HEX_DIGITS[high] << 4) | HEX_DIGITS[low] : -1;
      if (byte < 0)
        throw new FormatError(`${JSON.stringify(text.slice(at, at + 2))} is not hexadecimal`);
      decoded[filled++] = byte;
    }
    this.read(decoded, 0, length);
  }

  /** Passes over so many bytes, and gives the place of the first. */
  private take(length: number): number {
    const { at } = this;
    if (length > this.end - at) throw new FormatError('it ends in the middle of a geometry');
    this.at += length;
    return at;
  }

  private readInteger(): number {
    return this.view.getUint32(this.take(4), this.littleEndian);
  }

  /** Gives the type that the geometry is kept as. */
  private readHeader(expected: number): number {
    const order = this.bytes[this.take(1)];
    if (order > 1) throw new FormatError(`its byte order is ${order}, and not 0 or 1`);
    this.littleEndian = order === 1;
    const word = this.readInteger();
    const iso = word & ~(EXTENDED_Z | EXTENDED_M | EXTENDED_SRID);
    const thousands = (iso / 1000) | 0;
    this.code = iso - 1000 * thousands;
    this.flags =
      (word & EXTENDED_Z || thousands & 1 ? HAS_Z : 0) |
      (word & EXTENDED_M || thousands & 2 ? HAS_M : 0);
    if (word & EXTENDED_SRID) this.srid = Math.max(0, this.readInteger() | 0);
    if (this.code === CIRCULAR_STRING && !this.alongArcs)
      throw typeError('ERR_UNSUPPORTED', 'it has circular arcs, which must first be made lines');
    const type = thousands > 3 ? undefined : KEPT_AS[this.code];
    if (type === undefined) throw new FormatError(`there is no geometry type ${iso}`);
    if (expected !== ANY_TYPE && type !== expected)
      throw new FormatError(`a ${TYPE_NAMES[type]} stands for a ${TYPE_NAMES[expected]}`);
    return type;
  }

  private readGeometry(expected: number): void {
    const { builder } = this;
    if (builder.depth > MAX_DEPTH)
      throw new FormatError(`it has more than ${MAX_DEPTH} nested collections`);
    const type = this.readHeader(expected);
    builder.begin(type, this.flags);
    if (type === POINT) this.readPoint();
    else if (type === LINE) this.readLine();
    else if (type === POLYGON) this.readRings();
    else {
      const memberType = memberTypeOf(type);
      for (let left = this.readInteger(); left > 0; left--) this.readGeometry(memberType);
    }
    builder.end();
  }

  /** WKB has no empty point, so NaN stands for one. */
  private readPoint(): void {
    const { view, littleEndian } = this;
    const at = this.take(this.stride);
    const isEmpty =
      Number.isNaN(view.getFloat64(at, littleEndian)) &&
      Number.isNaN(view.getFloat64(at + 8, littleEndian));
    if (!isEmpty) this.copyVertices(at, 1);
  }

  private readRings(): void {
    const hasHeaders = this.code === CURVE_POLYGON;
    for (let left = this.readInteger(); left > 0; left--) {
      if (hasHeaders) this.readPartHeader();
      this.readLine();
      this.builder.endPath();
    }
  }

  private readLine(): void {
    if (this.code !== COMPOUND_CURVE) return this.readVertices(0);
    const first = this.builder.vertexCount;
    for (let left = this.readInteger(); left > 0; left--) {
      this.readPartHeader();
      if (this.code === COMPOUND_CURVE)
        throw new FormatError('a compound curve lies inside another');
      // Each piece starts where the last one ended.
      this.readVertices(this.builder.vertexCount > first ? 1 : 0);
    }
  }

  /** That of a line which is only a ring or a piece of the open geometry. */
  private readPartHeader(): void {
    this.readHeader(LINE);
    this.builder.flag(this.flags);
  }

  private get stride(): number {
    return 16 + (this.flags & HAS_Z ? 8 : 0) + (this.flags & HAS_M ? 8 : 0);
  }

  private readVertices(skipped: number): void {
    const count = this.readInteger();
    const at = this.take(count * this.stride);
    if (this.code === CIRCULAR_STRING) this.copyArcs(at, count, skipped);
    else if (count > skipped) this.copyVertices(at + skipped * this.stride, count - skipped);
  }

  private copyArcs(at: number, count: number, skipped: number): void {
    const { builder, view, littleEndian, flags, stride } = this;
    const positions = Array.from({ length: count }, (_, vertex) =>
      Array.from({ length: stride / 8 }, (_, axis) =>
        view.getFloat64(at + vertex * stride + 8 * axis, littleEndian),
      ),
    );
    for (const [x, y, ...rest] of this.alongArcs!(positions).slice(skipped))
      builder.vertex(x, y, flags & HAS_Z ? rest[0] : NaN, flags & HAS_M ? rest.at(-1) : NaN);
  }

  private copyVertices(at: number, count: number): void {
    const { builder, view, littleEndian, flags, stride } = this;
    builder.reserve(count);
    if (flags === 0) {
      const { xy } = builder;
      const end = 2 * (builder.vertexCount + count);
      for (let to = 2 * builder.vertexCount; to < end; to++, at += 8)
        xy[to] = view.getFloat64(at, littleEndian);
      builder.vertexCount += count;
      return;
    }
    for (const end = at + count * stride; at < end; at += stride) {
      builder.vertex(
        view.getFloat64(at, littleEndian),
        view.getFloat64(at + 8, littleEndian),
        flags & HAS_Z ? view.getFloat64(at + 16, littleEndian) : NaN,
        flags & HAS_M ? view.getFloat64(at + stride - 8, littleEndian) : NaN,
      );
    }
  }
}
