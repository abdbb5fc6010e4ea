// What `orthant build` writes; see docs/format/index-file.md.
import { selectBackend } from '../core/backend/backend.js';
import { allocate, isFloat32 } from '../core/base/arrays.js';
import { MAX_INDEX_BYTES } from '../core/base/limits.js';
import type { Write } from '../io/bytes/atomic-file.js';
import type { Crs } from '../io/crs/index.js';
import { isObject } from '../io/text/json.js';
import type { Geometry } from '../io/geojson-types.js';
import { INDEX_FILE_MAGIC } from '../io/open.js';
import { SCALAR_BYTES } from '../io/records.js';
import { type RowLayout, type RowPage, RowTable } from '../io/rows.js';
import { bytesOf, type Source } from '../io/bytes/source.js';
import { type Dataset, INDEX_TYPES, type IndexType, type Shapes } from './dataset-types.js';
import type { Summary } from './summary.js';

const VERSION = 1;
/** A section starts with its length and its checksum. */
const SECTION_HEADER_BYTES = 16;
/** Keeps each section of geometries far below the longest string. */
const GEOMETRY_CHARACTERS = 2 ** 24;

interface Manifest {
  index: IndexType;
  summary: Summary;
  precision: 'float32' | 'float64';
  layout: RowLayout;
  /** How many rows each page has. */
  pages: number[];
  frame?: Crs;
  /** Whether a section of heights follows the rows. */
  heights?: boolean;
  /** With how many sections of geometries end the file. */
  shapes?: Omit<Shapes, 'geometries'> & { sections: number };
}

const padded = (length: number): number => 8 * Math.ceil(length / 8);

/** Of bytes that are aligned and padded; the length is folded in, as padding hides a change to it. */
function sumOf(bytes: Uint8Array, length: number): [number, number] {
  const sums = new Uint32Array(2);
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  selectBackend().arrays.checksum(words, sums);
  const [even, odd] = sums;
  return [(even ^ length) >>> 0, odd];
}

async function writeSection(write: Write, view: ArrayBufferView): Promise<void> {
  const length = view.byteLength;
  let bytes: Uint8Array = bytesOf(view);
  if (length % 8 !== 0 || view.byteOffset % 4 !== 0) {
    bytes = allocate(Uint8Array, padded(length));
    bytes.set(bytesOf(view));
  }
  const header = Buffer.alloc(SECTION_HEADER_BYTES);
  header.writeDoubleLE(length);
  sumOf(bytes, length).forEach((sum, at) => header.writeUInt32LE(sum, 8 + 4 * at));
  await write(header);
  await write(bytes);
}

/** Geometries as JSON arrays. */
function geometrySections(geometries: (Geometry | null)[]): Buffer[] {
  const sections = [];
  for (let at = 0; at < geometries.length;) {
    const texts = [];
    for (let length = 0; at < geometries.length && length < GEOMETRY_CHARACTERS; at++) {
      const text = JSON.stringify(geometries[at]);
      texts.push(text);
      length += text.length;
    }
    sections.push(Buffer.from(`[${texts.join()}]`));
  }
  return sections;
}

export async function writeIndexFile(
  write: Write,
  data: Dataset,
  index: IndexType,
  block: Uint8Array,
): Promise<void> {
  const { summary, points, rowNumbers, triangles, table, frame, heights, shapes } = data;
  const geometries = geometrySections(shapes?.geometries() ?? []);
  const manifest: Manifest = {
    index,
    summary,
    precision: isFloat32(points) ? 'float32' : 'float64',
    layout: table.layout,
    pages: table.pages.map(({ count }) => count),
    frame,
    heights: heights && true,
    shapes: shapes && { ...shapes, sections: geometries.length },
  };
  const start = Buffer.alloc(16);
  start.write(INDEX_FILE_MAGIC, 'latin1');
  start.writeUInt32LE(VERSION, 8);
  await write(start);
  const none = new Uint32Array(0);
  const pages = table.pages.flatMap(({ offsets, bytes }) => [offsets ?? none, bytes]);
  for (const section of [
    Buffer.from(JSON.stringify(manifest)),
    block,
    points,
    rowNumbers,
    triangles ?? none,
    ...pages,
    ...(heights ? [heights] : []),
    ...geometries,
  ])
    await writeSection(write, section);
}

async function readSection(source: Source, unit: number): Promise<Uint8Array> {
  const what = 'a whole index';
  const header = await source.read(SECTION_HEADER_BYTES, what);
  const length = header.readDoubleLE();
  if (!(length >= 0 && length <= MAX_INDEX_BYTES && length % unit === 0))
    throw source.truncated(what);
  // A file's size vouches for the length; a pipe must deliver the bytes before they get memory.
  source.expect(padded(length), what);
  if (source.size === undefined && (await source.peek(padded(length))).length < padded(length))
    throw source.truncated(what);
  const bytes = allocate(Uint8Array, padded(length));
  let at = 0;
  for await (const piece of source.records(bytes.length, 1, what)) {
    bytes.set(piece, at);
    at += piece.length;
  }
  if (sumOf(bytes, length).some((sum, place) => sum !== header.readUInt32LE(8 + 4 * place)))
    throw source.error('this index is damaged: a checksum does not match');
  return bytes.subarray(0, length);
}

async function readWords(source: Source): Promise<Uint32Array> {
  const { buffer, length } = await readSection(source, 4);
  return new Uint32Array(buffer, 0, length / 4);
}

const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;

function isLayout(layout: unknown, columns: number): boolean {
  if (!isObject(layout)) return false;
  const { kind, stride, fields } = layout;
  if (kind !== 'records') return kind === 'cells' || kind === 'json';
  const fits = (field: unknown): boolean =>
    isObject(field) &&
    isCount(field.offset) &&
    field.offset + SCALAR_BYTES[field.type as 'int8'] <= Number(stride);
  return (
    isCount(stride) && Array.isArray(fields) && fields.length === columns && fields.every(fits)
  );
}

function parseManifest(bytes: Uint8Array): Manifest | undefined {
  try {
    const manifest = JSON.parse(bytesOf(bytes).toString()) as Manifest;
    const { index, summary, precision, layout, pages, frame, shapes } = manifest;
    const sound =
      INDEX_TYPES.includes(index) &&
      ['float32', 'float64'].includes(precision) &&
      (summary.dimensions === 2 || (summary.dimensions === 3 && !summary.geographic)) &&
      summary.columns.every((name) => typeof name === 'string') &&
      isLayout(layout, summary.columns.length) &&
      pages.every(isCount) &&
      (frame === undefined || typeof frame.name === 'string') &&
      (shapes ? isCount(shapes.sections) : index !== 'FeatureIndex');
    return sound ? manifest : undefined;
  } catch {
    return undefined;
  }
}

function isSoundPage({ bytes, count, offsets }: RowPage, layout: RowLayout): boolean {
  if (layout.kind === 'records') return bytes.length === count * layout.stride;
  if (offsets?.length !== count + 1 || offsets[count] !== bytes.length) return false;
  for (let row = 0; row < count; row++) if (offsets[row] > offsets[row + 1]) return false;
  return true;
}

function allBelow(values: Uint32Array, limit: number): boolean {
  for (let at = 0; at < values.length; at++) if (values[at] >= limit) return false;
  return true;
}

function parseGeometries(sections: Uint8Array[]): (Geometry | null)[] {
  try {
    return sections.flatMap((bytes) => JSON.parse(bytesOf(bytes).toString()) as Geometry[]);
  } catch {
    return [];
  }
}

async function readShapes(
  source: Source,
  { sections: count, ...shapes }: NonNullable<Manifest['shapes']>,
  rows: number,
): Promise<Shapes> {
  const sections: Uint8Array[] = [];
  while (sections.length < count) sections.push(await readSection(source, 1));
  let parsed: (Geometry | null)[] | undefined;
  return {
    ...shapes,
    geometries() {
      parsed ??= parseGeometries(sections);
      if (parsed.length !== rows) throw source.error('this index is damaged in its geometries');
      return parsed;
    },
  };
}

export async function readIndexFile(source: Source): Promise<Dataset> {
  const start = await source.read(16, 'a whole index');
  const version = start.readUInt32LE(8);
  if (version !== VERSION) {
    const remedy = version > VERSION ? '; upgrade Orthant to open it' : '';
    throw source.error(
      `this index file has version ${version}, and this Orthant reads version ${VERSION}${remedy}`,
    );
  }
  const damaged = (part: string): Error => source.error(`this index is damaged in its ${part}`);
  if (start.readUInt32LE(12) !== 0) throw damaged('header');
  const manifest = parseManifest(await readSection(source, 1));
  if (!manifest) throw damaged('manifest');
  const { summary, layout, frame } = manifest;
  const { dimensions, geographic } = summary;
  const saved = { type: manifest.index, bytes: await readSection(source, 8) };
  const type = manifest.precision === 'float32' ? Float32Array : Float64Array;
  const coordinates = await readSection(source, type.BYTES_PER_ELEMENT);
  const points = new type(
    coordinates.buffer as ArrayBuffer,
    0,
    coordinates.length / type.BYTES_PER_ELEMENT,
  );
  const rowNumbers = await readWords(source);
  const triangles = await readWords(source);
  const table = new RowTable(summary.columns, layout);
  for (const count of manifest.pages) {
    const offsets = await readWords(source);
    const page = {
      count,
      offsets: layout.kind === 'records' ? undefined : offsets,
      bytes: bytesOf(await readSection(source, 1)),
    };
    if (!isSoundPage(page, layout)) throw damaged('rows');
    table.add(page);
  }
  if (points.length !== dimensions * rowNumbers.length || !allBelow(rowNumbers, table.count))
    throw damaged('points');
  if (triangles.length % 3 !== 0 || !allBelow(triangles, rowNumbers.length))
    throw damaged('triangles');
  const heights = manifest.heights
    ? new Float64Array((await readSection(source, 8)).buffer)
    : undefined;
  if (heights && heights.length !== table.count) throw damaged('heights');
  const shapes = manifest.shapes && (await readShapes(source, manifest.shapes, table.count));
  if ((await source.peek(1)).length > 0) throw damaged('length');
  const { name } = source;
  return {
    name,
    summary,
    points,
    dimensions,
    geographic,
    rowNumbers,
    table,
    saved,
    frame,
    heights,
    shapes,
    triangles: triangles.length > 0 ? triangles : undefined,
  };
}
