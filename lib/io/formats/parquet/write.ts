// GeoParquet 1.1: geometries as WKB, with a column of their bounds by which a reader can pass over row groups.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { batchSize } from '../../../core/backend/batch-size.js';
import { GeometryArray, HAS_M, HAS_Z, TYPE_NAMES, typeOf } from '../../../geometry/array/index.js';
import {
  type Batch,
  bytesColumn,
  type Column,
  distinctNames,
  fixedColumn,
  namesOf,
} from '../../../table/index.js';
import { definitionOf, sameCrs, titleOf, WGS84 } from '../../crs/index.js';
import type { Appender, Layer, Output } from '../../format.js';
import { SIDES } from './geo.js';
import { elementOf, type Page, pageOf, type RowGroup, type SchemaElement } from './write-pages.js';

/** A batch, as one page of each leaf. */
interface Encoded {
  length: number;
  pages: Page[];
  /** The names of the geometry types in it. */
  types: string[];
}

const MAGIC = 'PAR1';
/** A row group ends with the batch that takes it past either. */
const [GROUP_ROWS, GROUP_BYTES] = [2 ** 16, 2 ** 25];

export const needsTypes = true;

/** WKB, and then the four sides of the bounds. GeoParquet has no place for measures. */
function geometryColumns({ data, length }: GeometryArray): Column[] {
  const geometry = new GeometryArray(
    data.m ? { ...data, m: undefined, tags: data.tags.map((tag) => tag & ~HAS_M) } : data,
  );
  const { bytes, offsets } = geometry.toWkb();
  const bounds = geometry.bounds();
  const [present, bounded] = [new Uint8Array(length), new Uint8Array(length)];
  const sides = SIDES.map(() => new Float64Array(length));
  for (let row = 0; row < length; row++) {
    present[row] = Number(offsets[row + 1] > offsets[row]);
    bounded[row] = Number(bounds[4 * row] <= bounds[4 * row + 2]);
    for (let side = 0; side < 4; side++) sides[side][row] = bounds[4 * row + side];
  }
  const unlessAll = (valid: Uint8Array): Uint8Array | undefined =>
    valid.includes(0) ? valid : undefined;
  return [
    bytesColumn(
      { name: 'binary' },
      bytes,
      offsets.subarray(0, length),
      offsets.subarray(1),
      unlessAll(present),
    ),
    ...sides.map((values) => fixedColumn({ name: 'float64' }, values, unlessAll(bounded))),
  ];
}

function typesIn({ data: { rowOffsets, tags }, length }: GeometryArray): string[] {
  const seen = new Uint8Array(2 * HAS_Z);
  for (let row = 0; row < length; row++)
    if (rowOffsets[row] < rowOffsets[row + 1]) seen[tags[rowOffsets[row]] % seen.length] = 1;
  return [...seen.keys()]
    .filter((tag) => seen[tag])
    .map((tag) => `${TYPE_NAMES[typeOf(tag)]}${tag & HAS_Z ? ' Z' : ''}`);
}

export function encoder({ hasGeometry }: Layer): (batch: Batch) => Encoded {
  return (batch) => {
    const { length } = batch;
    const geometry = hasGeometry ? batch.geometry : undefined;
    const columns = [...batch.columns(), ...(geometry ? geometryColumns(geometry) : [])];
    return { length, pages: columns.map(pageOf), types: geometry ? typesIn(geometry) : [] };
  };
}

/** Absent means longitude and latitude, and `null` unknown. */
async function projJsonOf({ crs }: Layer, { warn }: Output): Promise<unknown> {
  if (crs && sameCrs(crs, WGS84)) return undefined;
  const text = crs && (await definitionOf(crs, 'projjson'));
  if (crs && !text)
    warn(`${titleOf(crs)} cannot be written as PROJJSON, so the output names no system`);
  return text ? JSON.parse(text) : null;
}

function rangeOf(ranges: Page['range'][]): Page['range'] {
  let [least, most] = [Infinity, -Infinity];
  for (const range of ranges)
    if (range) [least, most] = [Math.min(least, range[0]), Math.max(most, range[1])];
  // The format asks for zeros that bound those of either sign.
  return least <= most ? [least === 0 ? -0 : least, most === 0 ? 0 : most] : undefined;
}

function chunkOf(
  path: string[],
  { type }: SchemaElement,
  pages: Page[],
  rows: number,
  at: number,
): RowGroup['columns'][number] {
  const sum = (count: (page: Page) => number): bigint =>
    BigInt(pages.reduce((total, page) => total + count(page), 0));
  const [least, most] = rangeOf(pages.map(({ range }) => range)) ?? [];
  return {
    file_offset: 0n,
    meta_data: {
      type: type!,
      encodings: ['PLAIN', 'RLE'],
      path_in_schema: path,
      codec: 'SNAPPY',
      num_values: BigInt(rows),
      total_uncompressed_size: sum(({ expandedLength }) => expandedLength),
      total_compressed_size: sum(({ bytes }) => bytes.length),
      data_page_offset: BigInt(at),
      statistics: { null_count: sum(({ nulls }) => nulls), min_value: least, max_value: most },
    },
  };
}

export async function appender(layer: Layer, output: Output): Promise<Appender<Encoded>> {
  const { write } = output;
  const { schema, hasGeometry } = layer;
  const names = distinctNames([...namesOf(schema), ...(hasGeometry ? ['geometry', 'bbox'] : [])]);
  const [geometry, bbox] = names.slice(schema.length);
  const types = [
    ...schema.map(({ type }) => type),
    ...(hasGeometry ? [{ name: 'binary' as const }] : []),
  ];
  const flat = types.map((type, at): SchemaElement => ({
    name: names[at],
    repetition_type: 'OPTIONAL',
    ...elementOf(type),
  }));
  const sides = (hasGeometry ? SIDES : []).map((name): SchemaElement => ({
    name,
    repetition_type: 'REQUIRED',
    type: 'DOUBLE',
  }));
  const leaves = [...flat, ...sides];
  const crs = hasGeometry ? await projJsonOf(layer, output) : undefined;

  const groups: RowGroup[] = [];
  const geometryTypes = new Set<string>();
  let extent: Page['range'][] = [];
  let held: Encoded[] = [];
  let [rows, bytes, position] = [0, 0, MAGIC.length];
  await write(MAGIC);

  async function endGroup(): Promise<void> {
    if (rows === 0) return;
    const pages = leaves.map((_, leaf) => held.map((batch) => batch.pages[leaf]));
    const columns = leaves.map((element, leaf) => {
      const path = leaf < flat.length ? [element.name] : [bbox, element.name];
      const chunk = chunkOf(path, element, pages[leaf], rows, position);
      position += Number(chunk.meta_data!.total_compressed_size);
      return chunk;
    });
    extent = pages
      .slice(flat.length)
      .map((side, at) => rangeOf([extent[at], ...side.map(({ range }) => range)]));
    groups.push({ columns, num_rows: BigInt(rows), total_byte_size: BigInt(bytes) });
    [held, rows, bytes] = [[], 0, 0];
    await write(Buffer.concat(pages.flat().map((page) => page.bytes)));
  }

  function geoNote(): string {
    const box = extent.map((range, side) => range?.[side < 2 ? 0 : 1]);
    const column = {
      encoding: 'WKB',
      geometry_types: [...geometryTypes].sort(),
      crs,
      bbox: box.length > 0 && box.every(Number.isFinite) ? box : undefined,
      covering: { bbox: Object.fromEntries(SIDES.map((side) => [side, [bbox, side]])) },
    };
    return JSON.stringify({
      version: '1.1.0',
      primary_column: geometry,
      columns: { [geometry]: column },
    });
  }

  return {
    async append(batch) {
      if (batch.length === 0) return;
      held.push(batch);
      rows += batch.length;
      for (const { expandedLength } of batch.pages) bytes += expandedLength;
      for (const type of batch.types) geometryTypes.add(type);
      if (rows >= batchSize(GROUP_ROWS) || bytes >= GROUP_BYTES) await endGroup();
    },
    async end() {
      await endGroup();
      const box: SchemaElement = {
        name: bbox,
        repetition_type: 'OPTIONAL',
        num_children: SIDES.length,
      };
      const footer = new ByteWriter();
      writeMetadata(footer, {
        version: 1,
        created_by: 'orthant',
        schema: [
          { name: 'schema', num_children: names.length },
          ...flat,
          ...(hasGeometry ? [box, ...sides] : []),
        ],
        num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
        row_groups: groups,
        key_value_metadata: hasGeometry ? [{ key: 'geo', value: geoNote() }] : undefined,
        metadata_length: 0,
      });
      await write(Buffer.concat([footer.getBytes(), Buffer.from(MAGIC)]));
    },
  };
}
