import { extname } from 'node:path';
import { MAX_DECOMPRESSED_BYTES, CHUNK_BYTES } from './limits.js';
import type { Input, FileFormat, Settings } from './options.js';
import { Source } from './source.js';
import { decodeDeclared } from './text/encoding.js';

/** An input whose compression and encoding are undone, and whose format is known. */
export interface OpenFile {
  source: Source;
  format: FileFormat | 'index';
}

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
};

async function* gunzipped(source: Source, limit: number): AsyncGenerator<Buffer, void> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([
    import('node:zlib'),
    import('node:stream'),
  ]);
  // An error in either stage reaches the loop, which is why the callback has nothing to do.
  const stream = pipeline(source.chunks(), createGunzip({ chunkSize: CHUNK_BYTES / 4 }), () => {});
  let length = 0;
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      length += chunk.length;
      if (length > limit) throw source.error(`it expands to more than the limit of ${limit} bytes`);
      yield chunk;
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') ? source.error(`the gzip data is damaged: ${message}`) : error;
  }
}

async function* watched(
  source: Source,
  report: NonNullable<Settings['onProgress']>,
): AsyncGenerator<Buffer> {
  for await (const chunk of source.chunks()) {
    report(source.position, source.size);
    yield chunk;
  }
}

/** Binary STL has no signature, and its header may even start with "solid". */
function isBinaryStl(head: Buffer, size: number | undefined): boolean {
  if (head.length < 84) return false;
  const count = head.readUInt32LE(80);
  if (size !== undefined) return size === 84 + 50 * count;
  if (head.length < 134) return head.length === 84 && count === 0;
  const normal = Math.hypot(...[84, 88, 92].map((at) => head.readFloatLE(at)));
  const zeros = head.subarray(80, 134).includes(0);
  return zeros && count > 0 && (normal === 0 || Math.abs(normal - 1) < 0.01);
}

/** Formats that a signature identifies, whatever the file is called. */
function signedFormat(text: string): OpenFile['format'] | undefined {
  if (text.startsWith(INDEX_FILE_MAGIC)) return 'index';
  if (text.startsWith('LASF') && text.includes('\0')) return 'las';
  if (/^ply[ \t]*[\r\n]/i.test(text)) return 'ply';
  const pcd = /^(FIELDS|COLUMNS) /m.test(text) && /^DATA (ascii|binary)/m.test(text);
  return pcd ? 'pcd' : undefined;
}

function textFormat(text: string): FileFormat {
  // eslint-disable-next-line no-control-regex -- RFC 8142 starts each feature with this character
  if (/^[\s\x1e]*(\{\s*["}]|\[\s*[{\]])/.test(text)) return 'geojson';
  if (/^\s*solid\b/i.test(text) && /^[ \t]*(facet|endsolid)\b/im.test(text)) return 'stl';
  return /^v[ \t]+[-+.\d]/m.test(text) ? 'obj' : 'csv';
}

async function identify(raw: Source, settings: Settings): Promise<OpenFile> {
  const named =
    settings.format ?? EXTENSIONS[extname(raw.name.replace(/\.gz$/i, '')).toLowerCase()];
  const head = await raw.peek(SNIFFED_BYTES);
  const signed = signedFormat(head.toString('latin1'));
  if (signed)
    return { source: raw, format: signed === 'index' ? signed : (settings.format ?? signed) };
  if ((named ?? 'stl') === 'stl' && isBinaryStl(head, raw.size))
    return { source: raw, format: 'stl' };

  const source = await decodeDeclared(raw, settings);
  const text = (await source.peek(SNIFFED_BYTES)).toString('latin1');
  const format = settings.format ?? signedFormat(text) ?? named ?? textFormat(text);
  if (text.startsWith('PK\x03\x04'))
    throw source.error(
      'this is a ZIP archive or a workbook; unpack it, or export the sheet as CSV',
    );
  if (text.includes('\0') && !['stl', 'las', 'ply', 'pcd'].includes(format))
    throw source.error(
      'it has zero bytes, so is neither text nor a whole PLY, PCD, LAS, STL or index file',
    );
  return { source, format };
}

/** Opens an input for the length of `use`. */
export async function withFile<T>(
  input: Input,
  settings: Settings,
  use: (file: OpenFile) => Promise<T>,
): Promise<T> {
  const opened = await Source.open(input, settings.name);
  let source = opened;
  try {
    if (settings.onProgress)
      source = new Source(opened.name, watched(opened, settings.onProgress), opened.size, () =>
        opened.close(),
      );
    if ((await source.peek(3)).equals(Buffer.of(0x1f, 0x8b, 8)))
      source = source.through(
        gunzipped(source, settings.maxDecompressedBytes ?? MAX_DECOMPRESSED_BYTES),
      );
    const file = await identify(source, settings);
    source = file.source;
    return await use(file);
  } finally {
    await source.close();
  }
}
