// Tells a format by its signature, then by its extension, then by its content.
import { isAscii, isUtf8 } from 'node:buffer';
import { extname } from 'node:path';
import { foreignFile, xmlRoot } from './foreign.js';
import type { OpenFile } from './open-file.js';
import type { FileFormat, Settings } from './options.js';
import type { Source } from './bytes/source.js';
import { decodeDeclared } from './text/encoding.js';

/** Starts a file that `orthant build` wrote. */
export const INDEX_FILE_MAGIC = '\x89ORTHANT';
const SNIFFED_BYTES = 65_536;

const EXTENSIONS: Partial<Record<string, FileFormat>> = {
  '.csv': 'csv',
  '.tsv': 'csv',
  '.xyz': 'xyz',
  '.pts': 'xyz',
  '.geojson': 'geojson',
  '.json': 'geojson',
  '.ndjson': 'ndjson',
  '.jsonl': 'ndjson',
  '.geojsonl': 'ndjson',
  '.ply': 'ply',
  '.pcd': 'pcd',
  '.las': 'las',
  '.laz': 'las',
  '.obj': 'obj',
  '.stl': 'stl',
  '.topojson': 'topojson',
  '.shp': 'shapefile',
  '.gpkg': 'geopackage',
  '.parquet': 'parquet',
  '.geoparquet': 'parquet',
  '.fgb': 'flatgeobuf',
  '.gpx': 'gpx',
  '.kml': 'kml',
  '.xlsx': 'xlsx',
  '.xlsm': 'xlsx',
  '.gltf': 'gltf',
  '.glb': 'gltf',
};

/* eslint-disable no-control-regex -- signatures are bytes */
const SIGNATURES: [RegExp, FileFormat][] = [
  [/^\0\0\x27\x0a[^]{24}\xe8\x03\0\0/, 'shapefile'],
  [/^SQLite format 3\0/, 'geopackage'],
  [/^PAR[1E][\x15\0-\x08]/, 'parquet'],
  [/^fgb[\0-\x08]fgb/, 'flatgeobuf'],
  [/^glTF[\x01\x02]\0\0\0/, 'gltf'],
];
/* eslint-enable no-control-regex */

/** Their readers say what is wrong with a file that has the name but not the signature. */
const BINARY_FORMATS = ['stl', 'las', 'ply', 'pcd', ...SIGNATURES.map(([, format]) => format)];

export function formatByName(fileName: string): FileFormat | undefined {
  return EXTENSIONS[extname(fileName.replace(/\.gz$/i, '')).toLowerCase()];
}

/** Binary STL has no signature, and its header may even start with "solid". */
function isBinaryStl(head: Buffer, size: number | undefined): boolean {
  if (head.length < 84) return false;
  const count = head.readUInt32LE(80);
  if (size === 84 + 50 * count) return true;
  // Some writers leave the count too low, or at zero.
  if (size !== undefined && (size < 84 + 50 * count || (size - 84) % 50 !== 0)) return false;
  if (head.length < 134) return head.length === 84 && count === 0;
  const normal = Math.hypot(...[84, 88, 92].map((at) => head.readFloatLE(at)));
  const zeros = head.subarray(80, 134).includes(0);
  const blank = head.subarray(84, 134).every((byte) => byte === 0);
  return zeros && (count > 0 || !blank) && (normal === 0 || Math.abs(normal - 1) < 0.01);
}

/** Formats that a signature identifies, whatever the file is called. */
function signedFormat(text: string): OpenFile['format'] | undefined {
  if (text.startsWith(INDEX_FILE_MAGIC)) return 'index';
  if (text.startsWith('LASF') && text.includes('\0')) return 'las';
  const binary = SIGNATURES.find(([pattern]) => pattern.test(text));
  if (binary) return binary[1];
  if (/^ply[ \t]*[\r\n]/i.test(text)) return 'ply';
  const pcd = /^(FIELDS|COLUMNS) /m.test(text) && /^DATA (ascii|binary)/m.test(text);
  return pcd ? 'pcd' : undefined;
}

function textFormat(text: string): FileFormat {
  // eslint-disable-next-line no-control-regex -- RFC 8142 starts each feature with this character
  if (/^[\s\x1e]*(\{\s*["}]|\[\s*[{\]])/.test(text)) return 'geojson';
  if (/^\s*solid/i.test(text) && /^[ \t]*(facet\b|endsolid)/im.test(text)) return 'stl';
  return /^v[ \t]+[-+.\d]/m.test(text) ? 'obj' : 'csv';
}

/** Formats that are written in XML or JSON, and say so near their start. */
function markupFormat(text: string): FileFormat | undefined {
  const root = xmlRoot(text);
  if (root !== undefined)
    return root === 'gpx'
      ? 'gpx'
      : /^(kml|Document|Folder|Placemark)$/.test(root)
        ? 'kml'
        : undefined;
  if (!/^\s*\{/.test(text) || /"type"\s*:\s*"Feature/.test(text)) return undefined;
  if (/"type"\s*:\s*"Topology"/.test(text)) return 'topojson';
  return /"asset"\s*:\s*\{/.test(text) && /"(accessors|scenes|meshes)"\s*:\s*\[/.test(text)
    ? 'gltf'
    : undefined;
}

/** The code page that XML declares, unless its bytes show that it has been saved again as UTF-8. */
function xmlEncoding(head: Buffer): string | undefined {
  const name =
    /^\s*<\?xml[^>]*encoding\s*=\s*["']((?:iso|windows|cp|gb|big5|shift|euc|koi)[\w-]*)/i.exec(
      head.toString('latin1', 0, 200),
    )?.[1];
  const whole = head.subarray(0, head.lastIndexOf('>'));
  return isAscii(whole) || !isUtf8(whole) ? name : undefined;
}

export async function identify(
  raw: Source,
  fileName: string,
  settings: Settings,
): Promise<Pick<OpenFile, 'source' | 'format'>> {
  const named = settings.format ?? formatByName(fileName);
  const head = await raw.peek(SNIFFED_BYTES);
  const signed = signedFormat(head.toString('latin1'));
  if (signed && !/\.shx$/i.test(fileName))
    return { source: raw, format: signed === 'index' ? signed : (settings.format ?? signed) };
  const refuseForeign = (text: string): void => {
    const refusal = settings.format === undefined && foreignFile(text, fileName);
    if (refusal) throw raw.error(refusal);
  };
  // Binary signatures come before STL, which has none, and before any decoding.
  if (named !== 'stl' && head.includes(0)) refuseForeign(head.toString('latin1'));
  if ((named ?? 'stl') === 'stl' && isBinaryStl(head, raw.size))
    return { source: raw, format: 'stl' };

  const source = await decodeDeclared(raw, {
    ...settings,
    encoding: settings.encoding ?? xmlEncoding(head),
  });
  const text = (await source.peek(SNIFFED_BYTES)).toString('latin1');
  const evident = settings.format ?? signedFormat(text) ?? markupFormat(text);
  if (evident === undefined) refuseForeign(text);
  const format = evident ?? (named === 'xlsx' ? undefined : named) ?? textFormat(text);
  if (text.includes('\0') && !BINARY_FORMATS.includes(format))
    throw source.error(
      'it has zero bytes, so is neither text nor a whole file of a binary format that Orthant knows',
    );
  return { source, format };
}
