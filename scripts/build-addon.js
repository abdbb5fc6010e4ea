#!/usr/bin/env node
// `npx orthant-build-addon`: builds the addon of an installed package that has none for this machine.
import { cpSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildWithGyp } from './gyp.js';
import { root } from './toolchain.js';

const target = join(root, 'build/Release');
let stage;
try {
  mkdirSync(target, { recursive: true });
  console.error('Building the addon with node-gyp. This takes a few minutes.');
  stage = mkdtempSync(join(root, 'build-'));
  cpSync(join(root, 'bundles/binding.gyp'), join(stage, 'binding.gyp'));
  for (const part of ['native', 'scripts'])
    cpSync(join(root, part), join(stage, part), { recursive: true });
  // By a rename, since a running process may have the old file mapped.
  renameSync(buildWithGyp(stage), join(target, 'orthant.node'));
  console.error(`Built ${join(target, 'orthant.node')}`);
} catch (error) {
  console.error(
    `The addon was not built: ${error.message}. It needs write access to ${root}, Python, make, ` +
      'and a C++20 compiler such as GCC 12 or Clang 16, which the variable CXX can name.',
  );
  process.exitCode = 1;
} finally {
  if (stage) rmSync(stage, { recursive: true });
}
