// The one statement of how the addon is compiled and linked. binding.gyp, CMakeLists.txt (and so the
// cross builds) and the linter all read it.
//   node scripts/build-plan.js PLATFORM ARCH gnu|msvc          prints the plan as JSON
//   node scripts/build-plan.js PLATFORM ARCH gnu|msvc FIELD    prints one list, such as groups.0.sources
import { readdirSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);

export const nativeFiles = readdirSync(new URL('../native', import.meta.url), { recursive: true })
  .map((file) => `native/${file.replaceAll('\\', '/')}`)
  .filter((file) => /\.[ch]pp$/.test(file))
  .sort();

const sources = nativeFiles.filter((file) => file.endsWith('.cpp'));
/** Compiled once. All other sources are kernels, which are compiled for each instruction set. */
const common = sources.filter((file) => /^native\/(addon|core)\/[^/]+$/.test(file));
const kernels = sources.filter((file) => !common.includes(file));

const DEFINES = [
  'NAPI_VERSION=8',
  'NAPI_CPP_EXCEPTIONS',
  'NODE_ADDON_API_CPP_EXCEPTIONS_ALL',
  'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
];

// Contraction is off because a fused multiply-add would round differently from the other backends.
// Aliasing is not strict because a block's bytes are read as several types.
const FLAGS = {
  gnu: [
    ...['-std=c++20', '-O2', '-fvisibility=hidden', '-Wall', '-Wextra', '-Wno-psabi'],
    ...['-ffp-contract=off', '-fno-math-errno', '-fno-strict-aliasing'],
  ],
  msvc: ['/std:c++20', '/O2', '/EHsc', '/fp:precise'],
};

const VECTOR_SETS = {
  x64: {
    name: 'AVX2',
    gnu: ['-mavx2', '-mfma', '-mbmi', '-mbmi2', '-mpopcnt'],
    msvc: ['/arch:AVX2'],
  },
  arm64: { name: 'NEON', gnu: [], msvc: [] },
};

function linkFlags(platform) {
  if (platform === 'darwin') return ['-Wl,-undefined,dynamic_lookup'];
  // musl gives a thread the stack that a library asks for, and otherwise only 128 KB.
  return platform === 'linux' ? ['-pthread', '-Wl,-z,stack-size=2097152'] : [];
}

/**
 * `groups` are in the order of linking. Where several hold the same inline function, the linker keeps
 * the first copy, which must be the one that runs on every processor.
 */
export function buildPlan(platform = process.platform, arch = process.arch, dialect = 'gnu') {
  const vectors = VECTOR_SETS[arch];
  const group = (name, sources, defines = [], flags = []) => ({ name, sources, defines, flags });
  return {
    defines: DEFINES,
    flags: FLAGS[dialect],
    linkFlags: linkFlags(platform),
    systemIncludes: [
      dirname(require.resolve('node-addon-api')),
      require('node-api-headers').include_dir,
    ].map((folder) => folder.replaceAll('\\', '/')),
    groups: [
      group('common', common, vectors && [`ORTHANT_HAS_${vectors.name}`]),
      group('scalar', kernels),
      ...(vectors ? [group('vector', kernels, [`ORTHANT_${vectors.name}`], vectors[dialect])] : []),
    ],
  };
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const [platform, arch, dialect, field] = process.argv.slice(2);
  const plan = buildPlan(platform, arch, dialect);
  const list = field?.split('.').reduce((part, key) => part?.[key], plan) ?? [];
  console.log(field ? list.map((item) => JSON.stringify(item)).join(' ') : JSON.stringify(plan));
}
