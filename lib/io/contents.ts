// Opens the formats of features and of typed tables. Each reader is loaded only when a file needs it.
import { picksColumns } from './axes.js';
import { damaged, guarded, type OpenFile } from './open-file.js';
import { type Settings, optionName } from './options.js';
import { type Contents, propertiesOf, type RawFeatures, type Rows } from './feature-batch.js';

/** The formats that hold nothing but features, by what messages call them. */
const TITLES: Partial<Record<OpenFile['format'], string>> = {
  shapefile: 'Shapefile',
  geopackage: 'GeoPackage',
  flatgeobuf: 'FlatGeobuf file',
  gpx: 'GPX file',
  kml: 'KML file',
};

export const isAlwaysFeatures = ({ format }: OpenFile): boolean => format in TITLES;

/** A sheet arrives as CSV, whatever the options say of text. */
export const textSettings = ({ format }: OpenFile, settings: Settings): Settings =>
  format === 'xlsx' ? { ...settings, delimiter: ',' } : settings;

async function featureReader(
  file: OpenFile,
  settings: Settings,
  pointsOnly: boolean,
): Promise<AsyncIterable<RawFeatures>> {
  switch (file.format) {
    case 'shapefile':
      return (await import('./formats/shapefile/read.js')).readShapefile(file, settings);
    case 'geopackage':
      return (await import('./formats/geopackage/read.js')).readGeoPackage(file, settings);
    case 'flatgeobuf':
      return (await import('./formats/flatgeobuf/read.js')).readFlatGeobuf(file);
    case 'gpx':
      return (await import('./formats/gpx/read.js')).readGpx(file, settings, pointsOnly);
    default:
      return (await import('./formats/kml/read.js')).readKml(file, settings);
  }
}

async function openGeometryColumn(
  file: OpenFile,
  settings: Settings,
): Promise<Contents | undefined> {
  const { geometryColumnOf, geometryRows } = await import('./formats/csv/geometry-column.js');
  if (!(await geometryColumnOf(file.source, settings))) return undefined;
  const { featuresOfRows } = await import('./typed-table.js');
  const { columns, geometry, batches } = await geometryRows(file.source, settings);
  async function* named(): AsyncGenerator<Rows, void> {
    for await (const { rows, lines } of batches)
      yield {
        rows: rows.map((cells) => propertiesOf(columns, (column) => cells[column] ?? '')),
        lines,
      };
  }
  return { kind: 'features', batches: featuresOfRows(named(), columns[geometry], file.source) };
}

async function open(
  file: OpenFile,
  settings: Settings,
  pointsOnly: boolean,
): Promise<Contents | undefined> {
  const { source, format } = file;
  const title = TITLES[format];
  if (title)
    return {
      kind: 'features',
      batches: guarded(source, title, await featureReader(file, settings, pointsOnly)),
    };
  switch (format) {
    case 'geojson':
    case 'ndjson':
    case 'topojson':
    case 'json':
      return (await import('./formats/json/read.js')).openJson(file, settings);
    case 'parquet': {
      const { openParquet, PARQUET } = await import('./formats/parquet/read.js');
      return openParquet(file, settings).catch((error: unknown) => {
        throw damaged(source, PARQUET, error);
      });
    }
    case 'csv':
    case 'xlsx':
      return openGeometryColumn(file, textSettings(file, settings));
    default:
      return undefined;
  }
}

/** Telling what a file holds may consume its start, so it is told once. */
const opened = new WeakMap<OpenFile, Promise<Contents | undefined>>();

/** `undefined` for a cloud, a mesh, or delimited text without a geometry column. */
export async function contentsOf(
  file: OpenFile,
  settings: Settings,
  pointsOnly = false,
): Promise<Contents | undefined> {
  if (!opened.has(file)) opened.set(file, open(file, settings, pointsOnly));
  const contents = await opened.get(file);
  if (contents?.kind === 'features' && (picksColumns(settings) || settings.z !== undefined))
    throw file.source.error(
      `${TITLES[file.format] ? `a ${TITLES[file.format]}` : 'GeoJSON, like any file of geometries,'} has no columns of coordinates to pick; if it is projected, use ${optionName(settings, 'crs')} or ${optionName(settings, 'geographic', false)}`,
    );
  const hasColumns = ['csv', 'xlsx', 'parquet', 'json'].includes(file.format);
  if (settings.geometryColumn !== undefined && !(hasColumns && contents?.kind === 'features'))
    throw file.source.error(
      `there is no column "${settings.geometryColumn}" for ${optionName(settings, 'geometryColumn')}`,
    );
  return contents;
}
