// Lists, maps and structs, which are put together from their leaves: as JSON, or as GeoArrow's geometries.
import type { DecodedArray } from 'hyparquet';
import { assembleLists, assembleNested } from 'hyparquet/src/assemble.js';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import {
  GeometryArray,
  GeometryBuilder,
  HAS_Z,
  LINE,
  MULTI_LINE,
  MULTI_POINT,
  MULTI_POLYGON,
  POINT,
  POLYGON,
} from '../../../geometry/array/index.js';
import { type Column, jsonColumn, numbersOf, valueAt } from '../../../table/index.js';
import { exactInteger, hexText } from '../../../table/values.js';
import type { Leaf } from './file.js';
import type { Entries } from './pages.js';

/** A value as JSON can hold it. */
function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return exactInteger(value);
  if (typeof value !== 'object' || value === null) return value ?? null;
  if (ArrayBuffer.isView(value)) return hexText(value as Uint8Array);
  if (Array.isArray(value)) return value.map(plain);
  if ('toJSON' in value && typeof value.toJSON === 'function') return (value as Date).toJSON();
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, plain(member)]));
}

function listsOf(
  { path, maxDefinition }: Leaf,
  { values, definitions, repetitions }: Entries,
): DecodedArray {
  // The parts of a variant are bytes that are yet to be parsed.
  const raw =
    values.type.name === 'binary' &&
    path.some(({ element }) => element.logical_type?.type === 'VARIANT');
  const defined = [];
  for (let at = 0; at < values.length; at++) {
    if (definitions && definitions[at] !== maxDefinition) continue;
    defined.push(
      raw && values.kind === 'bytes'
        ? values.bytes.subarray(values.starts[at], values.ends[at])
        : valueAt(values, at),
    );
  }
  return assembleLists([], [...(definitions ?? [])], [...(repetitions ?? [])], defined, path);
}

export function nestedColumn(leaves: Leaf[], entries: Entries[], length: number): Column {
  const top = leaves[0].path[1];
  const parts = new Map(
    leaves.map((leaf, at) => [leaf.path.at(-1)!.path.join('.'), listsOf(leaf, entries[at])]),
  );
  assembleNested(parts, top, DEFAULT_PARSERS);
  const values = parts.get(top.element.name);
  if (values?.length !== length) throw new RangeError('the parts of a column differ in length');
  return jsonColumn(Array.from(values as unknown[], plain));
}

/** A level of lists whose items are not geometries. */
const [RING, VERTEX] = [-1, -2];

/** For each of GeoArrow's encodings: what a row is, and then what the items of each list inside it are. */
export const NATIVE_LEVELS = new Map<unknown, number[]>([
  ['point', [POINT]],
  ['multipoint', [MULTI_POINT, POINT]],
  ['linestring', [LINE, VERTEX]],
  ['multilinestring', [MULTI_LINE, LINE, VERTEX]],
  ['polygon', [POLYGON, RING, VERTEX]],
  ['multipolygon', [MULTI_POLYGON, POLYGON, RING, VERTEX]],
]);

/** The least definition level at which a row is there, and then at which each list has an item. */
function thresholdsOf({ path }: Leaf): number[] {
  const kinds = path
    .slice(1)
    .map(({ element }) => element.repetition_type)
    .filter((kind) => kind !== 'REQUIRED');
  const isNullable = path[1].element.repetition_type === 'OPTIONAL';
  return [Number(isNullable), ...kinds.flatMap((kind, at) => (kind === 'REPEATED' ? at + 1 : []))];
}

/** `entries` are those of x, y and perhaps z. */
export function nativeGeometries(encoding: string, leaf: Leaf, entries: Entries[]): GeometryArray {
  const levels = NATIVE_LEVELS.get(encoding)!;
  const thresholds = thresholdsOf(leaf);
  const [x, y, z] = entries.map(({ values }) => numbersOf(values));
  if (thresholds.length !== levels.length || x?.length !== y?.length)
    throw new RangeError(`a column does not have the shape of GeoArrow's ${encoding}`);
  const [{ definitions, repetitions }] = entries;
  const builder = new GeometryBuilder();
  let depth = 0;
  const closeTo = (level: number): void => {
    while (depth > level) {
      if (levels[--depth] === RING) builder.endPath();
      else if (levels[depth] !== VERTEX) builder.end();
    }
  };
  for (let at = 0; at < x.length; at++) {
    closeTo(repetitions?.[at] ?? 0);
    for (
      const defined = definitions?.[at] ?? 0;
      depth < levels.length && defined >= thresholds[depth];
      depth++
    )
      if (levels[depth] > 0) builder.begin(levels[depth], z ? HAS_Z : 0);
    if (depth === 0) builder.addNull();
    // NaN stands for an empty point.
    else if (depth === levels.length && !(levels[depth - 1] === POINT && Number.isNaN(x[at])))
      builder.vertex(x[at], y[at], z?.[at]);
  }
  closeTo(0);
  return new GeometryArray(builder.finish());
}
