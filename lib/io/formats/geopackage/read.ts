// OGC GeoPackage: a table of features in an SQLite database.
import type { Database } from 'node-sqlite3-wasm';
import { declaredCrs } from '../../crs/index.js';
import { damaged, type OpenFile, pickLayer } from '../../open-file.js';
import type { Settings } from '../../options.js';
import type { Reading } from '../../format.js';
import { isTable, openDatabase } from './database.js';
import { featureTable } from './rows.js';

async function systemOf(database: Database, id: number): Promise<string | undefined> {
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
  if (id === 0 || id === -1 || /^undefined/i.test(name)) return undefined;
  const spelled = [newer, definition].find((text) => text?.includes('['));
  if (!/^(EPSG|ESRI)$/i.test(organization)) return spelled ?? (name || `srs_id ${id}`);
  const coded = `${organization}:${code}`;
  // The code may be newer than our registry, or one of the writer's own.
  return spelled && (await declaredCrs(coded)).kind === 'other' ? spelled : coded;
}

async function openLayer(file: OpenFile, settings: Settings): Promise<Reading> {
  const { source } = file;
  const database = await openDatabase(file);
  if (!isTable(database, 'gpkg_contents'))
    throw source.error(
      'this is an SQLite database, such as SpatiaLite or MBTiles, but not a GeoPackage; convert it with `ogr2ogr out.gpkg FILE` (GDAL)',
    );
  const layers = (
    isTable(database, 'gpkg_geometry_columns') && isTable(database, 'gpkg_spatial_ref_sys')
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
  if (!isTable(database, layer.table_name))
    throw source.error(
      `the layer ${JSON.stringify(layer.table_name)} is a view, or is missing; make it a table with \`ogr2ogr out.gpkg FILE LAYER\` (GDAL)`,
    );
  const crs = await systemOf(database, layer.srs_id);
  return { ...featureTable(database, layer.table_name, layer.column_name, file), crs };
}

export function open(file: OpenFile, settings: Settings): Promise<Reading> {
  return openLayer(file, settings).catch((error: unknown) => {
    throw damaged(file.source, 'GeoPackage', error);
  });
}
