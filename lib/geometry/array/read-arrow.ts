// GeoArrow (geoarrow.org/format), as the `apache-arrow` package holds it. That package is not imported.
import { checkChoice, checkOptions } from '../../core/base/checks.js';
import { FormatError, outOfRange, typeError, wrongType } from '../../core/base/errors.js';
import type { GeometryBuilder } from './builder.js';
import {
  COLLECTION,
  type GeometryData,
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
} from './layout.js';
import { WkbColumn } from './wkb-rows.js';

/** Options of {@link GeometryArray.fromArrow}. */
export interface ArrowOptions {
  /** Which column of a table. Default: the first with a GeoArrow extension type. */
  column?: string | undefined;
  /** The extension type, such as `geoarrow.polygon`, where neither a schema nor the layout tells it. */
  encoding?: string | undefined;
}

interface Field {
  readonly name: string;
  readonly metadata?: ReadonlyMap<string, string>;
}

/** One chunk of a column. Its arrays start at its first row, even if it is a slice. */
interface Chunk {
  readonly type: {
    readonly typeId: number;
    readonly listSize?: number;
    readonly children?: readonly Field[] | null;
    readonly typeIdToChildIndex?: Readonly<Record<number, number>>;
  };
  readonly length: number;
  readonly values: ArrayLike<number>;
  readonly valueOffsets?: ArrayLike<number | bigint>;
  readonly typeIds: ArrayLike<number>;
  readonly children: readonly Chunk[];
  getValid(row: number): boolean;
}

interface Source {
  readonly schema?: { readonly fields: readonly Field[] };
  readonly data?: readonly Chunk[];
  getChildAt?(column: number): Source | null;
}

// Arrow's numbers for its types.
const [FLOAT, BINARY, LIST, STRUCT, UNION, FIXED_SIZE_LIST] = [3, 4, 12, 13, 14, 16];
const [LARGE_BINARY, LARGE_LIST] = [19, 21];

/** In the order of the types' numbers. The first and the last leave the type to each row. */
const ENCODINGS = [
  'geometry',
  'point',
  'linestring',
  'polygon',
  'multipoint',
  'multilinestring',
  'multipolygon',
  'geometrycollection',
  'wkb',
].map((name) => `geoarrow.${name}`);

/** The type of a list, by the name that GeoArrow suggests for its items. */
const TYPE_BY_ITEMS = new Map([
  ['vertices', LINE],
  ['rings', POLYGON],
  ['points', MULTI_POINT],
  ['linestrings', MULTI_LINE],
]);

function unsuitable(what: string): TypeError {
  return typeError('ERR_INVALID_TYPE', `the Arrow column is not GeoArrow: ${what}`);
}

function isListChunk({ type }: Chunk): boolean {
  return type.typeId === LIST || type.typeId === LARGE_LIST;
}

function itemsOf(chunk: Chunk): Chunk {
  if (!isListChunk(chunk)) throw unsuitable('it has too few levels of lists for its encoding');
  return chunk.children[0];
}

function guessType(chunk: Chunk): number {
  let [levels, inner] = [0, chunk];
  for (; isListChunk(inner); inner = inner.children[0]) levels++;
  if (levels === 0) return POINT;
  if (inner.type.typeId === UNION) return COLLECTION;
  const type = levels > 2 ? MULTI_POLYGON : TYPE_BY_ITEMS.get(chunk.type.children?.[0].name ?? '');
  if (type !== undefined) return type;
  const choices = levels === 1 ? [LINE, MULTI_POINT] : [POLYGON, MULTI_LINE];
  throw typeError(
    'ERR_MISSING_OPTION',
    `pass the whole table, or say what the column holds with encoding: '${choices.map((choice) => ENCODINGS[choice]).join("' | '")}'`,
  );
}

/** Calls `read` for each item in the list of a row. */
function eachItem(chunk: Chunk, read: (item: number) => void): (row: number) => void {
  const { valueOffsets = [], children } = chunk;
  return (row) => {
    const [begin, end] = [Number(valueOffsets[row]), Number(valueOffsets[row + 1])];
    if (!(begin >= 0 && begin <= end && end <= children[0].length))
      throw new FormatError('the offsets of the Arrow column lie outside its values');
    for (let item = begin; item < end; item++) read(item);
  };
}

/** The coordinates at the bottom of a column, interleaved or with an array for each axis. */
class Vertices {
  readonly flags: number;
  private readonly axes: readonly ArrayLike<number>[];
  private readonly stride: number;

  constructor({ type, children }: Chunk) {
    const isInterleaved = type.typeId === FIXED_SIZE_LIST;
    const width = isInterleaved ? (type.listSize ?? 0) : children.length;
    const areNumbers = children.every((axis) => axis.type.typeId === FLOAT);
    if ((!isInterleaved && type.typeId !== STRUCT) || !areNumbers || width < 2 || width > 4)
      throw unsuitable('its positions are not two to four floating-point numbers');
    const names = (type.children ?? []).map(({ name }) => name).join('');
    if (!isInterleaved && !/^xyz?m?$/.test(names)) throw unsuitable(`its axes are called ${names}`);
    this.flags = [0, names === 'xym' ? HAS_M : HAS_Z, HAS_Z | HAS_M][width - 2];
    this.stride = isInterleaved ? width : 1;
    this.axes = Array.from({ length: width }, (_, axis) =>
      isInterleaved ? (children[0].values as Float64Array).subarray(axis) : children[axis].values,
    );
  }

  /** GeoArrow has no empty point, so NaN stands for one. */
  isEmpty(vertex: number): boolean {
    const at = vertex * this.stride;
    return Number.isNaN(this.axes[0][at]) && Number.isNaN(this.axes[1][at]);
  }

  addTo(builder: GeometryBuilder, vertex: number): void {
    const { axes, flags } = this;
    const at = vertex * this.stride;
    const z = flags & HAS_Z ? axes[2][at] : NaN;
    builder.vertex(axes[0][at], axes[1][at], z, flags & HAS_M ? axes[axes.length - 1][at] : NaN);
  }
}

/** What adds the contents of a row to the open geometry, and the flags of that geometry. */
function contentsReader(
  builder: GeometryBuilder,
  chunk: Chunk,
  type: number,
  depth: number,
): [(row: number) => void, number] {
  if (type > POLYGON) {
    const read = geometryReader(builder, itemsOf(chunk), memberTypeOf(type), depth + 1);
    return [eachItem(chunk, read), 0];
  }
  if (type === POINT) {
    const points = new Vertices(chunk);
    return [(row) => (points.isEmpty(row) ? undefined : points.addTo(builder, row)), points.flags];
  }
  const paths = type === LINE ? chunk : itemsOf(chunk);
  const vertices = new Vertices(itemsOf(paths));
  const readVertices = eachItem(paths, (vertex) => vertices.addTo(builder, vertex));
  const readPath = (path: number): void => {
    readVertices(path);
    builder.endPath();
  };
  return [type === LINE ? readPath : eachItem(chunk, readPath), vertices.flags];
}

/** In a union, the id of a row's type is that of WKB, and ten times a number for its axes. */
function unionReader(builder: GeometryBuilder, chunk: Chunk, depth: number): (row: number) => void {
  const { typeIds, valueOffsets, children, type } = chunk;
  const readers = new Map<number, (row: number) => void>();
  for (const [id, child] of Object.entries(type.typeIdToChildIndex ?? {})) {
    const kind = Number(id) % 10;
    if (kind < POINT || kind > COLLECTION) throw unsuitable(`its union has the type id ${id}`);
    readers.set(Number(id), geometryReader(builder, children[child], kind, depth));
  }
  return (row) => {
    const read = readers.get(typeIds[row]);
    if (read === undefined) throw new FormatError(`the Arrow union has no type ${typeIds[row]}`);
    read(valueOffsets === undefined ? row : Number(valueOffsets[row]));
  };
}

/** What adds the geometry of a row. A `type` of 0 is found from the layout. */
function geometryReader(
  builder: GeometryBuilder,
  chunk: Chunk,
  type: number,
  depth: number,
): (row: number) => void {
  if (depth > MAX_DEPTH) throw unsuitable(`it has more than ${MAX_DEPTH} nested collections`);
  if (chunk.type.typeId === UNION) return unionReader(builder, chunk, depth);
  type ||= guessType(chunk);
  const [readContents, flags] = contentsReader(builder, chunk, type, depth);
  return (row) => {
    if (!chunk.getValid(row)) return depth === 0 ? builder.addNull() : undefined;
    builder.begin(type, flags);
    readContents(row);
    builder.end();
  };
}

function extensionOf(field: Field): string | undefined {
  const name = field.metadata?.get('ARROW:extension:name');
  return name === 'ogc.wkb' ? 'geoarrow.wkb' : name?.startsWith('geoarrow.') ? name : undefined;
}

/** The chunks of the column that is meant, and its extension type if a schema names one. */
function columnOf(source: Source | null, name: string | undefined): [readonly Chunk[], string?] {
  const fields = source?.schema?.fields;
  if (fields === undefined) {
    if (name !== undefined) throw typeError('ERR_UNSUPPORTED', 'column needs an Arrow table');
    if (Array.isArray(source?.data)) return [source.data as Chunk[]];
    if (typeof (source as Partial<Chunk> | null)?.getValid === 'function')
      return [[source as Chunk]];
    throw wrongType('source', 'an Arrow table, record batch or vector', source);
  }
  const at = fields.findIndex((field) =>
    name === undefined ? extensionOf(field) : field.name === name,
  );
  if (at >= 0) return [source?.getChildAt?.(at)?.data ?? [], extensionOf(fields[at])];
  const names = `one of ${fields.map((field) => field.name).join(', ')}`;
  throw name === undefined
    ? typeError('ERR_MISSING_OPTION', `no column is marked as GeoArrow, so column must be ${names}`)
    : outOfRange('column', names, name);
}

export function readArrow(source: object, options: ArrowOptions | undefined): GeometryData {
  checkOptions(options, ['column', 'encoding']);
  const [chunks, extension] = columnOf(source, options?.column);
  const encoding = checkChoice(
    options?.encoding ?? extension ?? ENCODINGS[0],
    'encoding',
    ENCODINGS,
  );
  const column = new WkbColumn(0);
  const { builder } = column;
  for (const chunk of chunks) {
    const { length, values, valueOffsets = [], type } = chunk;
    if (type.typeId === BINARY || type.typeId === LARGE_BINARY) {
      const starts = new Uint32Array(length).map((_, row) => Number(valueOffsets[row]));
      const ends = starts.map((start, row) =>
        chunk.getValid(row) ? Number(valueOffsets[row + 1]) : start,
      );
      column.addPacked(values as Uint8Array, starts, ends);
    } else {
      if (encoding === 'geoarrow.wkb') throw unsuitable('WKB must be Binary or LargeBinary');
      const read = geometryReader(builder, chunk, ENCODINGS.indexOf(encoding), 0);
      for (let row = 0; row < length; row++) read(row);
    }
  }
  return builder.finish();
}
