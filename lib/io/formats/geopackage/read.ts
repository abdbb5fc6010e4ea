// OGC GeoPackage: a table of features in an SQLite database.
import { copyFile, chmod, stat, symlink } from 'node:fs/promises';
import { resolve } from 'node:path';
import sqlite, { type Database } from 'node-sqlite3-wasm';
import { spool, temporaryPath } from '../../bytes/stored.js';
import { damaged, type OpenFile, pickLayer } from '../../open-file.js';
import type { Settings } from '../../options.js';
import type { Reading } from '../../format.js';
import { featureTable } from './rows.js';

/** The header's bytes that say whether there is a write-ahead log. */
const JOURNAL_MODE_AT = 18;
const WRITE_AHEAD = 2;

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

async function openLayer(file: OpenFile, settings: Settings): Promise<Reading> {
  const { source } = file;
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
  const [crs] = systemsOf(database, layer.srs_id);
  return { ...featureTable(database, layer.table_name, layer.column_name, file), crs };
}

export function open(file: OpenFile, settings: Settings): Promise<Reading> {
  return openLayer(file, settings).catch((error: unknown) => {
    throw damaged(file.source, 'GeoPackage', error);
  });
}
