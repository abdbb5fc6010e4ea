// Apache Parquet, a row group at a time; with the geometries of GeoParquet or of Parquet's own types.
import { isUtf8 } from 'node:buffer';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import {
  type Compressors,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { decompressLz4, decompressLz4Raw, decompressZstd } from 'hyparquet-compressors';
import { picksColumns } from '../../axes.js';
import { type RandomAccess, randomAccess } from '../../bytes/stored.js';
import { isObject } from '../../text/json.js';
import type { Geometry } from '../../geojson-types.js';
import { checkHeap } from '../../heap.js';
import { MAX_COLUMNS, MAX_WHOLE_BYTES } from '../../limits.js';
import { lookAhead } from '../../look-ahead.js';
import { findName, guarded, type OpenFile } from '../../open-file.js';
import { type Settings, warn } from '../../options.js';
import { shortestFloat32 } from '../../rows.js';
import { bytesOf } from '../../bytes/source.js';
import {
  Batcher,
  type Contents,
  exactInteger,
  type Properties,
  propertiesOf,
  type RawFeatures,
  type Rows,
} from '../../feature-batch.js';
import { checkColumns, measure } from './checks.js';
import { featuresOfRows, tableContents } from '../../typed-table.js';

export const PARQUET = 'Parquet file';
/** What a decoded value takes on the heap, besides its bytes. */
const VALUE_BYTES = 32;

/** Each stops at the length that the page claims. */
const COMPRESSORS: Compressors = {
  GZIP: (input, length) => gunzipSync(input, { maxOutputLength: length + 1 }),
  BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: length + 1 }),
  ZSTD: (input, length) =>
    (decompressZstd as (input: Uint8Array, output: Uint8Array) => Uint8Array)(
      input,
      new Uint8Array(length),
    ),
  LZ4: decompressLz4,
  LZ4_RAW: decompressLz4Raw,
};

/** GeoArrow's encodings, and how many lists surround the positions of each. */
const NATIVE_TYPES = new Map<unknown, [Geometry['type'], number]>([
  ['point', ['Point', 0]],
  ['multipoint', ['MultiPoint', 1]],
  ['linestring', ['LineString', 1]],
  ['multilinestring', ['MultiLineString', 2]],
  ['polygon', ['Polygon', 2]],
  ['multipolygon', ['MultiPolygon', 3]],
]);

interface GeoColumn {
  encoding?: string;
  /** Absent means longitude and latitude, and `null` unknown. */
  crs?: object | string | null;
  edges?: string;
  covering?: { bbox?: { xmin?: string[] } };
}

/** A value as JSON can hold it. */
function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return exactInteger(value);
  if (typeof value !== 'object' || value === null) return value ?? null;
  if (ArrayBuffer.isView(value) && (value as Uint8Array).BYTES_PER_ELEMENT === 1) {
    const bytes = bytesOf(value);
    return bytes.toString(isUtf8(bytes) && !bytes.includes(0) ? 'utf8' : 'hex');
  }
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, plain);
  if ('toJSON' in value && typeof value.toJSON === 'function') return (value as Date).toJSON();
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, plain(member)]));
}

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null) return 8;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return Object.values(value).reduce((sum: number, member) => sum + sizeOf(member), 8);
}

function nativeCoordinates(value: unknown, depth: number): unknown {
  if (depth > 0)
    return Array.isArray(value) ? value.map((inner) => nativeCoordinates(inner, depth - 1)) : [];
  if (!isObject(value)) return [];
  return value.z === undefined ? [value.x, value.y] : [value.x, value.y, value.z];
}

type Decode = (value: unknown) => unknown;

function decoderOf({ type, logical_type: logical }: SchemaElement): Decode {
  if (type === 'FLOAT')
    return (value) => (typeof value === 'number' ? shortestFloat32(value) : plain(value));
  if (logical?.type !== 'TIMESTAMP' || logical.isAdjustedToUTC) return plain;
  // A time without a zone is not given one.
  return (value) => {
    const text = plain(value);
    return typeof text === 'string' ? text.replace(/(\.000)?Z$/, '') : text;
  };
}

async function* rowsOf(
  { source, resources }: OpenFile,
  input: RandomAccess,
  metadata: FileMetaData,
  decoders: Map<string, Decode>,
  settings: Settings,
): AsyncGenerator<Rows, void> {
  const [columns, decode] = [[...decoders.keys()], [...decoders.values()]];
  const asBytes = (bytes: Uint8Array): Uint8Array => bytes;
  const batch = new Batcher<Properties>();
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const count = Number(group.num_rows);
    if (count === 0) continue;
    const { bytes, values } = await measure(group, input);
    if (!(count > 0 && count <= values))
      throw new RangeError('a row group has more rows than values');
    resources.expand(source, bytes + values);
    if (bytes + 8 * values > MAX_WHOLE_BYTES)
      throw source.error(
        `a row group expands to more than the limit of ${MAX_WHOLE_BYTES / 2 ** 20} MiB; write it with smaller row groups`,
      );
    checkHeap(source, bytes + VALUE_BYTES * values);

    const pieces = new Map(columns.map((name) => [name, [] as ArrayLike<unknown>[]]));
    await parquetRead({
      file: {
        byteLength: input.size,
        slice: async (start, end = input.size) => (await input.read(start, end)).buffer,
      },
      metadata,
      columns,
      rowStart,
      rowEnd: (rowStart += count),
      utf8: false,
      compressors: COMPRESSORS,
      parsers: {
        geometryFromBytes: asBytes,
        geographyFromBytes: asBytes,
        dateFromDays: (days) => new Date(days * 86_400_000).toJSON()?.slice(0, -14),
      },
      onChunk: ({ columnName, columnData }) => pieces.get(columnName)?.push(columnData),
    });
    const cursors = [...pieces.values()].map((list) => ({ list, piece: 0, at: 0 }));
    for (let row = 0; row < count; row++) {
      let size = 0;
      const properties = propertiesOf(columns, (column) => {
        const cursor = cursors[column];
        while (cursor.at === cursor.list[cursor.piece].length)
          [cursor.piece, cursor.at] = [cursor.piece + 1, 0];
        const value = cursor.list[cursor.piece][cursor.at++];
        size += sizeOf(value);
        return decode[column](value);
      });
      // A dictionary lets a few bytes stand for a long text, again and again.
      if (size > (2 * bytes) / count) resources.expand(source, size - bytes / count);
      if (batch.add(properties, size)) yield { rows: batch.take() };
    }
    settings.onProgress?.((input.size * rowStart) / Number(metadata.num_rows), input.size);
  }
  yield { rows: batch.take() };
}

/** The geometry columns, with the primary one first. */
function geoColumns(metadata: FileMetaData): Map<string, GeoColumn> {
  const stored = (key: string): string | undefined =>
    metadata.key_value_metadata?.find((pair) => pair.key === key)?.value;
  const geo = JSON.parse(stored('geo') ?? '{}') as {
    primary_column?: string;
    columns?: Record<string, GeoColumn>;
  };
  const isPrimary = ([name]: [string, GeoColumn]): number => Number(name === geo.primary_column);
  const columns = new Map(
    Object.entries(geo.columns ?? {}).sort((a, b) => isPrimary(b) - isPrimary(a)),
  );
  for (const { element } of parquetSchema(metadata).children) {
    const { name, logical_type: type } = element;
    if (columns.has(name) || (type?.type !== 'GEOMETRY' && type?.type !== 'GEOGRAPHY')) continue;
    const crs = type.crs?.startsWith('projjson:')
      ? stored(type.crs.slice(9))
      : type.crs?.replace(/^srid:/, '');
    columns.set(name, {
      crs: crs === '0' ? null : crs || undefined,
      edges: type.type === 'GEOGRAPHY' ? 'spherical' : 'planar',
    });
  }
  return columns;
}

export async function openParquet(file: OpenFile, settings: Settings): Promise<Contents> {
  const { source } = file;
  const input = await randomAccess(file);
  const tail = bytesOf(await input.read(Math.max(0, input.size - 8), input.size));
  if (tail.toString('latin1', 4) !== 'PAR1')
    throw source.error(
      'it does not end as Parquet does, so it is cut short, encrypted or something else',
    );
  checkHeap(source, VALUE_BYTES * Math.min(input.size, tail.readUInt32LE()));
  const metadata = await parquetMetadataAsync(
    {
      byteLength: input.size,
      slice: async (start, end = input.size) => (await input.read(start, end)).buffer,
    },
    { geoparquet: false },
  );
  checkColumns(metadata);
  const { children } = parquetSchema(metadata);
  if (children.length > MAX_COLUMNS)
    throw source.error(`there are more than the limit of ${MAX_COLUMNS} columns`);
  const decoders = new Map(children.map(({ element }) => [element.name, decoderOf(element)]));
  const columns = [...decoders.keys()];
  const geo = geoColumns(metadata);
  const { geometryColumn } = settings;
  const [name] =
    geometryColumn === undefined ? geo.keys() : [columns[findName(columns, geometryColumn)]];
  const column = picksColumns(settings) || !decoders.has(name) ? undefined : geo.get(name);
  const rows = (): AsyncIterable<Rows> =>
    guarded(source, PARQUET, rowsOf(file, input, metadata, decoders, settings));
  if (!column) {
    const [[first], batches] = await lookAhead(rows(), () => true);
    return tableContents(source, { columns, sample: first.rows, batches }, settings);
  }

  const { encoding = 'WKB', crs = 'CRS84', edges = 'planar', covering } = column;
  const [type, depth = 0] = NATIVE_TYPES.get(encoding) ?? [];
  if (!type && encoding !== 'WKB')
    throw source.error(`there is no geometry encoding ${JSON.stringify(encoding)}`);
  decoders.set(name, (value) =>
    type ? { type, coordinates: nativeCoordinates(value, depth) } : value,
  );
  decoders.delete(covering?.bbox?.xmin?.[0] ?? '');
  async function* batches(): AsyncGenerator<RawFeatures, void> {
    yield {
      features: [],
      systems: crs === null ? [] : [typeof crs === 'string' ? crs : JSON.stringify(crs)],
    };
    let warned = edges === 'planar';
    for await (const batch of featuresOfRows(rows(), name, source)) {
      if (
        !warned &&
        batch.features.some(({ geometry }) => geometry && !geometry.type.endsWith('Point'))
      ) {
        warn(
          settings,
          `${source.name}: its edges are arcs on the globe, but are taken as straight in longitude and latitude`,
        );
        warned = true;
      }
      yield batch;
    }
  }
  return { kind: 'features', batches: batches() };
}
