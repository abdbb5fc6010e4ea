import {
  checkCallback,
  checkChoice,
  checkFlag,
  checkOptions,
  checkWhole,
} from '../core/base/checks.js';
import { outOfRange, typeError, wrongType } from '../core/base/errors.js';
import type { Crs } from './crs/crs.js';

/** A path (`-` is standard input), a `file:` URL, the bytes of a file, or a stream of them. */
export type Input = string | URL | Uint8Array | AsyncIterable<Uint8Array>;

/** The file formats. `csv` is any delimited text, `xyz` is text whose columns start x, y, z, and `json` is records or Esri JSON. */
export type FileFormat =
  | 'csv'
  | 'xyz'
  | 'geojson'
  | 'ndjson'
  | 'ply'
  | 'pcd'
  | 'las'
  | 'obj'
  | 'stl'
  | 'topojson'
  | 'json'
  | 'shapefile'
  | 'geopackage'
  | 'parquet'
  | 'flatgeobuf'
  | 'gpx'
  | 'kml'
  | 'xlsx'
  | 'gltf';

/** Options of every reader. */
export interface ReadOptions {
  /** Default: told from the content, then from the name. */
  format?: FileFormat;
  /** The encoding of text, such as `windows-1250`. Default: detected. */
  encoding?: string;
  /** Makes a row without usable coordinates an error. */
  strict?: boolean;
  /** Picks a layer, a sheet or a file of an archive: its name, or its number from 1. */
  layer?: string | number;
  /** What a gzipped file, an archive or a workbook may expand to. Default: 256 GiB. */
  maxDecompressedBytes?: number;
  /** Hears of anything that was assumed, such as a code page. Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

/** Options of `readFeatures`. */
export interface FeatureOptions extends ReadOptions {
  /** `true` asks for longitude and latitude; `false`, for plane coordinates as they are written. */
  geographic?: boolean;
  /** The file's coordinate system, in place of any that it declares: a code such as `EPSG:25831`, WKT, PROJJSON or a PROJ string. */
  crs?: string;
  /** Skips rows whose degrees are off the globe, which are otherwise an error. */
  skipOutOfRange?: boolean;
  /** The column of a table that holds WKT or WKB: its name, or its number from 1. Default: detected. */
  geometryColumn?: string | number;
}

/** Options of `readPoints`. A column is given by its name, or by its number from 1. */
export interface PointOptions extends FeatureOptions {
  /** The column of x. */
  x?: string | number;
  /** The column of y. */
  y?: string | number;
  /** The column of z. With `x` and `y` but no `z`, the points are 2-D. */
  z?: string | number;
  /** The column of longitude. */
  lonColumn?: string | number;
  /** The column of latitude. */
  latColumn?: string | number;
  /** The character between cells; a space means any run of blanks. Default: detected. */
  delimiter?: string;
  /** The decimal mark, which settles whether `1,234` is above a thousand. Default: detected. */
  decimal?: '.' | ',';
  /** Whether the text has a header. Default: detected. */
  header?: boolean;
  /** `false` saves memory by keeping only the coordinates. */
  fields?: boolean;
}

/** @internal Options, and what the command line knows besides. */
export interface Settings extends PointOptions {
  /** What to call the input in messages. */
  name?: string;
  /** How the caller sets an option, for messages. */
  optionName?: (option: keyof PointOptions, value?: string | boolean) => string;
  /** What a row holds: a point, a point and a radius, or an origin and a direction. */
  shape?: 'points' | 'spheres' | 'rays';
  /** The column of a sphere's radius. */
  radiusColumn?: string;
  /** What the other side of the search is, which settles what the file leaves open. */
  partner?: {
    geographic: boolean;
    dimensions?: number;
    float32?: boolean;
    crs?: Crs;
    /** Whether it only helps to pick columns, and says nothing of what they mean. */
    tentative?: boolean;
  };
  /** Whether a table that has both a geometry column and coordinates is read by the former. */
  prefersGeometry?: boolean;
  /** Whether coordinates stay in the file's own system, unless `geographic` is set. */
  keepsSystem?: boolean;
  /** Whether a track is wanted as the points that were recorded, and not as a line. */
  wantsPoints?: boolean;
  /** The box that will be asked for, if any, so that nothing outside it is read to learn of the file. */
  box?: Box;
  /** Whether what meets what is decided in the file's own plane, so that a bent edge does no harm. */
  decidesInPlane?: boolean;
  /** Hears of each temporary folder as soon as it exists. */
  onTemporary?: (path: string) => void;
  /** Hears how far the raw input has been read. */
  onProgress?: (bytes: number, total: number | undefined) => void;
}

/** @internal */
export function optionName(
  settings: Settings,
  option: keyof PointOptions,
  value?: string | boolean,
): string {
  if (settings.optionName) return settings.optionName(option, value);
  return value === undefined ? `the ${option} option` : `{ ${option}: ${JSON.stringify(value)} }`;
}

/** @internal */
export function warn({ onWarning }: Settings, message: string): void {
  if (onWarning) onWarning(message);
  else process.emitWarning(message, 'OrthantWarning');
}

const COLUMN_OPTIONS = ['x', 'y', 'z', 'lonColumn', 'latColumn'] as const;
const FLAGS = ['strict', 'geographic', 'header', 'skipOutOfRange', 'fields'] as const;

/** @internal */
export const READ_OPTIONS = [
  'format',
  'layer',
  'encoding',
  'strict',
  'maxDecompressedBytes',
  'onWarning',
];
/** @internal */
export const FEATURE_OPTIONS = [
  ...READ_OPTIONS,
  'geographic',
  'crs',
  'skipOutOfRange',
  'geometryColumn',
];
/** @internal */
export const POINT_OPTIONS = [
  ...FEATURE_OPTIONS,
  ...COLUMN_OPTIONS,
  'delimiter',
  'decimal',
  'header',
  'fields',
];

/** @internal */
export function settingsFrom(options: PointOptions | undefined, known: string[]): Settings {
  checkOptions(options, known);
  const settings = { ...options };
  const { decimal, onWarning, maxDecompressedBytes } = settings;
  for (const flag of FLAGS) checkFlag(settings[flag], flag, false);
  if (decimal !== undefined) checkChoice(decimal, 'decimal', ['.', ',']);
  for (const option of ['encoding', 'crs'] as const) {
    if (settings[option] !== undefined && typeof settings[option] !== 'string')
      throw wrongType(option, 'a string', settings[option]);
  }
  checkCallback(onWarning, 'onWarning');
  if (maxDecompressedBytes !== undefined)
    checkWhole(maxDecompressedBytes, 'maxDecompressedBytes', 0, Infinity);
  for (const option of [...COLUMN_OPTIONS, 'geometryColumn', 'layer'] as const) {
    if (settings[option] !== undefined && typeof settings[option] !== 'string')
      checkWhole(settings[option], option, 1, Infinity);
  }
  checkAgreement(settings);
  return settings;
}

/** @internal Refuses options that contradict or need one another. */
export function checkAgreement(settings: Settings): void {
  const { x, y, z, lonColumn, latColumn, geographic, delimiter, partner } = settings;
  if (delimiter !== undefined && !(typeof delimiter === 'string' && /^[\t !#-~]$/.test(delimiter)))
    throw outOfRange(
      optionName(settings, 'delimiter'),
      'one ASCII character, not a quote',
      delimiter,
    );
  const plane = (x ?? y) !== undefined;
  const globe = (lonColumn ?? latColumn) !== undefined;
  // Degrees that are projected into the plane of the data may have heights.
  const projected = partner?.geographic === false && partner.crs !== undefined;
  const cartesian = !projected && (z !== undefined || geographic === false);
  if ((globe && (plane || cartesian)) || (geographic === true && z !== undefined)) {
    const [degrees, axis] = [optionName(settings, 'lonColumn'), optionName(settings, 'x')];
    throw typeError(
      'ERR_UNSUPPORTED',
      `coordinates are geographic (${degrees}) or Cartesian (${axis}), not both`,
    );
  }
}

/** @internal West, south, east and north. */
export type Box = [number, number, number, number];
