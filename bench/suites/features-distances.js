// Distances from lines and polygons on a FeatureIndex, against shapely.
import { FeatureIndex, GeometryArray } from '../../bundles/node/index.mjs';
import { buildings, counties, country, asLines, pathsOf, rivers } from '../harness/maps.js';
import { pythonPeer } from '../harness/peers.js';
import { checkAgreement, milliseconds } from '../harness/timing.js';

const plane = { geographic: false };
const ANSWERS = { answers: Float64Array };

function nearestShape(report, title, shapes, shapely) {
  const data = Array.from(
    { length: 300 },
    (_, at) => shapes[Math.floor((at * shapes.length) / 300)],
  );
  const queries = buildings(20_000, data.flatMap(pathsOf).flat(), 2);
  const array = GeometryArray.fromGeoJson(queries);
  const geos = shapely?.({ data: asLines(data), queries: asLines(queries) }, ['nearest'], ANSWERS);
  const flat = new FeatureIndex(data, plane);
  if (geos) checkAgreement('shapely', geos.answers, flat.nearestBatch(array).distances, 1e-7);
  for (const [where, index] of [
    ['in a plane', flat],
    ['on the sphere', new FeatureIndex(data)],
  ]) {
    const time = (threads) => milliseconds(() => index.nearestBatch(array, { threads }));
    report.row({
      work: `${title}, ${where}`,
      unit: 'ms',
      value: time(1),
      allCores: time(),
      peers: [{ name: 'shapely in a plane', value: geos?.time, target: 3 }],
    });
  }
}

/** On a map from 0 to 360, on which a plane has both countries whole. */
function unwrapped({ coordinates }) {
  const moved = (ring) => ring.map(([x, y]) => [x < 0 ? x + 360 : x, y]);
  return { type: 'MultiPolygon', coordinates: coordinates.map((rings) => rings.map(moved)) };
}

function betweenCountries(report, title, shapely) {
  const [russia, canada] = ['Russia', 'Canada'].map((name) => country(name));
  const [flatRussia, flatCanada] = [russia, canada].map(unwrapped);
  const geos = shapely?.(
    { data: asLines([flatRussia]), queries: asLines([flatCanada]) },
    ['pair'],
    ANSWERS,
  );
  const flat = new FeatureIndex(flatRussia, plane);
  if (geos) checkAgreement('GEOS', geos.answers, [flat.nearest(flatCanada).distance], 1e-12);
  for (const [where, index, query] of [
    ['in a plane', flat, flatCanada],
    ['on the sphere', new FeatureIndex(russia), canada],
  ]) {
    report.row({
      work: `${title}, ${where}`,
      unit: 'ms',
      value: milliseconds(() => index.nearest(query)),
      peers: [{ name: 'GEOS in a plane', value: geos?.time, target: 3 }],
    });
  }
}

export default function (report) {
  const shapely = pythonPeer('shapely-nearest', ['shapely==2.1.2']);
  for (const [name, shapes] of Object.entries({ rivers, counties })) {
    const title = `20k buildings to the nearest of 300 ${name}`;
    if (report.wants(title)) nearestShape(report, title, shapes(), shapely);
  }
  if (report.wants('Canada to Russia')) betweenCountries(report, 'Canada to Russia', shapely);
}
