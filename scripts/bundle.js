// Joins the modules of dist/ into the few files that Node loads, since hundreds of modules take five
// times as long. They are CommonJS, which every test runner can require, and an ES module of each
// entry only passes its names on. So there is one copy of each class, however it is loaded.
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';

import { build } from 'rolldown';
import { published } from './declarations.js';
import { embedProj, PROJ_NOTICES } from './embed-proj.js';
import { root } from './toolchain.js';

const ENTRIES = {
  index: 'index',
  io: 'io/index',
  planning: 'planning/index',
  wgs84: 'wgs84/index',
};
const inDist = (entries) =>
  Object.fromEntries(
    Object.entries(entries).map(([name, file]) => [name, join(root, 'dist', `${file}.js`)]),
  );
const isOwn = (id) => id.startsWith(join(root, 'dist'));
const isCore = (id) =>
  isOwn(id) && !/^dist.(planning|wgs84|table|io|pipeline|cli)/.test(id.slice(root.length));
const isPackage = (id) => /^[@a-z]/.test(id) && !/^[a-z]:[\\/]/.test(id);
const folder = join(root, 'bundles/node');
const require = createRequire(import.meta.url);

/** A bundle lies one folder higher than the loader's own module. */
const relocate = {
  name: 'relocate',
  transform: {
    filter: { id: /backend[\\/]addon\.js$/ },
    handler: (code) => code.replace("TO_PACKAGE = '../../../..'", "TO_PACKAGE = '../../..'"),
  },
};

/** One character beyond ASCII makes V8 hold a whole file in two bytes each, and read it more slowly. */
const escapeCore = {
  name: 'escape-core',
  renderChunk: (code, { name }) =>
    name === 'core'
      ? code.replace(
          /[\u0080-\uffff]/g,
          (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
        )
      : null,
};

/** Jest cannot require a package that is only an ES module, so the bundles include those. */
function canBeRequired(id, importer) {
  if (isBuiltin(id)) return true;
  try {
    const file = createRequire(importer).resolve(id);
    return !/^(import|export)[ {*]/m.test(readFileSync(file, 'utf8'));
  } catch {
    return false;
  }
}

function writeLicences(output) {
  const ids = output.flatMap(({ moduleIds = [] }) => moduleIds);
  const folders = new Set(
    ids.flatMap((id) => /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id) ?? []),
  );
  const notices = [...folders].sort().map((source) => {
    const read = (file) => readFileSync(join(source, file), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const texts = readdirSync(source).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    return [`${name} ${version} (${license})`, ...texts.map(read)].join('\n\n');
  });
  writeFileSync(
    join(folder, 'LICENSES.txt'),
    ['These files include the following packages.', ...notices, PROJ_NOTICES].join('\n\n'),
  );
}

embedProj();
rmSync(join(root, 'bundles'), { recursive: true, force: true });
const { output } = await build({
  platform: 'node',
  plugins: [relocate, escapeCore],
  preserveEntrySignatures: 'strict',
  treeshake: { moduleSideEffects: (id) => !isOwn(id) },
  input: inDist({ ...ENTRIES, cli: 'cli/main', worker: 'pipeline/worker' }),
  external: (id, importer) =>
    isPackage(id) && (isBuiltin(id) || isOwn(importer)) && canBeRequired(id, importer),
  output: {
    dir: folder,
    format: 'cjs',
    strict: true,
    dynamicImportInCjs: false,
    comments: false,
    codeSplitting: { groups: [{ name: 'core', test: isCore }] },
  },
});
chmodSync(join(folder, 'cli.js'), 0o755);
writeLicences(output);
// For orthant-build-addon. At the top of a package, package managers would take it for a script to run.
copyFileSync(join(root, 'binding.gyp'), join(root, 'bundles/binding.gyp'));
writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }\n');

// There is one set of declarations, so that a class has one type however it is imported.
for (const file of readdirSync(join(root, 'dist'), { recursive: true })) {
  if (!file.endsWith('.d.ts')) continue;
  const copy = join(folder, 'types', file);
  mkdirSync(dirname(copy), { recursive: true });
  writeFileSync(copy, published(readFileSync(join(root, 'dist', file), 'utf8')));
}
for (const [name, file] of Object.entries(ENTRIES)) {
  const names = Object.keys(require(join(folder, `${name}.js`)));
  writeFileSync(
    join(folder, `${name}.mjs`),
    `import entry from './${name}.js';\nexport const { ${names.join(', ')} } = entry;\n`,
  );
  for (const extension of ['d.ts', 'd.mts'])
    writeFileSync(join(folder, `${name}.${extension}`), `export * from './types/${file}.js';\n`);
}
