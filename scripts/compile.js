// Compiles the addon with nothing but a compiler that takes GCC's flags: for a user's own machine,
// and for each platform of a release. CMakeLists.txt builds the same sources, and explains the flags.
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { common, kernels } from './sources.js';
import { run, runAll } from './toolchain.js';

const require = createRequire(import.meta.url);
const headers = require('node-api-headers');

const FLAGS = [
  ...['-std=c++20', '-O2', '-g0', '-fvisibility=hidden', '-Wno-psabi', '-Inative'],
  ...['-ffp-contract=off', '-fno-math-errno', '-fno-strict-aliasing'],
  ...['-isystem', headers.include_dir, '-isystem', dirname(require.resolve('node-addon-api'))],
  ...['-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS', '-DNODE_ADDON_API_CPP_EXCEPTIONS_ALL'],
  '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
];

const INSTRUCTION_SETS = {
  x64: ['AVX2', '-mavx2', '-mfma', '-mbmi', '-mbmi2', '-mpopcnt'],
  arm64: ['NEON'],
};

const PLATFORMS = {
  win32: { compile: ['-DNAPI_EXTERN=__declspec(dllimport)'], link: ['-s', '-static-libstdc++'] },
  darwin: { compile: ['-fPIC'], link: ['-Wl,-S', '-Wl,-undefined,dynamic_lookup'] },
  // musl gives a thread the stack that a library asks for, and otherwise only 128 KB.
  other: { compile: ['-fPIC', '-pthread'], link: ['-s', '-pthread', '-Wl,-z,stack-size=2097152'] },
};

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
  writeFileSync(file, lines.join('\n'));
  return file;
}

/** Builds `orthant.node` in `folder`, and gives its path. `compiler` is a command with its flags. */
export async function compileAddon({
  compiler,
  folder,
  platform = process.platform,
  arch = process.arch,
}) {
  mkdirSync(folder, { recursive: true });
  const { compile, link } = PLATFORMS[platform] ?? PLATFORMS.other;
  const [set, ...setFlags] = INSTRUCTION_SETS[arch] ?? [];
  const unit = (prefix, flags) => (source) => {
    const object = join(folder, `${prefix}-${source.split(/[\\/]/).slice(-2).join('-')}.o`);
    return [...compiler, ...FLAGS, ...compile, ...flags, '-c', source, '-o', object];
  };
  const baseline = [
    ...common,
    ...kernels,
    ...(platform === 'win32' ? [writeWindowsImports(folder)] : []),
  ];
  // The baseline objects come first, so that the linker keeps their copy of each inline function.
  const units = [
    ...baseline.map(unit('baseline', set ? [`-DORTHANT_HAS_${set}`] : [])),
    ...(set ? kernels.map(unit(set, [`-DORTHANT_${set}`, ...setFlags])) : []),
  ];
  await runAll(units.toReversed());
  const addon = join(folder, 'orthant.node');
  run(compiler[0], [
    ...compiler.slice(1),
    '-O2',
    '-shared',
    ...units.map((command) => command.at(-1)),
    ...link,
    '-o',
    addon,
  ]);
  return addon;
}

/** The compiler of this machine: `CXX`, or else the usual name. */
export function localCompiler() {
  return (process.env.CXX ?? 'c++').trim().split(/\s+/);
}
