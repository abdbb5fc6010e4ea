// `orthant nearest` on large CSV files, against only parsing them with csv-parse.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { KdTree } from '../../bundles/node/index.mjs';
import { cacheFolder } from '../harness/cache.js';
import { uniform } from '../harness/data.js';
import { checkAgreement } from '../harness/timing.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const ROWS = 1_000_000;
const CHECKED = 10_000;

const PARSE_ONLY = `
  import { createReadStream } from 'node:fs';
  import { finished } from 'node:stream/promises';
  import { parse } from 'csv-parse';
  for (const path of process.argv.slice(1))
    await finished(createReadStream(path).pipe(parse()).on('data', () => {}));`;
const REPORT_MEMORY = `data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))`;

/** Writes rows of a name, x and y, `copies` times over, and returns their coordinates. */
function writeTable(path, seed, nameOf, copies = 1) {
  const points = uniform(Float64Array, ROWS, 2, seed).map((share) => Math.round(share * 1e9) / 1e3);
  const lines = Array.from(
    { length: ROWS },
    (_, row) => `${nameOf(row)},${points[2 * row]},${points[2 * row + 1]}\n`,
  );
  const body = Buffer.from(lines.join(''));
  writeFileSync(path, 'name,x,y\n');
  for (let copy = 0; copy < copies; copy++) writeFileSync(path, body, { flag: 'a' });
  return points;
}

/** The best time of a whole process, and its peak memory. */
function measure(args, output, runs) {
  let best = { seconds: Infinity };
  for (let run = 0; run < runs; run++) {
    const file = openSync(output, 'w');
    const start = performance.now();
    const { status, stderr } = spawnSync(process.execPath, ['--import', REPORT_MEMORY, ...args], {
      cwd: ROOT,
      stdio: ['ignore', file, 'pipe'],
    });
    const seconds = (performance.now() - start) / 1000;
    closeSync(file);
    if (status !== 0) throw new Error(String(stderr));
    if (seconds < best.seconds) best = { seconds, megabytes: Number(String(stderr)) / 1024 };
  }
  return best;
}

function checkResults(output, points, queries) {
  const lines = readFileSync(output, 'latin1').trimEnd().split('\n').slice(1);
  if (lines.length !== ROWS) throw new Error(`the command gave ${lines.length} results`);
  const { ids } = new KdTree(points, { dimensions: 2 }).nearestBatch(
    queries.subarray(-2 * CHECKED),
  );
  checkAgreement(
    'the command',
    lines.slice(-CHECKED).map((line) => Number(line.split(',')[1])),
    ids,
  );
}

export default function (report) {
  const folder = cacheFolder('command-line');
  const [data, queries, output, index] = ['data.csv', 'queries.csv', 'out.csv', 'data.orthant'].map(
    (name) => join(folder, name),
  );
  const nearest = (source, runs) =>
    measure(
      ['bundles/node/cli.js', 'nearest', source, '--queries', queries, '--threads', '1'],
      output,
      runs,
    );
  const plain = (row) => `site ${row}`;

  for (const [title, nameOf] of [
    ['1M CSV queries against 1M points', plain],
    ['the same with escaped quotes in every row', (row) => `"site, ""${row}"""`],
  ]) {
    if (!report.wants(title)) continue;
    const tables = [writeTable(data, 1, nameOf), writeTable(queries, 2, nameOf)];
    const { seconds } = nearest(data, 2);
    checkResults(output, ...tables);
    const parsing = measure(['--input-type=module', '-e', PARSE_ONLY, data, queries], output, 2);
    report.ceiling({
      work: `${title}: time`,
      unit: 'x parsing alone',
      value: seconds / parsing.seconds,
      most: 1.5,
    });
    report.row({
      work: title,
      unit: 's',
      value: seconds,
      peers: [{ name: 'csv-parse, parsing alone', value: parsing.seconds }],
    });
  }

  const title = '10M CSV queries against a saved index';
  if (report.wants(title)) {
    writeTable(data, 1, plain);
    measure(['bundles/node/cli.js', 'build', data, '-o', index], output, 1);
    const [few, many] = [1, 10].map((copies) => {
      writeTable(queries, 2, plain, copies);
      return nearest(index, 1);
    });
    report.ceiling({
      work: `${title}: time`,
      unit: 'x that of 1M',
      value: many.seconds / few.seconds,
      most: 10,
    });
    report.ceiling({
      work: `${title}: peak memory`,
      unit: 'x that of 1M',
      value: many.megabytes / few.megabytes,
      most: 1.15,
    });
  }
  rmSync(folder, { recursive: true });
}
