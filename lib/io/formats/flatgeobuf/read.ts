// FlatGeobuf 3, read in order; its spatial index is passed over.
import type { Feature, Geometry } from '../../geojson-types.js';
import { checkHeap, POSITION_BYTES } from '../../heap.js';
import { CHUNK_BYTES, MAX_COLUMNS, MAX_LINE_BYTES, MAX_NESTING } from '../../limits.js';
import { guarded, type OpenFile } from '../../open-file.js';
import { distinctNames } from '../../../table/index.js';
import { exactInteger, shortestFloat32 } from '../../../table/values.js';
import { Table } from '../../bytes/flatbuffers.js';
import type { Source } from '../../bytes/source.js';
import {
  Batcher,
  feature,
  type Properties,
  propertiesOf,
  featureReading,
  type RawFeatures,
} from '../../feature-batch.js';
import type { Reading } from '../../format.js';
import { alongArcs } from '../../geometry/arcs.js';
import {
  assemble,
  CIRCULAR_STRING,
  LINE,
  MULTI_LINE,
  MULTI_POINT,
  MULTI_POLYGON,
  POINT,
  POLYGON,
  TIN,
  TRIANGLE,
} from '../../geometry/simple-features.js';

/** The places of the fields in the schema's tables. */
const HEADER = { geometryType: 2, columns: 7, count: 8, nodeSize: 9, crs: 10 };
const COLUMN = { name: 0, type: 1 };
const CRS = { authority: 0, code: 1, wkt: 4 };
const FEATURE = { geometry: 0, properties: 1, columns: 2 };
const GEOMETRY = { ends: 0, xy: 1, z: 2, type: 6, parts: 7 };
const NODE_BYTES = 40;

async function readRecord(source: Source): Promise<Table> {
  const length = (await source.read(4, 'all of its features')).readUInt32LE();
  if (length > MAX_LINE_BYTES)
    throw source.error(`a feature is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
  if (length > CHUNK_BYTES) checkHeap(source, (length / 16) * POSITION_BYTES);
  const bytes = await source.read(length, 'all of its features');
  return new Table(bytes, bytes.readUInt32LE());
}

function geometryOf(table: Table, commonType: number, depth = 0): Geometry {
  if (depth > MAX_NESTING) throw new RangeError('geometries are nested too deep');
  const type = commonType || table.integer(GEOMETRY.type, 1);
  const [xy, z, ends] = [
    table.vector(GEOMETRY.xy, 8),
    table.vector(GEOMETRY.z, 8),
    table.vector(GEOMETRY.ends, 4),
  ];
  const positions = [];
  for (let at = 0; at < xy.length; at += 16) {
    const [x, y] = [xy.readDoubleLE(at), xy.readDoubleLE(at + 8)];
    positions.push(z.length > 0 ? [x, y, z.readDoubleLE(at / 2)] : [x, y]);
  }
  const runs = ends.length > 0 ? [] : [positions];
  for (let at = 0, start = 0; at < ends.length; at += 4) {
    const end = ends.readUInt32LE(at);
    if (end < start || end > positions.length)
      throw new RangeError('the parts of a geometry are out of order');
    runs.push(positions.slice(start, (start = end)));
  }
  if (type === POINT) return { type: 'Point', coordinates: positions[0] ?? [] };
  if (type === MULTI_POINT) return { type: 'MultiPoint', coordinates: positions };
  if (type === LINE) return { type: 'LineString', coordinates: positions };
  if (type === CIRCULAR_STRING) return { type: 'LineString', coordinates: alongArcs(positions) };
  if (type === MULTI_LINE) return { type: 'MultiLineString', coordinates: runs };
  if (type === POLYGON || type === TRIANGLE) return { type: 'Polygon', coordinates: runs };
  if (type === TIN) return { type: 'MultiPolygon', coordinates: runs.map((ring) => [ring]) };
  const parts = table.tables(GEOMETRY.parts);
  return assemble(
    type,
    parts.map((part) => geometryOf(part, type === MULTI_POLYGON ? POLYGON : 0, depth + 1)),
  );
}

/** The size and the reader of each column type, in the schema's order. The rest have a length in front. */
const SCALARS: [number, (bytes: Buffer, at: number) => unknown][] = [
  [1, (bytes, at) => bytes.readInt8(at)],
  [1, (bytes, at) => bytes.readUInt8(at)],
  [1, (bytes, at) => bytes.readUInt8(at) !== 0],
  [2, (bytes, at) => bytes.readInt16LE(at)],
  [2, (bytes, at) => bytes.readUInt16LE(at)],
  [4, (bytes, at) => bytes.readInt32LE(at)],
  [4, (bytes, at) => bytes.readUInt32LE(at)],
  [8, (bytes, at) => exactInteger(bytes.readBigInt64LE(at))],
  [8, (bytes, at) => exactInteger(bytes.readBigUInt64LE(at))],
  [4, (bytes, at) => shortestFloat32(bytes.readFloatLE(at))],
  [8, (bytes, at) => bytes.readDoubleLE(at)],
];
const BINARY = 14;

interface Columns {
  names: string[];
  types: number[];
}

function columnsOf(tables: Table[]): Columns {
  if (tables.length > MAX_COLUMNS)
    throw new RangeError(`there are more than ${MAX_COLUMNS} columns`);
  return {
    names: distinctNames(tables.map((column) => column.vector(COLUMN.name, 1).toString())),
    types: tables.map((column) => column.integer(COLUMN.type, 1)),
  };
}

function rowOf(bytes: Buffer, { names, types }: Columns): Properties {
  const values: unknown[] = [];
  for (let at = 0; at + 2 < bytes.length;) {
    const column = bytes.readUInt16LE(at);
    if (column >= types.length) throw new RangeError('a value belongs to no column');
    const scalar = SCALARS.at(types[column]);
    const size = scalar ? scalar[0] : 4 + bytes.readUInt32LE(at + 2);
    const end = at + 2 + size;
    if (end > bytes.length) throw new RangeError('a value is longer than its record');
    values[column] = scalar
      ? scalar[1](bytes, at + 2)
      : bytes.toString(types[column] === BINARY ? 'hex' : 'utf8', at + 6, end);
    at = end;
  }
  return propertiesOf(names, (column) => values[column] ?? null);
}

function systemsOf(crs: Table | undefined): string[] {
  if (!crs) return [];
  const [wkt, code] = [crs.vector(CRS.wkt, 1).toString(), crs.integer(CRS.code, 4)];
  if (wkt) return [wkt];
  return code ? [`${crs.vector(CRS.authority, 1).toString() || 'EPSG'}:${code}`] : [];
}

function indexBytes(count: number, nodeSize: number): number {
  if (count === 0 || nodeSize === 0) return 0;
  let [nodes, level] = [count, count];
  do nodes += level = Math.ceil(level / Math.max(2, nodeSize));
  while (level > 1);
  return nodes * NODE_BYTES;
}

async function* readFlatGeobuf({ source }: OpenFile): AsyncGenerator<RawFeatures, void> {
  if ((await source.read(8, 'a FlatGeobuf header')).toString('latin1', 0, 7) !== 'fgb\x03fgb')
    throw source.error('this is not FlatGeobuf of version 3');
  const header = await readRecord(source);
  // Six of its eight bytes are all that a number holds. 0 means that the writer did not know.
  const count = header.integer(HEADER.count, 6);
  const columns = columnsOf(header.tables(HEADER.columns));
  const type = header.integer(HEADER.geometryType, 1);
  yield { features: [], systems: systemsOf(header.table(HEADER.crs)) };
  await source.skip(indexBytes(count, header.integer(HEADER.nodeSize, 2, 16)), 'its index');

  const batch = new Batcher<Feature>();
  for (let read = 0; read < count || (await source.peek(1)).length > 0; read++) {
    const start = source.position;
    const record = await readRecord(source);
    const [geometry, own] = [record.table(FEATURE.geometry), record.tables(FEATURE.columns)];
    const row = rowOf(
      record.vector(FEATURE.properties, 1),
      own.length > 0 ? columnsOf(own) : columns,
    );
    const bytes = source.position - start + 16 * columns.names.length;
    if (batch.add(feature(geometry ? geometryOf(geometry, type) : null, row), bytes))
      yield { features: batch.take() };
  }
  yield { features: batch.take() };
}

export function open(file: OpenFile): Reading {
  return featureReading(file.source, guarded(file.source, 'FlatGeobuf file', readFlatGeobuf(file)));
}
