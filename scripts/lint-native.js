// clang-format, the rules of imports and clang-tidy on the C++.
// `--fix` only formats; other arguments narrow clang-tidy
// to the sources whose path contains one of them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { importProblems } from './imports.js';
import { common, kernels, nativeFiles } from './sources.js';
import { hasCommand, root, run } from './toolchain.js';

// Formatting differs between versions, so the pinned one comes first.
const tool = (name) => (hasCommand(`${name}-16`) ? `${name}-16` : name);
const peers = readdirSync(`${root}/bench/peers/cpp`)
  .filter((file) => /\.[ch]pp$/.test(file))
  .map((file) => `bench/peers/cpp/${file}`);
const args = process.argv.slice(2);

if (args.includes('--fix')) {
  run(tool('clang-format'), ['-i', ...nativeFiles, ...peers]);
  process.exit();
}
run(tool('clang-format'), ['--dry-run', '--Werror', ...nativeFiles, ...peers]);

for (const problem of importProblems('native')) {
  console.error(problem);
  process.exitCode = 1;
}

const flags = [
  ...['-std=c++20', '-Wall', '-Wextra', '-Inative', '-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS'],
  ...[
    '-isystem',
    'node_modules/node-addon-api',
    '-isystem',
    'node_modules/node-api-headers/include',
  ],
  ...(process.arch === 'x64'
    ? ['-DORTHANT_HAS_AVX2', '-DORTHANT_AVX2', '-mavx2']
    : ['-DORTHANT_HAS_NEON', '-DORTHANT_NEON']),
];
const queue = [...kernels, ...common].filter(
  (file) => args.length === 0 || args.some((part) => file.includes(part)),
);
const tidy = tool('clang-tidy');
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    for (let file = queue.shift(); file; file = queue.shift()) {
      const [status] = await once(
        spawn(tidy, ['--quiet', file, '--', '-fno-caret-diagnostics', ...flags], {
          cwd: root,
          stdio: 'inherit',
        }),
        'exit',
      );
      if (status !== 0) process.exitCode = 1;
    }
  }),
);
