// `npm run bench:publish`: writes the last results of each suite into docs/benchmarks.md, and draws
// the chart of the README.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './harness/cache.js';
import { drawChart } from './harness/chart.js';
import { figure } from './harness/report.js';

/** The rows of the chart: a label, and the suite, work and peer that it stands for. */
const HEADLINES = [
  ['KdTree, batch nearest', 'kdtree', /uniform, float32: batch nearest/, /nanoflann/],
  ['KdTree, batch nearest', 'kdtree', /uniform, float32: batch nearest/, /kiddo/],
  ['KdTree, one call', 'kdtree-calls', /2-D: one nearest$/, /flatbush/],
  ['GeoIndex, one call', 'geo', /near them: one nearest$/, /geokdbush/],
  ['MutableKdTree, 3-D add and find', 'mutable', /3-D, float64: add, then nearest$/, /kiddo/],
  ['BallTree, 16-D clusters', 'metric-trees', /BallTree.*clustered.*batch/, /scikit/],
  ['VpTree, 16-D clusters', 'metric-trees', /VpTree.*clustered.*batch/, /acap/],
  ['RTree, batch', 'rtree', /batch intersecting/, /Boost/],
  ['RTree, one call', 'rtree', /boxes: one intersecting, 25 hits$/, /flatbush/],
  ['PolygonIndex, batch', 'polygon', /counties: batch/, /shapely/],
  ['Capt, batch', 'collision', /25k: Capt flag per sphere/, /capt/],
  ['MeshBvh, batch', 'bvh', /incoherent rays: batch first/, /Embree/],
  ['MeshBvh, one call', 'bvh', /one castRay$/, /three/],
];

const results = cacheFolder('results');
const rowsOf = (suite) => JSON.parse(readFileSync(join(results, `${suite}.json`), 'utf8'));
const verdict = (met, goal) => (met ? ` (${goal})` : ` (**misses** ${goal})`);

function tableRow({ work, unit, value, allCores, most, peers }) {
  const own = `${figure(value)} ${unit}${most === undefined ? '' : verdict(value <= most, `ceiling ${most}`)}`;
  const compared = peers.map(
    ({ name, ratio, target }) =>
      `${figure(ratio)}× ${name}${target ? verdict(ratio >= target, `target ${target}`) : ''}`,
  );
  return `| ${work} | ${own} | ${allCores ? `${figure(value / allCores)}×` : ''} | ${compared.join('; ')} |`;
}

const page = new URL('../docs/benchmarks.md', import.meta.url);
let text = readFileSync(page, 'utf8');
const suites = readdirSync(results).map((file) => file.replace('.json', ''));
for (const suite of suites) {
  const [open, close] = [`<!-- ${suite} -->`, `<!-- /${suite} -->`];
  if (!text.includes(open)) throw new Error(`docs/benchmarks.md has no place marked ${open}`);
  const table = [
    '| Work | One thread | Gain on all cores | Against |',
    '| --- | --- | --- | --- |',
    ...rowsOf(suite).map(tableRow),
  ];
  text = [
    text.slice(0, text.indexOf(open) + open.length),
    '',
    ...table,
    '',
    text.slice(text.indexOf(close)),
  ].join('\n');
}
writeFileSync(page, text);

function barOf([label, suite, work, peer]) {
  const { name, ratio } = rowsOf(suite)
    .find((row) => work.test(row.work))
    .peers.find(({ name }) => peer.test(name));
  return { label, peer: name, ratio };
}

const missing = new Set(
  HEADLINES.map(([, suite]) => suite).filter((name) => !suites.includes(name)),
);
if (missing.size)
  console.warn(`The chart stays as it is: run ${[...missing].join(', ')} to draw it.`);
else writeFileSync(new URL('../docs/ratios.svg', import.meta.url), drawChart(HEADLINES.map(barOf)));
