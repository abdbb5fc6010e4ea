// OGC GeoPackage: a table of features in an SQLite database.
import { copyFile, chmod, stat, symlink } from 'node:fs/promises';
import { resolve } from 'node:path';
import sqlite, { type Database } from 'node-sqlite3-wasm';
import { spool, temporaryPath } from '../../bytes/stored.js';
import type { Feature, Geometry } from '../../geojson-types.js';
import { checkHeap, POSITION_BYTES } from '../../heap.js';
import { CHUNK_BYTES, MAX_LINE_BYTES } from '../../limits.js';
import { type OpenFile, pickLayer } from '../../open-file.js';
import type { Settings } from '../../options.js';
import { bytesOf, type Source } from '../../bytes/source.js';
import { Batcher, feature, propertiesOf, type RawFeatures } from '../../feature-batch.js';
import { parseWkb } from '../../geometry/wkb.js';

/** The header's bytes that say whether there is a write-ahead log. */
const JOURNAL_MODE_AT = 18;
const WRITE_AHEAD = 2;
/** The doubles in a geometry's envelope, by the code in its flags. */
const ENVELOPES = [0, 4, 6, 6, 8];
const EMPTY_FLAG = 0x10;

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/**
 * SQLite leaves a lock beside what it opens, so it gets a link in a folder of our own. It reads a
 * write-ahead log only if it may write, so then it gets a copy.
 */
async function openDatabase(file: OpenFile): Promise<Database> {
  const { source, resources } = file;
  const header = await source.peek(100);
  if (header.toString('latin1', 0, 15) !== 'SQLite format 3')
    throw source.error('this is not a GeoPackage');
  const logged = header[JOURNAL_MODE_AT] === WRITE_AHEAD;
  const path = source.path ? await temporaryPath(resources) : await spool(file);
  if (source.path) {
    const original = resolve(source.path);
    const copy = async (suffix = ''): Promise<void> => {
      await copyFile(original + suffix, path + suffix);
      await chmod(path + suffix, 0o600);
    };
    await (logged ? copy() : symlink(original, path).catch(() => copy()));
    if (logged && (await stat(`${original}-wal`).catch(() => undefined))) await copy('-wal');
  }
  const database = new sqlite.Database(path, { readOnly: !logged, fileMustExist: true });
  resources.defer(() => database.close());
  database.exec('pragma locking_mode = exclusive; pragma trusted_schema = off');
  return database;
}

function geometryOf(blob: unknown, source: Source): Geometry | null {
  if (!ArrayBuffer.isView(blob)) return null;
  const bytes = bytesOf(blob);
  if (bytes.length > MAX_LINE_BYTES)
    throw source.error(`a feature is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
  if (bytes.length > CHUNK_BYTES) checkHeap(source, (bytes.length / 16) * POSITION_BYTES);
  const envelope = ENVELOPES.at((bytes[3] >> 1) & 7);
  if (bytes.toString('latin1', 0, 2) !== 'GP' || envelope === undefined)
    throw new RangeError('a geometry has no header');
  return bytes[3] & EMPTY_FLAG ? null : parseWkb(bytes.subarray(8 + 8 * envelope)).geometry;
}

function systemsOf(database: Database, id: number): string[] {
  const row = database.get('select * from gpkg_spatial_ref_sys where srs_id = ?', id) as Partial<
    Record<string, string>
  > | null;
  const {
    definition,
    definition_12_063: newer,
    organization = '',
    organization_coordsys_id: code,
    srs_name: name = '',
  } = row ?? {};
  if (id === 0 || id === -1 || /^undefined/i.test(name)) return [];
  if (/^(EPSG|ESRI)$/i.test(organization)) return [`${organization}:${code}`];
  return [[definition, newer].find((text) => text?.includes('[')) ?? (name || `srs_id ${id}`)];
}

export async function* readGeoPackage(
  file: OpenFile,
  settings: Settings,
): AsyncGenerator<RawFeatures, void> {
  const { source, resources } = file;
  const database = await openDatabase(file);
  const isTable = (name: string): boolean =>
    database.get(
      "select 1 from sqlite_master where type = 'table' and name = ? collate nocase",
      name,
    ) !== null;
  if (!isTable('gpkg_contents'))
    throw source.error(
      'this is an SQLite database, such as SpatiaLite or MBTiles, but not a GeoPackage; convert it with `ogr2ogr out.gpkg FILE` (GDAL)',
    );
  const layers = (
    isTable('gpkg_geometry_columns') && isTable('gpkg_spatial_ref_sys')
      ? database.all(
          'select table_name, column_name, srs_id from gpkg_geometry_columns order by rowid',
        )
      : []
  ) as { table_name: string; column_name: string; srs_id: number }[];
  if (layers.length === 0)
    throw source.error(
      'it has no layer of features; a raster converts with `gdal_translate -of XYZ FILE out.xyz`, and a plain table with `ogr2ogr out.csv FILE` (GDAL)',
    );
  const layer =
    layers[
      pickLayer(
        file,
        layers.map(({ table_name }) => table_name),
        settings,
      )
    ];
  // A view is a program, which may never end.
  if (!isTable(layer.table_name))
    throw source.error(
      `the layer ${JSON.stringify(layer.table_name)} is a view, or is missing; make it a table with \`ogr2ogr out.gpkg FILE LAYER\` (GDAL)`,
    );
  yield { features: [], systems: systemsOf(database, layer.srs_id) };

  const all = database.all(`pragma table_info(${quoted(layer.table_name)})`) as {
    name: string;
    type: string;
    pk: number;
  }[];
  const key = all.find(({ pk }) => pk > 0);
  const columns = all.filter(
    (column) => column !== key && column.name.toLowerCase() !== layer.column_name.toLowerCase(),
  );
  const names = columns.map(({ name }) => name);
  const flags = columns.map(({ type }) => type.toUpperCase() === 'BOOLEAN');
  const selected = [layer.column_name, key?.name ?? 'rowid', ...names].map(
    (name, at) => `t.${quoted(name)} as c${at}`,
  );
  const keys = names.map((_, column) => `c${column + 2}`);
  const statement = database.prepare(
    `select ${selected.join()} from ${quoted(layer.table_name)} as t`,
  );
  resources.defer(() => {
    try {
      statement.finalize();
    } catch {
      // It repeats the error of the last step, which has been thrown already.
    }
  });

  const batch = new Batcher<Feature>();
  for (const row of statement.iterate() as Iterable<Record<string, unknown>>) {
    let bytes = ArrayBuffer.isView(row.c0) ? row.c0.byteLength : 0;
    const properties = propertiesOf(names, (column) => {
      const cell = row[keys[column]];
      const value = ArrayBuffer.isView(cell) ? bytesOf(cell).toString('hex') : cell;
      bytes += typeof value === 'string' ? value.length : 8;
      return flags[column] && typeof value === 'number' ? value !== 0 : value;
    });
    const made = {
      ...feature(geometryOf(row.c0, source), properties),
      ...(key && { id: row.c1 as number }),
    };
    if (batch.add(made, bytes)) yield { features: batch.take() };
  }
  yield { features: batch.take() };
}
