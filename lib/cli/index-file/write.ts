// What `orthant build` writes; see docs/format/index-file.md.
import { batchSize } from '../../core/backend/batch-size.js';
import { isFloat32 } from '../../core/base/arrays.js';
import type { GeometryArray } from '../../geometry/array/index.js';
import type { Write } from '../../io/bytes/atomic-file.js';
import { INDEX_FILE_MAGIC } from '../../io/open.js';
import { recordLayoutOf, recordsOf } from '../../io/packed-rows.js';
import type { Dataset, IndexType } from '../../pipeline/dataset.js';
import { sequence } from '../../pipeline/places.js';
import { jsonText } from '../../table/exact-json.js';
import { type Batch, type Column, compact } from '../../table/index.js';
import { type Manifest, VERSION } from './manifest.js';
import { writeSection } from './sections.js';

const PAGE_ROWS = 2 ** 16;
const NONE = new Uint32Array(0);

function pagesOf(length: number): Uint32Array[] {
  const [rows, size] = [sequence(length), batchSize(PAGE_ROWS)];
  return Array.from({ length: Math.ceil(length / size) }, (_, page) =>
    rows.subarray(page * size, (page + 1) * size),
  );
}

function sectionsOfColumn(column: Column): ArrayBufferView[] {
  if (column.kind === 'json')
    return [
      Buffer.from(jsonText(column.values.map((value) => (value === undefined ? [] : [value])))),
    ];
  if (column.kind === 'fixed') return [column.valid ?? NONE, column.values];
  const { valid = NONE, starts, ends, bytes } = compact(column) as typeof column;
  return [valid, starts, ends, bytes];
}

/** The records of a cloud stay as they are, since they are smaller than their columns. */
function rowSections(table: Batch, pages: Uint32Array[]): [Manifest['layout'], ArrayBufferView[]] {
  const records = recordLayoutOf(table);
  if (records?.fields.length === table.schema.length)
    return [records, pages.flatMap((rows) => [NONE, recordsOf(table, rows, records.stride)])];
  const encoded = pages.map((rows) => {
    const columns = table.columns(undefined, rows);
    return { types: columns.map(({ type }) => type), sections: columns.flatMap(sectionsOfColumn) };
  });
  const types = table.schema.map(({ type }) => type);
  return [
    { kind: 'columns', types, pageTypes: encoded.map((page) => page.types) },
    encoded.flatMap(({ sections }) => sections),
  ];
}

function geometrySections(geometry: GeometryArray | undefined): ArrayBufferView[] {
  return pagesOf(geometry?.length ?? 0).flatMap((rows) => {
    const { offsets, bytes } = geometry!.slice(rows[0], rows[0] + rows.length).toWkb();
    return [offsets, bytes];
  });
}

export async function writeIndexFile(
  write: Write,
  data: Dataset,
  index: IndexType,
  block: Uint8Array,
): Promise<void> {
  const { summary, points, rowNumbers, triangles, table, frame, crs, fileRows, kept, shapes } =
    data;
  const pages = pagesOf(table.length);
  const [layout, rows] = rowSections(table, pages);
  const [searched, written] = [shapes?.geometry, data.written].map(geometrySections);
  const manifest: Manifest = {
    index,
    summary,
    precision: isFloat32(points) ? 'float32' : 'float64',
    layout,
    pages: pages.map(({ length }) => length),
    frame,
    crs: data.written || !data.geographic || crs?.kind === 'geographic' ? crs : undefined,
    fileRows: fileRows && true,
    kept: kept && true,
    shapes: shapes && {
      areas: shapes.areas,
      onlyAreas: shapes.onlyAreas,
      antimeridian: shapes.antimeridian,
      sections: searched.length,
    },
    written: data.written && { sections: written.length },
  };
  const start = Buffer.alloc(16);
  start.write(INDEX_FILE_MAGIC, 'latin1');
  start.writeUInt32LE(VERSION, 8);
  await write(start);
  const head = [
    Buffer.from(JSON.stringify(manifest)),
    block,
    points,
    rowNumbers,
    triangles ?? NONE,
  ];
  for (const section of [...head, ...rows, fileRows, kept, ...searched, ...written])
    if (section) await writeSection(write, section);
}
