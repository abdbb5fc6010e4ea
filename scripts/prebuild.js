// Puts prebuildify's addon for this machine in prebuilds/. `npm pack` runs it.
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { gypEnvironment, root, run } from './toolchain.js';

const prebuildify = createRequire(import.meta.url).resolve('prebuildify/bin.js');
run(
  process.execPath,
  [prebuildify, '--napi', '--strip', '--target', process.versions.node],
  gypEnvironment(),
);
// What is left of the build would come before the prebuild, and go stale.
rmSync(join(root, 'build'), { recursive: true, force: true });
