// The nearest line on a FeatureIndex, against S2.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { FeatureIndex } from '../../bundles/node/index.mjs';
import { around, near, seededRandom, toRows } from '../harness/data.js';
import { pathsOf, rivers, tube } from '../harness/maps.js';
import { cppPeer } from '../harness/peers.js';
import { checkAgreement, milliseconds, nanoseconds, perCall } from '../harness/timing.js';

const QUERIES = 40_000;

function readLines(file) {
  const bytes = readFileSync(file);
  const { features } = JSON.parse(file.endsWith('.gz') ? gunzipSync(bytes) : bytes);
  return features.map(({ geometry }) => geometry);
}

/** Winding roads of 25 vertices, some 20 m apart, at the same density for any count. */
function roads(count) {
  const random = seededRandom(1);
  const side = 0.005 * Math.sqrt(count);
  return Array.from({ length: count }, () => {
    let [x, y, heading] = [1 + side * random(), 42 + side * random(), 7 * random()];
    const coordinates = Array.from({ length: 25 }, () => {
      heading += random() - 0.5;
      return [(x += 2e-4 * Math.cos(heading)), (y += 2e-4 * Math.sin(heading))];
    });
    return { type: 'LineString', coordinates };
  });
}

/** S2's edges are great circles. This is at least how many metres any edge here strays from its own. */
function greatestSag(paths) {
  const sagOf = ([ax, ay], [bx, by]) => {
    const [across, up] = [bx - ax, by - ay].map((degrees) => (Math.abs(degrees) * Math.PI) / 180);
    return (6_371_008.8 * across * (across + 2 * up)) / 8;
  };
  return paths
    .flatMap((path) => path.slice(1).map((to, at) => sagOf(path[at], to)))
    .reduce((a, b) => Math.max(a, b));
}

function checkMetres(peer, theirs, ours, slack) {
  const at = ours.findIndex((own, row) => !(Math.abs(theirs[row] - own) <= slack + 1e-6 * own));
  if (at >= 0)
    throw new Error(`${peer} disagrees at answer ${at}: ${theirs[at]}, Orthant ${ours[at]}`);
}

function compare(report, { title, make, spread }, s2) {
  const lines = make();
  const paths = lines.flatMap(pathsOf);
  const vertices = Float64Array.from(paths.flat(2));
  let end = 0;
  const ends = Uint32Array.from(paths, ({ length }) => (end += length));
  const index = new FeatureIndex(lines);
  const places = {
    'near them': near(vertices, 2, QUERIES, spread, 2),
    anywhere: around(vertices, 2, QUERIES, 3),
  };
  let theirs;
  for (const [where, queries] of Object.entries(places)) {
    const out = index.nearestBatch(queries);
    theirs = s2?.({ vertices, ends, queries }, [], { metres: Float64Array });
    if (theirs) checkMetres('S2', theirs.metres, out.distances, 1e-3 + greatestSag(paths));
    const peers = (target) => [{ name: 'S2', value: theirs?.time, target }];
    const batch = (threads) =>
      nanoseconds(QUERIES, () => index.nearestBatch(queries, { threads, out }), 3);
    report.row({
      work: `${title}, ${where}: batch nearest`,
      unit: 'ns',
      value: batch(1),
      allCores: batch(),
      peers: peers(2),
    });
    const { value, answers } = perCall(
      toRows(queries, 2),
      (query) => index.nearest(query).distance,
      3,
    );
    checkAgreement('the batch', out.distances, answers);
    report.row({ work: `${title}, ${where}: one nearest`, unit: 'ns', value, peers: peers(1) });
  }
  report.row({
    work: `${title}: build`,
    unit: 'ms',
    value: milliseconds(() => new FeatureIndex(lines, { threads: 1 }), 9),
    peers: [{ name: 'S2', value: theirs?.build, target: 1 }],
  });
  report.ceiling({
    work: `${title}: memory`,
    unit: '× the coordinates',
    value: index.byteLength / vertices.byteLength,
    most: 4,
  });
}

export default function (report, { files }) {
  const s2 = cppPeer('s2', 'libs2-dev', ['-ls2']);
  const cases = [
    ...files
      .filter((file) => /\.geojson(\.gz)?$/.test(file))
      .map((file) => ({ title: basename(file), make: () => readLines(file), spread: 5e-4 })),
    { title: 'Rivers of the world', make: rivers, spread: 0.1 },
    { title: 'London Tube', make: tube, spread: 0.002 },
  ];
  for (const each of cases) if (report.wants(each.title)) compare(report, each, s2);

  const work = 'Roads, 1M vertices against 100k: build';
  if (!report.wants(work)) return;
  const [few, many] = [4000, 40_000]
    .map(roads)
    .map((lines) => milliseconds(() => new FeatureIndex(lines, { threads: 1 })));
  report.ceiling({ work, unit: '× the time', value: many / few, most: 14 });
}
