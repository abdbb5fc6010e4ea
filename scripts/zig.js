// Cross-compiles with Zig's Clang, which can target an old glibc and links the C++ library statically.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildWithCMake, root, run } from './toolchain.js';

const ZIG = 'ziglang==0.17.1';

/** Zig's target for each file under prebuilds/. */
export const TARGETS = {
  'linux-x64/orthant.node': 'x86_64-linux-gnu.2.28',
  'linux-arm64/orthant.node': 'aarch64-linux-gnu.2.28',
};

const folder = join(root, 'build-zig');
const python = join(folder, 'python/bin/python');

/** CMake wants each tool as one executable. */
function wrapper(name, command) {
  writeFileSync(join(folder, name), `#!/bin/sh\nexec "${python}" -m ziglang ${command} "$@"\n`, {
    mode: 0o755,
  });
  return join(folder, name);
}

/** Builds one of `TARGETS`, and gives the path of the addon. */
export function buildWithZig(target) {
  mkdirSync(folder, { recursive: true });
  if (!existsSync(python)) run('python3', ['-m', 'venv', join(folder, 'python')]);
  run(python, ['-m', 'pip', 'install', '--quiet', ZIG]);
  return buildWithCMake(`build-zig/${target}`, {
    CMAKE_SYSTEM_NAME: 'Linux',
    CMAKE_SYSTEM_PROCESSOR: target.split('-')[0],
    CMAKE_CXX_COMPILER: wrapper(
      `c++-${target}`,
      `c++ -target ${target} -g0 -s -Wno-nullability-completeness`,
    ),
    CMAKE_AR: wrapper('ar', 'ar'),
    CMAKE_RANLIB: wrapper('ranlib', 'ranlib'),
  });
}
