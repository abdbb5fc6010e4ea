// Cross-compiles with Zig's Clang, which has every platform's C library, and links the C++ one
// statically. It keeps a cache of its own, so a second build compiles only what changed.
import { join } from 'node:path';
import { compileAddon } from './compile.js';
import { root } from './toolchain.js';
import { pythonWith } from './tools.js';

/** Zig's target for each folder under prebuilds/. */
export const TARGETS = {
  'linux-x64': 'x86_64-linux-gnu.2.28',
  'linux-arm64': 'aarch64-linux-gnu.2.28',
  'linux-x64-musl': 'x86_64-linux-musl',
  'linux-arm64-musl': 'aarch64-linux-musl',
  'win32-x64': 'x86_64-windows-gnu',
  'darwin-arm64': 'aarch64-macos.11.0',
  'darwin-x64': 'x86_64-macos.11.0',
};

/** Builds the addon of one of `TARGETS`, and gives its path. */
export function buildWithZig(name) {
  const [platform, arch] = name.split('-');
  const zig = [pythonWith('ziglang==0.17.1'), '-m', 'ziglang', 'c++'];
  const compiler = [
    ...zig,
    '-target',
    TARGETS[name],
    '-fno-sanitize=undefined',
    '-Wno-nullability-completeness',
  ];
  return compileAddon({ compiler, platform, arch, folder: join(root, 'build-zig', name) });
}
