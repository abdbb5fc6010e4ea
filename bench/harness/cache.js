import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A folder for built peers, exchanged data and results, outside git. */
export function cacheFolder(...names) {
  const folder = join(
    process.env.ORTHANT_BENCH_CACHE ?? fileURLToPath(new URL('../.cache', import.meta.url)),
    ...names,
  );
  mkdirSync(folder, { recursive: true });
  return folder;
}
