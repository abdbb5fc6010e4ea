// Runs the native build tools, with nothing downloaded.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const require = createRequire(import.meta.url);

function resolve(script) {
  try {
    return require.resolve(script);
  } catch {
    return undefined;
  }
}

export function hasCommand(command) {
  return spawnSync(command, ['--version'], { stdio: 'ignore' }).status === 0;
}

/**
 * Runs a command in the package's folder, and throws if it fails. Its output goes to standard error,
 * since scripts read the standard output of `npm pack`.
 */
export function run(command, args, env = {}) {
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio: ['ignore', 2, 2],
    env: { ...process.env, ...env },
  });
  if (status !== 0) throw error ?? new Error(`${[command, ...args.slice(0, 2)].join(' ')} failed`);
}

/** Points node-gyp at the headers that came with this Node, which it would otherwise download. */
export function gypEnvironment() {
  const prefix = dirname(dirname(process.execPath));
  const local =
    !process.env.npm_config_nodedir && existsSync(join(prefix, 'include/node/common.gypi'));
  return { JOBS: 'max', ...(local && { npm_config_nodedir: prefix }) };
}

export function buildWithGyp() {
  const gyp = resolve('node-gyp/bin/node-gyp.js') ?? process.env.npm_config_node_gyp;
  if (!gyp) throw new Error('node-gyp was not found');
  run(process.execPath, [gyp, 'configure', 'build', '--loglevel=warn'], gypEnvironment());
}

/** cmake-js is a development dependency, so this holds only in a checkout. */
function canBuildWithCMake() {
  return (
    existsSync(join(root, 'CMakeLists.txt')) &&
    resolve('cmake-js/bin/cmake-js') !== undefined &&
    hasCommand('cmake')
  );
}

/** Builds into `folder` with these CMake variables, and gives the path of the addon. */
export function buildWithCMake(folder = 'build-dev', variables = {}) {
  const defines = Object.entries(variables).map(([name, value]) => `--CD${name}=${value}`);
  const cmakeJs = resolve('cmake-js/bin/cmake-js');
  run(process.execPath, [cmakeJs, 'build', '--out', folder, '--log-level', 'warn', ...defines]);
  return join(root, folder, 'Release/orthant.node');
}

export function build() {
  if (canBuildWithCMake()) buildWithCMake();
  else buildWithGyp();
}
