#!/usr/bin/env node
// `npx orthant-build-addon`: builds the addon of an installed package that has none for this machine.
import { copyFileSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compileAddon, localCompiler } from './compile.js';
import { root } from './toolchain.js';

const compiler = localCompiler();
const folder = mkdtempSync(join(tmpdir(), 'orthant-'));
const target = join(root, 'build/Release');
try {
  mkdirSync(target, { recursive: true });
  console.error(`Building the addon with ${compiler.join(' ')}. This takes a few minutes.`);
  // By a rename, since a running process may have the old file mapped.
  copyFileSync(await compileAddon({ compiler, folder }), join(target, 'new.node'));
  renameSync(join(target, 'new.node'), join(target, 'orthant.node'));
  console.error(`Built ${join(target, 'orthant.node')}`);
} catch (error) {
  console.error(
    `The addon was not built: ${error.message}. It needs write access to ${root}, and a C++20 ` +
      'compiler such as GCC 12 or Clang 16, which the variable CXX can name.',
  );
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
