// The development build: cmake-js, which recompiles only what changed.
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { root, run } from './toolchain.js';

/** Builds into `folder` with these CMake variables, and gives the path of the addon. */
export function buildWithCMake(folder, variables = {}) {
  const all = { ORTHANT_PLATFORM: process.platform, ORTHANT_ARCH: process.arch, ...variables };
  const cmakeJs = (...args) =>
    run(process.execPath, [
      createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js'),
      ...args,
      ...['--out', folder, '--log-level', 'warn'],
    ]);
  // `build` alone would keep the variables of the last time.
  cmakeJs('configure', ...Object.entries(all).map(([name, value]) => `--CD${name}=${value}`));
  cmakeJs('build', '--parallel', String(availableParallelism()));
  return join(root, folder, 'Release/orthant.node');
}
