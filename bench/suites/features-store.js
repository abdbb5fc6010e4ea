// Building a FeatureIndex from WKB against tg, and the longest pauses of one that changes.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { FeatureIndex, GeometryArray } from '../../bundles/node/index.mjs';
import { buildingMaker } from '../harness/buildings.js';
import { counties } from '../harness/maps.js';
import { tgPeer } from '../harness/tg.js';
import { checkAgreement, milliseconds } from '../harness/timing.js';

function buildFromWkb(report, title, make) {
  if (!report.wants(title)) return;
  const shapes = GeometryArray.fromGeoJson(make());
  const { bytes, offsets } = shapes.toWkb();
  const tg = tgPeer('tg-build')?.({ wkb: bytes, offsets }, [], { answers: Float64Array });
  const wests = shapes.bounds().filter((_, at) => at % 4 === 0);
  if (tg) checkAgreement('tg', tg.answers, wests);
  const rows = Array.from({ length: shapes.length }, (_, row) =>
    Buffer.from(bytes.subarray(offsets[row], offsets[row + 1])),
  );
  const [starts, ends] = [offsets.subarray(0, -1), offsets.subarray(1)];
  const readers = {
    'a Buffer for each row': () => GeometryArray.fromWkb(rows),
    'one buffer, as Arrow and Parquet have it': () =>
      GeometryArray.fromPackedWkb(bytes, starts, ends),
  };
  for (const [form, read] of Object.entries(readers)) {
    const build = () => new FeatureIndex(read(), { threads: 1 });
    // The first runs wait for memory that the process has never had, as tg's first does.
    milliseconds(build, 8);
    report.row({
      work: `${title}, ${form}`,
      unit: 'ms',
      value: milliseconds(build),
      peers: [
        { name: "tg with Boost's R-tree", value: tg && tg.parsing + tg.packing, target: 1.5 },
        { name: 'tg with no tree of features', value: tg?.parsing },
      ],
    });
  }
}

function trial(features, edits) {
  const script = fileURLToPath(new URL('../harness/stalls-trial.js', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', script, features, edits]));
}

export default function featuresStore(report) {
  buildFromWkb(report, 'build from WKB, US counties', counties);
  buildFromWkb(report, 'build from WKB, 200k buildings', () =>
    Array.from({ length: 200_000 }, buildingMaker(1)),
  );
  const ceiling = (work, unit, value, most) => report.ceiling({ work, unit, value, most });
  if (report.wants('1M buildings, stalls')) {
    const { arrayStall, iteratorStall, longest, mean, memory } = trial(1e6, 1e5);
    ceiling('1M buildings, longest stall of buildAsync from a GeometryArray', 'ms', arrayStall, 20);
    ceiling('1M buildings, longest stall of buildAsync from an iterator', 'ms', iteratorStall, 20);
    const edits = '1M buildings, 100k edits beside async batches';
    ceiling(`${edits}: the longest`, 'ms', longest, 10);
    report.row({ work: `${edits}: the mean`, unit: 'µs', value: 1000 * mean });
    ceiling(`${edits}: peak memory over that of the new index`, 'x', memory, 2);
  }
  if (report.wants('1M buildings, repack')) {
    const { longest, memory } = trial(1e6, 4e5);
    const edits = '1M buildings, 400k edits beside async batches, which need a repack';
    ceiling(`${edits}: the longest`, 'ms', longest, 10);
    report.row({
      work: `${edits}: peak memory over that of the new index`,
      unit: 'x',
      value: memory,
    });
  }
}
