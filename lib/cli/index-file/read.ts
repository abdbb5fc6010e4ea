// Opens what any release of `orthant build` wrote; see docs/format/index-file.md.
import { type Geometry, GeometryArray } from '../../geometry/array/index.js';
import { bytesOf, type Source } from '../../io/bytes/source.js';
import { PackedRows, type RowLayout, type RowPage, schemaOfLayout } from '../../io/packed-rows.js';
import type { Dataset, Shapes } from '../../pipeline/dataset.js';
import { inverse, takeValues } from '../../pipeline/places.js';
import { parseExact } from '../../table/exact-json.js';
import {
  ARRAY_OF,
  Batch,
  bytesColumn,
  type Column,
  type DataType,
  fixedColumn,
  type FixedTypeName,
  isFixed,
  jsonColumn,
  type Schema,
  take,
} from '../../table/index.js';
import { type Manifest, parseManifest, VERSION } from './manifest.js';
import { readSection, readWords } from './sections.js';

const damaged = (source: Source, part: string): Error =>
  source.error(`this index is damaged in its ${part}`);

/** Runs `decode` on first use, as a command may never need what it makes. */
function lazily<T>(source: Source, part: string, decode: () => T | undefined): () => T {
  let value: T | undefined;
  return () => {
    try {
      value ??= decode();
    } catch {
      throw damaged(source, part);
    }
    if (value === undefined) throw damaged(source, part);
    return value;
  };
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

async function readColumn(source: Source, type: DataType, length: number): Promise<() => Column> {
  if (type.name === 'json') {
    const text = bytesOf(await readSection(source, 1));
    return lazily(source, 'rows', () => {
      const values = (parseExact(text.toString()) as unknown[][]).map(([value]) => value);
      return values.length === length ? jsonColumn(values) : undefined;
    });
  }
  const flags = await readSection(source, 1);
  const valid = flags.length > 0 ? flags : undefined;
  let column: Column;
  if (isFixed(type)) {
    const Values = ARRAY_OF[type.name as FixedTypeName];
    const { buffer, length: bytes } = await readSection(source, Values.BYTES_PER_ELEMENT);
    column = fixedColumn(
      type,
      new Values(buffer as ArrayBuffer, 0, bytes / Values.BYTES_PER_ELEMENT),
      valid,
    );
  } else {
    const [starts, ends, bytes] = [
      await readWords(source),
      await readWords(source),
      await readSection(source, 1),
    ];
    if (!starts.every((start, row) => start <= ends[row] && ends[row] <= bytes.length))
      throw damaged(source, 'rows');
    column = bytesColumn(type, bytes, starts, ends, valid);
  }
  if (column.length !== length || (valid && valid.length !== length)) throw damaged(source, 'rows');
  return () => column;
}

async function readTable(source: Source, { summary, layout, pages }: Manifest): Promise<Batch> {
  const names = summary.columns;
  const schema: Schema =
    layout.kind === 'columns'
      ? names.map((name, at) => ({ name, type: layout.types[at] }))
      : schemaOfLayout(names, layout);
  const batches = [];
  for (const [number, count] of pages.entries()) {
    if (layout.kind === 'columns') {
      const columns: (() => Column)[] = [];
      for (const type of layout.pageTypes[number])
        columns.push(await readColumn(source, type, count));
      const decode = (places: number[], rows?: Uint32Array): Column[] =>
        places.map((place) => (rows ? take(columns[place](), rows) : columns[place]()));
      batches.push(new Batch(schema, count, { decode }));
      continue;
    }
    const offsets = await readWords(source);
    const bytes = bytesOf(await readSection(source, 1));
    const page = { count, offsets: layout.kind === 'records' ? undefined : offsets, bytes };
    if (!isSoundPage(page, layout)) throw damaged(source, 'rows');
    batches.push(new Batch(schema, count, new PackedRows(schema, layout, page)));
  }
  return Batch.concat(schema, batches);
}

/** Version 1 has arrays of GeoJSON, and later ones pairs of offsets and WKB. */
async function readGeometry(
  source: Source,
  version: number,
  count: number,
  rows: number,
): Promise<() => GeometryArray> {
  const sections: Uint8Array[] = [];
  while (sections.length < count) sections.push(await readSection(source, 1));
  const decode = (section: Uint8Array, at: number): GeometryArray | [] => {
    if (version === 1)
      return GeometryArray.fromGeoJson(JSON.parse(bytesOf(section).toString()) as Geometry[]);
    if (at % 2 === 1) return [];
    const offsets = new Uint32Array(section.buffer, 0, section.length / 4);
    return GeometryArray.fromPackedWkb(
      sections[at + 1],
      offsets.subarray(0, -1),
      offsets.subarray(1),
    );
  };
  return lazily(source, 'geometries', () => {
    const geometry = GeometryArray.concat(sections.flatMap(decode));
    return geometry.length === rows ? geometry : undefined;
  });
}

async function readShapes(
  source: Source,
  version: number,
  { sections, ...facts }: NonNullable<Manifest['shapes']>,
  rows: number,
): Promise<Shapes> {
  const geometry = await readGeometry(source, version, sections, rows);
  return {
    ...facts,
    get geometry() {
      return geometry();
    },
  };
}

/** Version 1 keeps a height for each row that is a point. */
function withHeights({ points, rowNumbers, table }: Dataset, heights: Float64Array): GeometryArray {
  const z = takeValues(heights, 1, rowNumbers) as Float64Array;
  return GeometryArray.fromPositions(points as Float64Array, z).take(
    inverse(rowNumbers, table.length),
  );
}

async function readVersion(source: Source): Promise<number> {
  const start = await source.read(16, 'a whole index');
  const version = start.readUInt32LE(8);
  if (version < 1 || version > VERSION) {
    const remedy = version > VERSION ? '; upgrade Orthant to open it' : '';
    throw source.error(
      `this index file has version ${version}, and this Orthant reads versions 1 to ${VERSION}${remedy}`,
    );
  }
  if (start.readUInt32LE(12) !== 0) throw damaged(source, 'header');
  return version;
}

export async function readIndexFile(source: Source): Promise<Dataset> {
  const version = await readVersion(source);
  const manifest = parseManifest(bytesOf(await readSection(source, 1)).toString());
  if (!manifest || (version === 1 && manifest.layout.kind === 'columns'))
    throw damaged(source, 'manifest');
  const { summary, frame, crs } = manifest;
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
  const table = await readTable(source, manifest);
  const { length } = table;
  if (points.length !== dimensions * rowNumbers.length || !allBelow(rowNumbers, length))
    throw damaged(source, 'points');
  if (triangles.length % 3 !== 0 || !allBelow(triangles, rowNumbers.length))
    throw damaged(source, 'triangles');
  const data: Dataset = {
    name: source.name,
    summary,
    points,
    dimensions,
    geographic,
    rowNumbers,
    table,
    saved,
    frame,
    crs,
  };
  if (triangles.length > 0) data.triangles = triangles;

  if (manifest.heights) {
    const heights = new Float64Array((await readSection(source, 8)).buffer);
    if (heights.length !== length || dimensions !== 2) throw damaged(source, 'heights');
    if (!manifest.shapes) data.written = withHeights(data, heights);
  }
  if (manifest.fileRows) data.fileRows = await readWords(source);
  if (manifest.kept) data.kept = await readWords(source);
  if ((data.fileRows?.length ?? length) !== length || (data.kept && !allBelow(data.kept, length)))
    throw damaged(source, 'rows');
  if (manifest.shapes) data.shapes = await readShapes(source, version, manifest.shapes, length);
  if (manifest.written)
    data.written = (await readGeometry(source, version, manifest.written.sections, length))();
  if ((await source.peek(1)).length > 0) throw damaged(source, 'length');
  return data;
}
