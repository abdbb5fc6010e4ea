// `npm run prebuildify`: makes this machine's addon in prebuilds/. Run `npm run build:ts` first.
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { prebuildName } from '../dist/core/backend/addon.js';
import { gypEnvironment } from './gyp.js';
import { root, run } from './toolchain.js';

const stage = join(root, 'build-prebuild');
run(process.execPath, ['node_modules/prebuildify/bin.js', '--napi', '--strip', '--out', stage], {
  ...gypEnvironment(),
  MAKEFLAGS: '--silent',
  npm_config_loglevel: 'warn',
});
// prebuildify gives glibc and musl the same folder, and the loader tells them apart.
cpSync(
  join(stage, 'prebuilds', `${process.platform}-${process.arch}`),
  join(root, 'prebuilds', prebuildName(process)),
  { recursive: true },
);
rmSync(stage, { recursive: true });
