// clang-format, the rules of imports and clang-tidy on the C++.
// `--fix` only formats; other arguments narrow clang-tidy
// to the sources whose path contains one of them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { buildPlan, nativeFiles } from './build-plan.js';
import { importProblems } from './imports.js';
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

// Kernels are checked as the last group compiles them, which is with vectors.
const plan = buildPlan();
const queue = [plan.groups.at(-1), plan.groups[0]]
  .flatMap(({ sources, defines, flags }) =>
    sources.map((file) => [
      ...[file, '--', '-fno-caret-diagnostics', '-Inative', ...plan.flags, ...flags],
      ...plan.systemIncludes.flatMap((folder) => ['-isystem', folder]),
      ...[...plan.defines, ...defines].map((name) => `-D${name}`),
    ]),
  )
  .filter(([file]) => args.length === 0 || args.some((part) => file.includes(part)));
const tidy = tool('clang-tidy');
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    for (let unit = queue.shift(); unit; unit = queue.shift()) {
      const [status] = await once(
        spawn(tidy, ['--quiet', ...unit], {
          cwd: root,
          stdio: 'inherit',
        }),
        'exit',
      );
      if (status !== 0) process.exitCode = 1;
    }
  }),
);
