// `npm run bench:publish`: writes the last results of each suite into the two pages of the benchmark,
// and draws the charts.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './harness/cache.js';
import { drawChart } from './harness/chart.js';
import { HEADLINE_SUITES, headlines } from './harness/headlines.js';
import { drawCurves } from './harness/plot.js';
import { figure } from './harness/report.js';

const results = cacheFolder('results');
const suites = readdirSync(results).map((file) => file.replace('.json', ''));
const rowsOf = (suite) => JSON.parse(readFileSync(join(results, `${suite}.json`), 'utf8'));
const inDocs = (file) => new URL(`../docs/${file}`, import.meta.url);

/** Replaces the table between the two marks of that name. */
function writeTable(file, name, titles, rows) {
  const text = readFileSync(inDocs(file), 'utf8');
  const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
  if (!text.includes(open)) throw new Error(`docs/${file} has no place marked ${open}`);
  const table = [titles, titles.map(() => '---'), ...rows].map(
    (cells) => `| ${cells.join(' | ')} |`,
  );
  const [before, after] = [text.slice(0, text.indexOf(open)), text.slice(text.indexOf(close))];
  writeFileSync(inDocs(file), [before + open, '', ...table, '', after].join('\n'));
}

for (const suite of suites) {
  writeTable(
    'benchmark-tables.md',
    suite,
    ['Work', 'Orthant', 'Gain on all cores', 'Against'],
    rowsOf(suite).map(({ work, unit, value, allCores, peers }) => [
      work,
      `${figure(value)} ${unit}`,
      allCores ? `${figure(value / allCores)}×` : '',
      peers.map(({ name, ratio }) => `${figure(ratio)}× ${name}`).join('; '),
    ]),
  );
}
if (suites.includes('sweep'))
  writeFileSync(inDocs('sweep.svg'), drawCurves(rowsOf('sweep').map(({ curve }) => curve)));

const missing = [...HEADLINE_SUITES].filter((suite) => !suites.includes(suite));
if (missing.length > 0) {
  console.warn(`The summary and its chart stay as they are: run ${missing.join(', ')} for them.`);
} else {
  const jobs = headlines(rowsOf);
  writeFileSync(inDocs('ratios.svg'), drawChart(jobs));
  writeTable(
    'benchmarks.md',
    'headlines',
    ['Job', 'Orthant', 'Strongest peer', 'Ratio'],
    jobs.map(({ label, value, unit, peer, ratio }) => [
      label,
      `${figure(value)} ${unit}`,
      peer,
      `${figure(ratio)}×`,
    ]),
  );
}
