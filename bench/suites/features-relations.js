// Joins by predicate and the areas of overlaps on a FeatureIndex, against tg and shapely.
import { FeatureIndex } from '../../bundles/node/index.mjs';
import { asLines, counties, sortedPairs, states } from '../harness/maps.js';
import { pythonPeer } from '../harness/peers.js';
import { tgPeer } from '../harness/tg.js';
import { checkAgreement, milliseconds } from '../harness/timing.js';

const plane = { geographic: false };
const counted = (count) => `${count.toLocaleString('en-US')} pairs`;

/** GEOS has no answer for an invalid polygon. */
function layerOf(name, geometries, shapely) {
  const valid = shapely?.({ left: asLines(geometries) }, ['valid'], {
    answers: Uint8Array,
  }).answers;
  const kept = geometries.filter((_, row) => valid?.[row] !== 0);
  return {
    name,
    lines: asLines(kept),
    index: new FeatureIndex(kept),
    flat: new FeatureIndex(kept, plane),
  };
}

function join(report, left, predicate, right, { tg, shapely }) {
  const title = `${left.name} with ${right.name.toLowerCase()}: join by ${predicate}`;
  if (!report.wants(title)) return;
  const pairs = sortedPairs(left.index.join(right.index, { predicate }));
  const inputs = { left: left.lines, right: right.lines };
  const [geos, theirs] = [shapely, tg].map((peer) =>
    peer?.(inputs, [predicate], { answers: Uint32Array }),
  );
  if (geos) checkAgreement('shapely', sortedPairs(geos.answers), pairs);
  if (theirs) {
    const ours = new Set(pairs);
    const extra = sortedPairs(theirs.answers).filter((pair) => !ours.delete(pair));
    console.log(`  tg misses ${counted(ours.size)} and adds ${extra.length}`);
  }
  const time = (threads) =>
    milliseconds(() => left.index.join(right.index, { predicate, threads }));
  report.row({
    work: `${title}, ${counted(pairs.length)}`,
    unit: 'ms',
    value: time(1),
    allCores: time(),
    peers: [
      { name: 'tg', value: theirs?.time, target: 1 },
      { name: 'shapely', value: geos?.time, target: 4 },
    ],
  });
}

function overlaps(report, left, right, shapely) {
  const title = `${left.name} with ${right.name.toLowerCase()}: overlaps`;
  if (!report.wants(title)) return;
  const pairs = left.index.join(right.index);
  const geos = shapely?.({ left: left.lines, right: right.lines, pairs }, ['overlap'], {
    answers: Float64Array,
  });
  if (geos)
    checkAgreement('shapely', geos.answers, left.flat.overlapAreas(right.flat, pairs), 1e-9);
  for (const [where, kind] of [
    ['in the plane', 'flat'],
    ['on the sphere', 'index'],
  ]) {
    const time = (threads) =>
      milliseconds(() => left[kind].overlapAreas(right[kind], pairs, { threads }));
    report.row({
      work: `${title} ${where}, ${counted(pairs.length / 2)}`,
      unit: 'ms',
      value: time(1),
      allCores: time(),
      peers: [{ name: 'shapely', value: geos?.time, target: 5 }],
    });
  }
}

export default function (report) {
  const peers = { tg: tgPeer(), shapely: pythonPeer('shapely-relate', ['shapely==2.1.2']) };
  const small = layerOf('Counties', counties(), peers.shapely);
  const large = layerOf('States', states(), peers.shapely);
  join(report, large, 'covers', small, peers);
  join(report, small, 'within', large, peers);
  join(report, small, 'touches', large, peers);
  for (const predicate of ['covers', 'within', 'touches'])
    join(report, small, predicate, small, peers);
  overlaps(report, small, large, peers.shapely);
}
