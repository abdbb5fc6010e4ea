// `npm run bench [suite ...] [-- --only PATTERN]`: Orthant beside its peers; see docs/benchmarks.md.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { Report } from './harness/report.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: 'string', default: '' },
    file: { type: 'string', multiple: true, default: [] },
  },
});
const suites = readdirSync(new URL('suites', import.meta.url)).map((file) =>
  file.replace(/\.js$/, ''),
);
const unknown = positionals.find((name) => !suites.includes(name));
if (unknown) {
  console.error(`There is no suite "${unknown}". Choose from: ${suites.join(', ')}`);
  process.exit(2);
}
if (!existsSync(new URL('node_modules', import.meta.url))) {
  execSync('npm ci --ignore-scripts', { cwd: new URL('.', import.meta.url), stdio: 'inherit' });
}

const { getBackend } = await import('../bundles/node/index.mjs');
console.log(
  `${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}, ${getBackend().name}`,
);
for (const name of positionals.length > 0 ? positionals : suites) {
  const { default: suite } = await import(`./suites/${name}.js`);
  const report = new Report(name, new RegExp(values.only, 'i'));
  await suite(report, { files: values.file });
  report.save();
}
