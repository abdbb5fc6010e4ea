// The indexes in test/saved were made by released versions, and must open for ever. They are kept
// as gzip in base64. `node test/every-index/saved.js` adds those that the current format lacks.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import { FORMAT_VERSION } from '../../dist/core/bytes/header.js';
import { catalog, create } from './catalog.js';

export const SAVED_ITEMS = 70;

const folder = new URL('../saved/', import.meta.url);

/** Each as `{ version, name, bytes }`, where `name` is that of a catalog entry. */
export function savedIndexes() {
  return readdirSync(folder).flatMap((version) =>
    readdirSync(new URL(version, folder)).map((file) => ({
      version,
      name: file.replace('.base64', ''),
      bytes: new Uint8Array(
        gunzipSync(
          Buffer.from(readFileSync(new URL(`${version}/${file}`, folder), 'utf8'), 'base64'),
        ),
      ),
    })),
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  mkdirSync(new URL(`v${FORMAT_VERSION}`, folder), { recursive: true });
  for (const entry of catalog) {
    const file = new URL(`v${FORMAT_VERSION}/${entry.name}.base64`, folder);
    const text = gzipSync(create(entry, SAVED_ITEMS).toBytes(), { level: 9 }).toString('base64');
    if (!existsSync(file)) writeFileSync(file, text.replace(/.{1,100}/g, '$&\n'));
  }
}
