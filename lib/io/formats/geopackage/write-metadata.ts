// The tables that every GeoPackage 1.3 has.
import type { Database } from 'node-sqlite3-wasm';
import { codeOf, type Crs, definitionOf, WGS84 } from '../../crs/index.js';

const APPLICATION_ID = 0x47504b47;
const VERSION = 10300;
const UNDEFINED_PLANE = -1;
/** The id of a system that has no code of EPSG. */
const OWN_SYSTEM = 100_000;

export function createMetadata(database: Database): void {
  database.exec(`
    PRAGMA application_id = ${APPLICATION_ID};
    PRAGMA user_version = ${VERSION};
    CREATE TABLE gpkg_spatial_ref_sys (
      srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
      organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
    CREATE TABLE gpkg_contents (
      table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
      description TEXT DEFAULT '',
      last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
      min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
      srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
    CREATE TABLE gpkg_geometry_columns (
      table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
      column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
      srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
      z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
    CREATE TABLE gpkg_extensions (
      table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL,
      scope TEXT NOT NULL, UNIQUE (table_name, column_name, extension_name));
    INSERT INTO gpkg_spatial_ref_sys VALUES
      ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
      ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL)`);
}

/** A code stands for the plane alone, so a system with heights has none. */
function numericCode(crs: Crs): { authority: string; code: number } | undefined {
  const { authority = '', code = '' } = codeOf(crs) ?? {};
  return /^\d+$/.test(code) && !crs.vertical ? { authority, code: Number(code) } : undefined;
}

export function systemIdOf(crs: Crs | undefined): number {
  if (!crs) return UNDEFINED_PLANE;
  const registered = numericCode(crs);
  return registered?.authority === 'EPSG' ? registered.code : OWN_SYSTEM;
}

/** Adds WGS 84, which the standard requires, and the layer's own system. */
export async function addSystems(database: Database, own: Crs | undefined): Promise<void> {
  for (const crs of own ? [WGS84, own] : [WGS84]) {
    const id = systemIdOf(crs);
    const { authority = 'NONE', code = id } = numericCode(crs) ?? {};
    const wkt1 = await definitionOf(crs, 'wkt1');
    database.run('insert or ignore into gpkg_spatial_ref_sys values (?, ?, ?, ?, ?, null)', [
      ...[crs.title, id, authority, code],
      wkt1 ?? 'undefined',
    ]);
    const wkt2 = wkt1 === undefined ? await definitionOf(crs, 'wkt2') : undefined;
    if (wkt2 === undefined) continue;
    database.exec(`
      ALTER TABLE gpkg_spatial_ref_sys ADD definition_12_063 TEXT NOT NULL DEFAULT 'undefined';
      INSERT INTO gpkg_extensions VALUES ('gpkg_spatial_ref_sys', 'definition_12_063', 'gpkg_crs_wkt',
        'http://www.geopackage.org/spec120/#extension_crs_wkt', 'read-write')`);
    database.run('update gpkg_spatial_ref_sys set definition_12_063 = ? where srs_id = ?', [
      wkt2,
      id,
    ]);
  }
}
