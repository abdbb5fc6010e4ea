// The time of a search on the ellipsoid, as a multiple of the same search on the sphere.
import {
  FeatureIndex,
  GeoIndex,
  GeometryArray,
  MutableGeoIndex,
} from '../../bundles/node/index.mjs';
import { wgs84 } from '../../bundles/node/wgs84.mjs';
import { cities, near, toRows, uniform } from '../harness/data.js';
import { buildings, countries, country, pathsOf, rivers } from '../harness/maps.js';
import { milliseconds } from '../harness/timing.js';

const QUERIES = 20_000;
const RUNS = 5;
const oneThread = { threads: 1 };

const anywhere = () =>
  uniform(Float64Array, QUERIES, 2, 2).map((share, at) =>
    at % 2 ? (Math.asin(2 * share - 1) * 180) / Math.PI : 360 * share - 180,
  );

function compare(report, title, Index, data, searches) {
  const wanted = Object.entries(searches).filter(([name]) => report.wants(`${title}: ${name}`));
  if (wanted.length === 0) return;
  const indexes = [new Index(data), new Index(data, { earth: wgs84 })];
  for (const [name, search] of wanted) {
    const [sphere, ellipsoid] = indexes.map((index) => milliseconds(() => search(index), RUNS));
    report.ceiling({
      work: `${title}: ${name}`,
      unit: '× the sphere',
      value: ellipsoid / sphere,
      most: 3,
    });
  }
}

export default function (report) {
  const places = cities();
  const [close, far] = [near(places, 2, QUERIES, 0.5, 1), anywhere()];
  const rows = toRows(close, 2);
  const ofPoints = {
    'batch nearest': (index) => index.nearestBatch(close, oneThread),
    'batch nearest, from anywhere': (index) => index.nearestBatch(far, oneThread),
    'batch of 10 nearest': (index) => index.kNearestBatch(close, 10, oneThread),
    'batch within 30 km': (index) => index.withinBatch(close, 30_000, oneThread),
    'one nearest': (index) => rows.map((row) => index.nearest(row).id),
    'one within 30 km': (index) => rows.map((row) => index.within(row, 30_000).length),
  };
  compare(report, 'GeoIndex of 135k cities', GeoIndex, places, {
    ...ofPoints,
    'batch count within 30 km': (index) => index.countWithinBatch(close, 30_000, oneThread),
  });
  compare(report, 'MutableGeoIndex of 135k cities', MutableGeoIndex, places, ofPoints);

  const lines = rivers();
  const vertices = lines.flatMap(pathsOf).flat();
  const fixes = near(Float64Array.from(vertices.flat()), 2, QUERIES, 0.1, 2);
  const [fixRows, houses] = [
    toRows(fixes, 2),
    GeometryArray.fromGeoJson(buildings(QUERIES / 4, vertices, 2)),
  ];
  compare(report, 'FeatureIndex of rivers', FeatureIndex, lines, {
    'batch nearest': (index) => index.nearestBatch(fixes, oneThread),
    'one nearest': (index) => fixRows.map((row) => index.nearest(row).id),
    'batch of snap candidates within 20 km': (index) =>
      index.snapCandidatesBatch(fixes, 20_000, oneThread),
    'batch nearest to buildings': (index) => index.nearestBatch(houses, oneThread),
  });
  const canada = country('Canada');
  compare(report, 'FeatureIndex of countries', FeatureIndex, countries(), {
    'batch nearest, from anywhere': (index) => index.nearestBatch(far, oneThread),
    'from Canada to every one': (index) => index.within(canada, Infinity),
  });
}
