// What gives a feature back as it was given. Most are rebuilt from their parts and the *form* of
// the first; the others have an entry among the extras.
import { invariant } from '../../../core/base/errors.js';
import {
  firstVertexOf,
  type Geometry,
  GeometryBuilder,
  type GeometryData,
  geoJsonOf,
  HAS_M,
  HAS_Z,
  M_IN_POSITIONS,
  memberTypeOf,
  MULTI_POINT,
  POINT,
  POLYGON,
  LINE as LINE_STRING,
  COLLECTION,
  typeOf,
  WkbReader,
  writeWkb,
} from '../../../geometry/array/index.js';
import { EXTRA_COUNT, FIRST_VERTEX, HOLE, type Layout, SHELL, VERTICES } from '../layout.js';

// The kinds of form, in its low bits. An index saved without forms has only the first.
const UNKNOWN = 0;
/** The parts and the type tell everything. */
const PLAIN = 1;
/** The same, with a height for each vertex among the extras. */
const WITH_HEIGHTS = 2;
/** Its extras are a length in bytes, and then its WKB. */
const VERBATIM = 3;
const KIND_MASK = 3;
const TYPE_SHIFT = 2;
const PLACE_SHIFT = 5;

/** The extras that the place in a form can reach. */
export const MAX_EXTRAS = 2 ** (32 - PLACE_SHIFT) - 1;

export function plainForm(type: number): number {
  return PLAIN | (type << TYPE_SHIFT);
}

/** The form of a feature whose extras have moved. */
export function formAt(form: number, place: number): number {
  return (form & ((1 << PLACE_SHIFT) - 1)) | (place << PLACE_SHIFT);
}

/** The extras of a `VERBATIM` row. Measures are kept only where GeoJSON would show them. */
export function verbatimOf(data: GeometryData, row: number): Float64Array {
  const builder = new GeometryBuilder();
  builder.addRows(data, row, row + 1);
  const own = builder.columns();
  if (!(own.tags[0] & M_IN_POSITIONS)) own.tags[0] &= ~HAS_M;
  const { bytes } = writeWkb(builder.finish());
  const extras = new Float64Array(1 + Math.ceil(bytes.length / 8));
  extras[0] = bytes.length;
  new Uint8Array(extras.buffer).set(bytes, 8);
  return extras;
}

/** This and the next append extras, and give the form that leads to them. */
export function storeVerbatim({ fields, extras }: Layout, verbatim: Float64Array): number {
  // `set` keeps every bit, even of what reads as NaN.
  extras.set(verbatim, fields[EXTRA_COUNT]);
  const form = formAt(VERBATIM, fields[EXTRA_COUNT]);
  fields[EXTRA_COUNT] += verbatim.length;
  return form;
}

export function storeHeights({ fields, extras }: Layout, data: GeometryData, row: number): number {
  const type = typeOf(data.tags[data.rowOffsets[row]]);
  const form = formAt(WITH_HEIGHTS | (type << TYPE_SHIFT), fields[EXTRA_COUNT]);
  for (let at = firstVertexOf(data, row), end = firstVertexOf(data, row + 1); at < end; at++)
    extras[fields[EXTRA_COUNT]++] = data.z?.[at] ?? NaN;
  return form;
}

/** How many extras the feature that starts at part `first` has. */
export function extraCountOf(layout: Layout, first: number): number {
  const form = layout.forms[first] ?? UNKNOWN;
  if ((form & KIND_MASK) < WITH_HEIGHTS) return 0;
  const place = form >>> PLACE_SHIFT;
  const count =
    (form & KIND_MASK) === VERBATIM
      ? 1 + Math.ceil(layout.extras[place] / 8)
      : layout.endOf(layout.featureEnd(first) - 1) - layout.word(first, FIRST_VERTEX);
  return Math.max(0, Math.min(count, layout.fields[EXTRA_COUNT] - place)) || 0;
}

export function extrasOf(layout: Layout, first: number): Float64Array {
  const place = layout.forms[first] >>> PLACE_SHIFT;
  return layout.extras.subarray(place, place + extraCountOf(layout, first));
}

function fromVerbatim({ buffer, byteOffset, byteLength }: Float64Array): Geometry | null {
  const builder = new GeometryBuilder();
  new WkbReader(builder).read(new Uint8Array(buffer, byteOffset, byteLength), 8);
  const data = builder.finish();
  data.tags.forEach((tag, at) => (data.tags[at] = tag | M_IN_POSITIONS));
  return geoJsonOf(data, 0);
}

/**
 * The positions of a part without its gaps. If it only touches the antimeridian, it is on one side.
 * If it crosses, it jumps from one edge of the map to the other.
 */
function addWithoutGaps(builder: GeometryBuilder, layout: Layout, part: number): void {
  const { xs, ys } = layout;
  const vertices: { x: number; y: number; turns: number }[] = [];
  for (let at = layout.word(part, FIRST_VERTEX), turns = 0; at < layout.endOf(part); at++) {
    if (Number.isNaN(xs[at])) {
      turns += Math.round((xs[at - 1] - xs[at + 2]) / 360);
      vertices.pop();
      at += 2;
    }
    vertices.push({ x: xs[at], y: ys[at], turns });
  }
  const fits = (shift: number): boolean =>
    vertices.every(({ x, turns }) => Math.abs(x + 360 * (turns + shift)) <= 180);
  const shift = layout.isRound ? [0, 1].find(fits) : undefined;
  for (const { x, y, turns } of vertices)
    builder.vertex(shift === undefined || turns + shift === 0 ? x : x + 360 * (turns + shift), y);
}

function typeOfPart(layout: Layout, part: number): number {
  if (layout.role(part) === SHELL) return POLYGON;
  return layout.word(part, VERTICES) === 1 ? POINT : LINE_STRING;
}

/** The simplest type that holds the parts, or 0 if none has a vertex. */
function likelyType(layout: Layout, parts: readonly number[]): number {
  const types = parts.flatMap((part) =>
    layout.role(part) === HOLE ? [] : typeOfPart(layout, part),
  );
  if (types.length <= 1) return types[0] ?? 0;
  return types.every((type) => type === types[0]) ? types[0] - POINT + MULTI_POINT : COLLECTION;
}

/** The feature that starts at part `first`, as GeoJSON. */
export function originalOf(layout: Layout, first: number): Geometry | null {
  const form = layout.forms[first] ?? UNKNOWN;
  const kind = form & KIND_MASK;
  if (kind === VERBATIM) return fromVerbatim(extrasOf(layout, first));
  const parts = [];
  for (let part = first, end = layout.featureEnd(first); part < end; part++)
    if (layout.word(part, VERTICES) > 0) parts.push(part);
  const type = kind === UNKNOWN ? likelyType(layout, parts) : (form >>> TYPE_SHIFT) & 7;
  if (type === 0 || parts.length === 0) return null;
  invariant(layout.role(parts[0]) !== HOLE, 'each hole has a shell');

  const heights = kind === WITH_HEIGHTS ? extrasOf(layout, first) : undefined;
  const firstVertex = layout.word(first, FIRST_VERTEX);
  const builder = new GeometryBuilder();
  const { xs, ys } = layout;
  builder.begin(type, heights ? HAS_Z : 0);
  for (const part of parts) {
    if (type > POLYGON && layout.role(part) !== HOLE) {
      if (builder.depth > 1) builder.end();
      builder.begin(memberTypeOf(type) || typeOfPart(layout, part), heights ? HAS_Z : 0);
    }
    if (kind === UNKNOWN) addWithoutGaps(builder, layout, part);
    else {
      for (let at = layout.word(part, FIRST_VERTEX), end = layout.endOf(part); at < end; at++)
        builder.vertex(xs[at], ys[at], heights?.[at - firstVertex]);
    }
    builder.endPath();
  }
  while (builder.depth > 0) builder.end();
  return geoJsonOf(builder.view(), 0);
}
