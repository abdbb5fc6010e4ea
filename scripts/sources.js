// The one list of C++ sources, for both builds and the linter.
// `node scripts/sources.js common` prints those compiled once; `kernels`, those compiled once per
// instruction set.
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const nativeFiles = readdirSync(new URL('../native', import.meta.url), { recursive: true })
  .map((file) => `native/${file.replaceAll('\\', '/')}`)
  .filter((file) => /\.[ch]pp$/.test(file))
  .sort();

const sources = nativeFiles.filter((file) => file.endsWith('.cpp'));
export const common = sources.filter((file) => /^native\/(addon|core)\/[^/]+$/.test(file));
export const kernels = sources.filter((file) => !common.includes(file));

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  console.log({ common, kernels }[process.argv[2]].join('\n'));
}
