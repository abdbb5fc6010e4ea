// Joins, containment and changing geofences on a FeatureIndex, against tg, shapely, and rbush with turf.
import bbox from '@turf/bbox';
import booleanPointInPolygon from '@turf/boolean-point-in-polygon';
import RBush from 'rbush';
import { FeatureIndex, NO_ID, PolygonIndex } from '../../bundles/node/index.mjs';
import { polygon, radialRing } from '../../test/indexes/polygons/regions.js';
import { around, seededRandom } from '../harness/data.js';
import { asLines, counties, rivers, sortedPairs } from '../harness/maps.js';
import { pythonPeer } from '../harness/peers.js';
import { tgPeer } from '../harness/tg.js';
import { checkAgreement, milliseconds, nanoseconds } from '../harness/timing.js';

const POINTS = 200_000;
const FENCES = 100_000;
const SHAPELY = ['shapely==2.1.2'];

const closed = (ring) => polygon([...ring, ring[0]]);

function join(report, title, left, right, tg) {
  if (!report.wants(title)) return;
  const [ours, others] = [left, right].map((geometries) => new FeatureIndex(geometries));
  const pairs = sortedPairs(ours.join(others));
  const inputs = { left: asLines(left), right: asLines(right) };
  const geos = pythonPeer('shapely-join', SHAPELY)?.(inputs, [], { answers: Uint32Array });
  if (geos) checkAgreement('shapely', sortedPairs(geos.answers), pairs);
  const theirs = tg?.(inputs, ['join'], { answers: Uint32Array });
  if (theirs) checkAgreement('tg', [...new Set(sortedPairs(theirs.answers))], pairs);
  const time = (threads) => milliseconds(() => ours.join(others, { threads }));
  report.row({
    work: `${title}: join, ${pairs.length.toLocaleString('en-US')} pairs`,
    unit: 'ms',
    value: time(1),
    allCores: time(),
    peers: [
      { name: 'tg', value: theirs?.time, target: 1 },
      { name: 'shapely', value: geos?.time, target: 4 },
    ],
  });
}

function locate(report, title, make, box, tg) {
  if (!report.wants(title)) return;
  const geometries = make();
  const points = around(Float64Array.from(box), 2, POINTS, 2);
  const [index, planar] = [new FeatureIndex(geometries), new PolygonIndex(geometries)];
  const out = index.containingBatch(points);
  const { offsets, ids } = out;
  const lowest = offsets
    .subarray(1)
    .map((end, row) => (end > offsets[row] ? ids[offsets[row]] : NO_ID));
  const located = planar.locateBatch(points);
  checkAgreement('PolygonIndex', located, lowest);
  const theirs = tg?.({ right: asLines(geometries), points }, ['locate'], { answers: Uint32Array });
  if (theirs) checkAgreement('tg', theirs.answers, lowest);
  const regions = JSON.stringify({ features: geometries.map((geometry) => ({ geometry })) });
  const some = points.subarray(0, POINTS / 5);
  const geos = pythonPeer('shapely-regions', SHAPELY)?.({ regions, points: some }, [], {
    features: Uint32Array,
  });
  if (geos) checkAgreement('shapely', geos.features, lowest.subarray(0, some.length / 2));

  const batch = (threads) =>
    nanoseconds(POINTS, () => index.containingBatch(points, { threads, out }));
  const planarTime = nanoseconds(POINTS, () =>
    planar.locateBatch(points, { threads: 1, out: located }),
  );
  const tgTime = theirs && (theirs.time * 1e6) / POINTS;
  report.row({
    work: `${title}: batch containing`,
    unit: 'ns',
    value: batch(1),
    allCores: batch(),
    peers: [
      { name: 'tg', value: tgTime },
      { name: 'PolygonIndex', value: planarTime, target: 0.7 },
    ],
  });
  report.row({
    work: `${title}: batch locate of a PolygonIndex`,
    unit: 'ns',
    value: planarTime,
    peers: [{ name: 'tg', value: tgTime, target: 3 }],
  });
}

/** An outline with detail at every scale. */
function island() {
  const radiusAt = (angle) =>
    Array.from({ length: 9 }, (_, octave) => 3 ** (octave + 1)).reduce(
      (sum, wave) => sum + (0.4 * Math.sin(wave * (angle + 1))) / wave ** 0.8,
      0.7,
    );
  return [closed(radialRing(100_000, radiusAt))];
}

/** Both contenders play the same rounds of ten queries and one update, several times over. */
function geofences(report) {
  const title = '100k geofences, one update for every ten queries';
  if (!report.wants(title)) return;
  const random = seededRandom(1);
  const position = () => [5 + 3 * random(), 48 + 3 * random()];
  const fence = () =>
    closed(radialRing(8 + Math.floor(9 * random()), () => 0.004 + 0.004 * random(), position()));
  const fences = Array.from({ length: FENCES }, fence);
  const rounds = Array.from({ length: 15_000 }, () => ({
    queries: Array.from({ length: 10 }, position),
    id: Math.floor(FENCES * random()),
    moved: fence(),
  }));
  const play = (idsAt, update) => {
    const sums = [];
    const value = nanoseconds(
      11 * rounds.length,
      () => {
        let sum = 0;
        for (const { queries, id, moved } of rounds) {
          for (const query of queries) for (const found of idsAt(query)) sum += found;
          update(id, moved);
        }
        sums.push(sum);
      },
      3,
    );
    return { value, sums };
  };

  const index = new FeatureIndex(fences);
  const ours = play(
    (query) => index.containing(query),
    (id, moved) => index.update(id, moved),
  );

  const itemOf = (geometry, id) => {
    const [minX, minY, maxX, maxY] = bbox(geometry);
    return { minX, minY, maxX, maxY, id, geometry };
  };
  const items = fences.map(itemOf);
  const tree = new RBush().load(items);
  const theirs = play(
    (query) =>
      tree
        .search({ minX: query[0], minY: query[1], maxX: query[0], maxY: query[1] })
        .filter(({ geometry }) => booleanPointInPolygon(query, geometry))
        .map(({ id }) => id),
    (id, moved) => tree.remove(items[id]).insert((items[id] = itemOf(moved, id))),
  );
  checkAgreement('rbush with turf', theirs.sums, ours.sums);
  report.row({
    work: `${title}: each`,
    unit: 'ns',
    value: ours.value,
    peers: [{ name: 'rbush with turf', value: theirs.value, target: 5 }],
  });
}

export default function (report) {
  const tg = tgPeer();
  const regions = counties();
  join(report, 'Counties with counties', regions, regions, tg);
  join(report, 'Rivers with counties', rivers(), regions, tg);
  locate(report, 'US counties', () => regions, [-125, 25, -67, 49], tg);
  locate(report, 'One polygon of 100k vertices', island, [-1, -1, 1, 1], tg);
  geofences(report);
}
