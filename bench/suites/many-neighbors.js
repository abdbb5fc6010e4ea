// Batches of many neighbours on a scan, against nanoflann; and the memory of a large result.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { KdTree } from '../../bundles/node/index.mjs';
import { cppPeer } from '../harness/peers.js';
import { scans } from '../harness/scans.js';
import { checkAgreement, nanoseconds } from '../harness/timing.js';

const COUNTS = [5, 20, 32, 33, 48, 100, 200, 1000];

/** As many neighbours as this are found for each row. */
const RESULTS = 1e6;

function compare(report, nanoflann, { name, points }, k) {
  const work = `${name}: batch ${k} nearest`;
  if (!report.wants(work)) return;
  const tree = new KdTree(points, { dimensions: 3 });
  const step = Math.ceil((tree.size * k) / RESULTS);
  const queries = points.filter((_, at) => Math.floor(at / 3) % step === 0);
  const out = tree.kNearestBatch(queries, k);
  const result = nanoflann?.({ points, queries }, [tree.precision, k], {
    distances: points.constructor,
  });
  if (result) checkAgreement('nanoflann', result.distances, out.distances, 1e-5);
  report.row({
    work,
    unit: 'ns',
    value: nanoseconds(queries.length / 3, () =>
      tree.kNearestBatch(queries, k, { threads: 1, out }),
    ),
    peers: [{ name: 'nanoflann', value: result?.time, target: 2.5 }],
  });
}

export default async function (report, { files }) {
  const nanoflann = cppPeer('nanoflann-graph', 'libnanoflann-dev');
  for (const scan of await scans(files))
    for (const k of COUNTS) compare(report, nanoflann, scan, k);

  const trial = fileURLToPath(new URL('../harness/lists-trial.js', import.meta.url));
  for (const method of ['withinBatch', 'withinBatchAsync']) {
    const work = `${method} with 20M results: peak memory`;
    if (!report.wants(work)) continue;
    const value = Number(execFileSync(process.execPath, [trial, method], { encoding: 'utf8' }));
    report.ceiling({ work, unit: 'x the result', value, most: 1.3 });
  }
}
