// The one list of formats. A reader or a writer is loaded only when a file needs it.
import { extname } from 'node:path';
import type { Format } from './format.js';
import { CSV, TSV } from './formats/csv/format.js';
import { FLATGEOBUF } from './formats/flatgeobuf/format.js';
import { GEOPACKAGE } from './formats/geopackage/format.js';
import { GLTF } from './formats/gltf/format.js';
import { GPX } from './formats/gpx/format.js';
import { GEOJSON, JSON_RECORDS, NDJSON, TOPOJSON } from './formats/json/format.js';
import { KML } from './formats/kml/format.js';
import { LAS } from './formats/las/format.js';
import { OBJ } from './formats/obj/format.js';
import { PARQUET } from './formats/parquet/format.js';
import { PCD } from './formats/pcd/format.js';
import { PLY } from './formats/ply/format.js';
import { SHAPEFILE } from './formats/shapefile/format.js';
import { STL } from './formats/stl/format.js';
import { XLSX } from './formats/xlsx/format.js';
import { XYZ } from './formats/xyz/format.js';

/** Where two could claim a file, the earlier has it. Any text resembles CSV. */
export const FORMATS: readonly Format[] = [
  LAS,
  SHAPEFILE,
  GEOPACKAGE,
  PARQUET,
  FLATGEOBUF,
  GEOJSON,
  NDJSON,
  TOPOJSON,
  JSON_RECORDS,
  GLTF,
  PLY,
  PCD,
  STL,
  OBJ,
  GPX,
  KML,
  XLSX,
  XYZ,
  TSV,
  CSV,
];

export const READ_FORMATS = FORMATS.filter(({ reader }) => reader);
export const WRITTEN_FORMATS = FORMATS.filter(({ writer }) => writer);

export function formatNamed(name: string): Format {
  return FORMATS.find((format) => format.name === name)!;
}

/** The format that a path's extension stands for, with or without `.gz` after it. */
export function formatOfPath(path: string, among = FORMATS): Format | undefined {
  const extension = extname(path.replace(/\.gz$/i, '')).toLowerCase();
  return among.find(({ extensions }) => extensions.includes(extension));
}
