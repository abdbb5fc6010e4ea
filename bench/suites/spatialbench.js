// The command on the files of SpatialBench, against DuckDB and SedonaDB, as whole processes.
import { existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from '../harness/cache.js';
import { writeCounties } from '../harness/maps.js';
import { pythonPeer } from '../harness/peers.js';

const MAIN = fileURLToPath(new URL('../../bundles/node/cli.js', import.meta.url));
/** 1 is six million trips, which the targets are for. */
const SCALE = Number(process.env.ORTHANT_BENCH_SCALE ?? 1);
const PACKAGES = [
  'duckdb==1.5.5',
  'duckdb-extension-spatial==1.5.5',
  'sedonadb==0.5.0',
  'spatialbench-cli==0.2.0',
];
const BOTH = ['DuckDB', 'SedonaDB'];

function jobsOn(file) {
  const plane = ['--cartesian', '--query-cartesian'];
  const pickups = [file('trip.parquet'), '--query-geometry-column', 't_pickuploc', ...plane];
  const count = [
    'contains',
    file('counties.parquet'),
    '--aggregate',
    'count',
    '--select',
    'fips,count',
    '--queries',
  ];
  const buildings = file('building.parquet');
  const keys = 'query_t_tripkey,b_buildingkey';
  return [
    {
      job: 'count',
      title: 'Trips in each county, Parquet',
      target: 2,
      args: [...count, ...pickups],
    },
    {
      job: 'count-wkt',
      title: 'The same, CSV with WKT',
      target: 1.5,
      args: [...count, file('wkt.csv'), ...plane],
    },
    {
      job: 'count-lonlat',
      title: 'The same, CSV with longitude and latitude',
      target: 1.5,
      args: [...count, file('lonlat.csv'), ...plane],
    },
    {
      job: 'within',
      title: 'Trips within 0.0045 of a building',
      target: 1.5,
      args: ['join', buildings, ...pickups, '--max-distance', 0.0045, '--select', keys],
    },
    // DuckDB has no join by nearest neighbours.
    {
      job: 'nearest',
      title: 'Five nearest buildings of each trip',
      target: 3,
      engines: ['SedonaDB'],
      args: [
        'nearest',
        buildings,
        '--queries',
        ...pickups,
        '-k',
        5,
        '--select',
        `${keys},distance`,
      ],
    },
    {
      job: 'meet',
      title: 'Buildings that meet buildings',
      target: 1.5,
      isSmall: true,
      args: [
        'join',
        buildings,
        buildings,
        ...plane,
        '--select',
        'query_b_buildingkey,b_buildingkey',
      ],
    },
  ];
}

/** Neighbours that tie may be picked differently, so their distances are compared in place of their keys. */
function checkEqual(engine, ours, theirs) {
  const isEqual = ours.distance
    ? Math.abs(ours.distance / theirs.distance - 1) < 1e-9
    : ours.pairs === theirs.pairs;
  if (ours.rows !== theirs.rows || !isEqual)
    throw new Error(
      `the command gave ${JSON.stringify(ours)}, and ${engine} ${JSON.stringify(theirs)}`,
    );
}

export default function (report) {
  const python = pythonPeer('spatialbench', PACKAGES);
  if (!python) return;
  const folder = cacheFolder(`spatialbench-${SCALE}`);
  const file = (name) => join(folder, name);
  const output = file('out.csv');
  if (!existsSync(file('ready'))) {
    writeCounties(file('counties.geojson'));
    python({}, ['make', folder, SCALE]);
    writeFileSync(file('ready'), '');
  }
  const orthant = (args, threads) =>
    python({}, ['measure', process.execPath, MAIN, ...args, '--threads', threads, '-o', output]);
  const best = (runs, measure) =>
    Array.from({ length: runs }, measure).sort((a, b) => a.cpu - b.cpu)[0];

  for (const { job, title, target, args, engines = BOTH, isSmall } of jobsOn(file)) {
    const runs = isSmall ? 5 : 1;
    if (report.wants(`${title}: CPU`)) {
      const ours = best(runs, () => orthant(args, 1));
      const answer = python({}, ['digest', output]);
      const peers = engines.map((name) => {
        const { cpu } = best(runs, () => python({}, ['peer', name, job, folder, output]));
        checkEqual(name, answer, python({}, ['digest', output]));
        return { name, value: cpu, target };
      });
      report.row({ work: `${title}: CPU`, unit: 's', value: ours.cpu, peers });
    }
    if (!isSmall && report.wants(`${title}: two threads`)) {
      const [one, two] = [1, 2].map((threads) => orthant(args, threads));
      report.ceiling({
        work: `${title}: two threads, by the clock`,
        unit: '% of one',
        value: (100 * two.clock) / one.clock,
        most: 62.5,
      });
      report.ceiling({
        work: `${title}: two threads, peak memory`,
        unit: 'MB',
        value: two.megabytes,
        most: 250,
      });
    }
  }

  const work = '100,000 polygons as the data: peak memory';
  if (report.wants(work)) {
    const large = file('large/building.parquet');
    const { megabytes } = orthant(['join', large, file('building.parquet'), '--cartesian'], 1);
    report.ceiling({
      work,
      unit: 'MB',
      value: megabytes,
      most: Math.round(100 + (4 * statSync(large).size) / 2 ** 20),
    });
  }
  rmSync(output, { force: true });
}
