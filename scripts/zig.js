// Cross-compiles through CMake with Zig's Clang, which has every platform's C library, and links the
// C++ one statically.
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import headers from 'node-api-headers';
import { root, run } from './toolchain.js';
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

/** Zig turns on debugging aids that other compilers leave off, and its own headers raise a warning. */
const LIKE_CLANG = '-g0 -fno-sanitize=undefined -Wno-nullability-completeness';

/**
 * A Windows import table names the program that it imports from, which is not always node.exe.
 * This source stands in for it, and finds Node-API in whichever program loads the addon.
 */
function writeWindowsImports(folder) {
  const names = Object.values(headers.symbols.v8).flat();
  const file = join(folder, 'imports.cpp');
  const lines = [
    '#include <windows.h>',
    'static FARPROC inHost(const char* name) {',
    '  const FARPROC own = GetProcAddress(GetModuleHandleW(nullptr), name);',
    '  return own ? own : GetProcAddress(GetModuleHandleW(L"libnode.dll"), name);',
    '}',
    ...names.map((name) => `extern "C" { FARPROC __imp_${name} = inHost("${name}"); }`),
  ];
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, lines.join('\n'));
  return file;
}

/** Builds the addon of one of `TARGETS`, and gives its path. */
export function buildWithZig(name) {
  const [platform, arch] = name.split('-');
  const folder = join(root, 'build-zig', name);
  const zig = [pythonWith('ziglang==0.17.1'), '-m', 'ziglang', 'c++', '-target', TARGETS[name]];
  const variables = {
    ORTHANT_PLATFORM: platform,
    ORTHANT_ARCH: arch,
    CMAKE_BUILD_TYPE: 'Release',
    // Zig takes the same flags for every target, so CMake need not look for that system's tools.
    CMAKE_SYSTEM_NAME: 'Linux',
    CMAKE_CXX_COMPILER: zig.join(';'),
    CMAKE_CXX_COMPILER_FORCED: true,
    CMAKE_DISABLE_PRECOMPILE_HEADERS: true,
    CMAKE_CXX_FLAGS: LIKE_CLANG,
    CMAKE_SHARED_LINKER_FLAGS: platform === 'darwin' ? '-O2 -Wl,-S' : '-O2 -s',
    ...(platform === 'win32' && {
      CMAKE_CXX_FLAGS: `${LIKE_CLANG} "-DNAPI_EXTERN=__declspec(dllimport)"`,
      CMAKE_JS_SRC: writeWindowsImports(folder),
    }),
  };
  const defines = Object.entries(variables).map(([key, value]) => `-D${key}=${value}`);
  run('cmake', ['-S', root, '-B', folder, '--log-level=WARNING', ...defines]);
  run('cmake', ['--build', folder, '--parallel', String(availableParallelism())]);
  return join(folder, 'orthant.node');
}
