// The build with node-gyp, which comes with npm.
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { npm } from './toolchain.js';

/** Settings that make node-gyp use every core, and Node's installed headers in place of a download. */
export function gypEnvironment() {
  const prefix = dirname(dirname(process.execPath));
  const hasHeaders = existsSync(join(prefix, 'include/node/common.gypi'));
  return {
    JOBS: String(availableParallelism()),
    ...(hasHeaders && { npm_package_config_node_gyp_nodedir: prefix, npm_config_nodedir: prefix }),
  };
}

/** Builds the binding.gyp of `folder`, and gives the path of the addon. */
export function buildWithGyp(folder) {
  npm(['exec', '--call', 'node-gyp configure build --loglevel=warn'], gypEnvironment(), folder);
  return join(folder, 'build/Release/orthant.node');
}
