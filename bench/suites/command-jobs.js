// `orthant contains`, `join` and `cluster` against DuckDB and scikit-learn, as whole processes.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from '../harness/cache.js';
import { around, near, toRows, uniform } from '../harness/data.js';
import { writeCounties } from '../harness/maps.js';
import { pythonPeer } from '../harness/peers.js';

const MAIN = fileURLToPath(new URL('../../bundles/node/cli.js', import.meta.url));
const CONTIGUOUS_STATES = Float64Array.of(-125, 25, -67, 49);

/** The best time of a process, and what it last gave. */
function timed(work, runs = 2) {
  const best = { seconds: Infinity };
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    best.result = work();
    best.seconds = Math.min(best.seconds, (performance.now() - start) / 1000);
  }
  return best;
}

const orthant = (args, threads, runs) =>
  timed(
    () => execFileSync(process.execPath, [MAIN, ...args, '--threads', threads], { stdio: 'pipe' }),
    runs,
  ).seconds;

const rowsIn = (path) => readFileSync(path, 'latin1').trimEnd().split('\n').slice(1);

function checkCount(what, ours, theirs) {
  if (theirs !== undefined && ours !== theirs)
    throw new Error(`the command found ${ours} ${what}, and its peer ${theirs}`);
}

function joins(report, file) {
  const duckdb = pythonPeer('duckdb-join', ['duckdb==1.5.5', 'duckdb-extension-spatial==1.5.5']);
  const [counties, sites, output] = ['counties.geojson', 'sites.csv', 'out.csv'].map(file);
  writeCounties(counties);
  const lines = toRows(around(CONTIGUOUS_STATES, 2, 1_000_000, 1), 2).map(
    ([lon, lat], row) => `site ${row},${lon.toFixed(6)},${lat.toFixed(6)}\n`,
  );
  writeFileSync(sites, `site,lon,lat\n${lines.join('')}`);

  const measured = new Map();
  function compare(work, args, others, threads, target) {
    if (!report.wants(work)) return;
    const key = `${others} ${threads}`;
    if (duckdb && !measured.has(key))
      measured.set(
        key,
        timed(() => duckdb({}, [threads, counties, others, output])),
      );
    const theirs = measured.get(key);
    const value = orthant([...args, '-o', output], threads);
    const pairs = rowsIn(output).filter((row) => row.split(',', 2)[1] !== '').length;
    checkCount('pairs', pairs, theirs?.result.pairs);
    report.row({
      work,
      unit: 's',
      value,
      peers: [{ name: 'DuckDB', value: theirs?.seconds, target }],
    });
  }
  const title = '1M CSV points in US counties';
  const regionsFirst = ['join', counties, sites];
  compare(`${title}: contains`, ['contains', counties, '--queries', sites], sites, 1, 1);
  compare(`${title}: join`, regionsFirst, sites, 1, 1);
  compare(`${title}: join, points first`, ['join', sites, counties], sites, 1, 1);
  compare(`${title}: join, both on all cores`, regionsFirst, sites, availableParallelism(), 1);
  compare('US counties with one another: join', ['join', counties, counties], counties, 1);
}

function clusters(report, file) {
  const work = '300k CSV points in 3-D: cluster';
  if (!report.wants(work)) return;
  const python = pythonPeer('sklearn-dbscan-file', ['scikit-learn==1.9.1']);
  const [cloud, output] = ['cloud.csv', 'out.csv'].map(file);
  const points = near(uniform(Float64Array, 300, 3, 1), 3, 300_000, 0.02, 2);
  const lines = toRows(points, 3).map((point) => point.map((value) => (1e3 * value).toFixed(4)));
  writeFileSync(cloud, `x,y,z\n${lines.join('\n')}\n`);
  const theirs = python && timed(() => python({}, [cloud, 3, 5, output]));
  const args = ['cluster', cloud, '--radius', 3, '--min-points', 5, '-o', output];
  const [value, allCores] = [1, availableParallelism()].map((threads) => orthant(args, threads));
  const labels = rowsIn(output).map((row) => Number(row.split(',')[3]));
  checkCount('clusters', labels.reduce((a, b) => Math.max(a, b)) + 1, theirs?.result.clusters);
  checkCount('points of noise', labels.filter((label) => label < 0).length, theirs?.result.noise);
  const peers = [{ name: 'scikit-learn', value: theirs?.seconds }];
  report.row({ work, unit: 's', value, allCores, peers });
}

export default function (report) {
  const folder = cacheFolder('command-jobs');
  const file = (name) => join(folder, name);
  joins(report, file);
  clusters(report, file);
  rmSync(folder, { recursive: true });
}
