// Builds the addon in a checkout.
import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileAddon, localCompiler } from './compile.js';
import { nativeFiles } from './sources.js';
import { hasCommand, root, run } from './toolchain.js';

/** Builds into `folder` with these CMake variables, and gives the path of the addon. */
export function buildWithCMake(folder = 'build-dev', variables = {}) {
  const defines = Object.entries(variables).map(([name, value]) => `--CD${name}=${value}`);
  const cmakeJs = createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js');
  run(process.execPath, [cmakeJs, 'build', '--out', folder, '--log-level', 'warn', ...defines]);
  return join(root, folder, 'Release/orthant.node');
}

/** CMake rebuilds only what changed, and drives Visual Studio, which comes with it. */
export async function buildInCheckout() {
  if (process.platform === 'win32' || hasCommand('cmake')) return buildWithCMake();
  const folder = join(root, 'build/Release');
  const addon = join(folder, 'orthant.node');
  const isNewer = (file) => statSync(join(root, file)).mtimeMs > statSync(addon).mtimeMs;
  if (existsSync(addon) && !nativeFiles.some(isNewer)) return addon;
  return compileAddon({ compiler: localCompiler(), folder });
}
