// made/ holds tiny gzipped files that geopandas (GDAL), pyarrow, openpyxl and trimesh wrote.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crc32, deflateRawSync, gunzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { openArchive } from '../../../dist/io/bytes/zip.js';
import { Resources } from '../../../dist/io/open-file.js';
import { Source } from '../../../dist/io/bytes/source.js';
import { pack } from '../fixtures.js';

export const made = (name) =>
  gunzipSync(
    Buffer.from(readFileSync(new URL(`made/${name}.base64`, import.meta.url), 'utf8'), 'base64'),
  );

/** A folder of these files, for the length of a test. */
export function folderOf(files) {
  const folder = mkdtempSync(join(tmpdir(), 'orthant-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

const shorts = (values) => Buffer.from(Uint16Array.from(values).buffer);

export function zip(files) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(bytes, { level: 1 });
    const common = Buffer.concat([
      shorts([20, 0, 8, 0, 0]),
      pack('u32', [crc32(bytes), packed.length, bytes.length]),
      shorts([name.length, 0]),
    ]);
    bodies.push(Buffer.concat([Buffer.from('PK\x03\x04'), common, name, packed]));
    directory.push(
      Buffer.from('PK\x01\x02\x14\0'),
      common,
      Buffer.alloc(10),
      pack('u32', [offset]),
      name,
    );
    offset += bodies.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = [shorts([0, 0, bodies.length, bodies.length]), pack('u32', [listing.length, offset])];
  return Buffer.concat([...bodies, listing, Buffer.from('PK\x05\x06'), ...end, Buffer.alloc(2)]);
}

export async function unzip(bytes) {
  const archive = await openArchive({
    source: await Source.open(bytes),
    resources: new Resources({}),
  });
  const files = {};
  for (const name of archive.names) files[name] = await archive.open(name).peek(Infinity);
  return files;
}

/** What a reader returns, and what it warns of. */
export async function heard(read, input, options) {
  const warnings = [];
  const bytes = typeof input === 'string' ? Buffer.from(input) : input;
  const result = await read(bytes, { ...options, onWarning: (message) => warnings.push(message) });
  return [result, warnings.join('\n')];
}
