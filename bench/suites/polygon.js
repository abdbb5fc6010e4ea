// PolygonIndex against which-polygon and shapely.
import { feature } from 'topojson-client';
import whichPolygon from 'which-polygon';
import { NO_ID, PolygonIndex } from '../../bundles/node/index.mjs';
import { polygon, radialRing } from '../../test/indexes/polygons/regions.js';
import { around, require, seededRandom, toRows } from '../harness/data.js';
import { pythonPeer } from '../harness/peers.js';
import { checkAgreement, milliseconds, nanoseconds, perCall } from '../harness/timing.js';

/** The 3,231 counties of us-atlas, from the US Census Bureau. */
function counties() {
  const topology = require('us-atlas/counties-10m.json');
  return feature(topology, topology.objects.counties).features.map(({ geometry }) => geometry);
}

const closed = (ring) => polygon([...ring, ring[0]]);

/** An outline with detail at every scale. */
function island() {
  const waves = Array.from({ length: 9 }, (_, octave) => 3 ** (octave + 1));
  const radiusAt = (angle) =>
    waves.reduce((sum, wave) => sum + (0.4 * Math.sin(wave * (angle + 1))) / wave ** 0.8, 0.7);
  return [closed(radialRing(100_000, radiusAt))];
}

function parcels() {
  const random = seededRandom(1);
  return Array.from({ length: 100_000 }, (_, at) =>
    closed(radialRing(6, () => 0.3 + 0.2 * random(), [at % 400, Math.floor(at / 400)])),
  );
}

// which-polygon scans whole polygons, so on the island it gets only `oneByOne` of the points.
const CASES = [
  { title: 'US counties', make: counties, box: [-125, 25, -67, 49], target: 5 },
  { title: 'One polygon of 100k vertices', make: island, box: [-1, -1, 1, 1], oneByOne: 500 },
  { title: '100k small polygons', make: parcels, box: [0, 0, 400, 250] },
];
const POINTS = 200_000;

export default function (report) {
  const shapely = pythonPeer('shapely-regions', ['shapely==2.1.2']);
  for (const { title, make, box, target, oneByOne } of CASES) {
    if (!report.wants(title)) continue;
    const features = make().map((geometry, id) => ({
      type: 'Feature',
      properties: { id },
      geometry,
    }));
    const regions = { type: 'FeatureCollection', features };
    const points = around(Float64Array.from(box), 2, POINTS, 2);
    const queries = toRows(points, 2);
    const index = new PolygonIndex(regions);
    const out = index.locateBatch(points);

    const find = whichPolygon(regions);
    const theirs = perCall(queries.slice(0, oneByOne), (point) => find(point)?.id ?? NO_ID, 3);
    checkAgreement('which-polygon', theirs.answers, out.subarray(0, oneByOne));
    const geos = shapely?.({ regions: JSON.stringify(regions), points }, [], {
      features: Uint32Array,
    });
    if (geos) checkAgreement('shapely', geos.features, out);

    const batch = (threads) =>
      nanoseconds(POINTS, () => index.locateBatch(points, { threads, out }));
    report.row({
      work: `${title}: batch locate`,
      unit: 'ns',
      value: batch(1),
      allCores: batch(),
      peers: [
        { name: 'which-polygon', value: theirs.value, target },
        { name: 'shapely', value: geos?.time, target },
      ],
    });

    const oneCall = (work, own, wanted) => {
      const { value, answers } = perCall(queries, (point) => own.containing(point)[0] ?? NO_ID);
      checkAgreement('the batch', out, answers);
      const peers = [{ name: 'which-polygon', value: theirs.value, target: wanted }];
      report.row({ work: `${title}: ${work}`, unit: 'ns', value, peers });
    };
    oneCall('one containing', index);
    oneCall('one containing, js backend', new PolygonIndex(regions, { backend: 'js' }), 1);

    const build = (threads) => milliseconds(() => new PolygonIndex(regions, { threads }), 3);
    report.row({
      work: `${title}: build`,
      unit: 'ms',
      value: build(1),
      allCores: build(),
      peers: [{ name: 'which-polygon', value: milliseconds(() => whichPolygon(regions), 3) }],
    });
    report.row({ work: `${title}: memory`, unit: 'MB', value: index.byteLength / 1e6 });
  }
}
