// The distances of FeatureIndex against GEOS in a plane, and GeographicLib on the ellipsoid.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { FeatureIndex } from 'orthant';
import { wgs84 } from 'orthant/wgs84';
import { feature } from 'topojson-client';
import { expect, it } from 'vitest';
import { partsOf } from '../indexes/features/scan.js';
import { line, makeFeatures, makeQueries, PLACES } from '../indexes/features/scenes.js';
import { seededRandom } from '../support/random.js';

function judge(task) {
  const script = fileURLToPath(new URL('distances.py', import.meta.url));
  const options = { input: JSON.stringify(task), maxBuffer: 2 ** 28 };
  return JSON.parse(execFileSync(process.env.ORTHANT_PYTHON, [script], options));
}

function layer(file, name) {
  const topology = createRequire(import.meta.url)(file);
  const isClosed = ({ vertices }) =>
    vertices.length > 3 && `${vertices[0]}` === `${vertices.at(-1)}`;
  // GEOS refuses the few rings that are left open.
  return feature(topology, topology.objects[name])
    .features.map(({ geometry }) => geometry)
    .filter((geometry) => partsOf(geometry).length > 0 && partsOf(geometry).every(isClosed));
}

const greatestError = (ours, theirs) =>
  ours.reduce((most, own, at) => Math.max(most, Math.abs(own - theirs[at])), 0);

function compareInPlane(data, queries) {
  const index = new FeatureIndex(data, { geographic: false });
  const { offsets, ids, distances, points, queryPoints } = index.withinBatch(queries, Infinity);
  expect(ids).toHaveLength(data.length * queries.length);
  const pairsIn = (flat) => Array.from(ids, (_, at) => [flat[2 * at], flat[2 * at + 1]]);
  const geos = judge({
    job: 'plane',
    data,
    queries,
    pairs: Array.from(ids, (id, at) => [Math.floor(at / data.length), id]),
    points: pairsIn(points),
    queryPoints: pairsIn(queryPoints),
  });
  expect(greatestError(distances, geos.distances)).toBeLessThan(1e-12);
  expect(geos.strays.filter((distance) => distance > 1e-12)).toEqual([]);
  expect([...index.nearestBatch(queries).ids]).toEqual(queries.map((_, row) => ids[offsets[row]]));
}

it('agrees with GEOS on every type of geometry, on a lattice', () => {
  const [data, queries] = [1, 2].map((seed) =>
    makeFeatures(150, seed, PLACES.continent)
      .map(({ geometry }) => geometry)
      .filter((geometry) => partsOf(geometry).length > 0),
  );
  compareInPlane(data, queries);
});

it('agrees with GEOS between counties and states', () => {
  const [counties, states] = ['counties', 'states'].map((name) =>
    layer('us-atlas/counties-10m.json', name),
  );
  compareInPlane(
    states,
    counties.filter((_, id) => id % 40 === 0),
  );
});

it('snaps as far along a line as GEOS does', () => {
  const random = seededRandom(1);
  const anywhere = () => [100 * random(), 100 * random()];
  const lines = Array.from({ length: 200 }, () => line(...Array.from({ length: 30 }, anywhere)));
  const points = lines.map(anywhere);
  const ours = lines.map(
    (each, at) =>
      new FeatureIndex(each, { geographic: false }).snapCandidates(points[at], Infinity)[0].along,
  );
  expect(greatestError(ours, judge({ job: 'along', lines, points }))).toBeLessThan(1e-9);
});

it('agrees with GeographicLib from points and edges to edges, near and far', () => {
  const edgesIn = (place, count, seed) =>
    makeQueries(count, seed, place).map(([x, y], at) => [
      [x, y],
      [x + place.cell[0] * Math.sin(at), y - place.cell[1] * Math.abs(Math.cos(at))],
    ]);
  const pairs = Object.values(PLACES).flatMap((here) =>
    Object.values(PLACES).flatMap((there) => {
      const [ours, theirs] = [edgesIn(here, 12, 1), edgesIn(there, 12, 2)];
      return ours.map((edge, at) => [at < 11 ? [edge[0], edge[0]] : edge, theirs[at]]);
    }),
  );
  const ours = pairs.map(
    ([query, edge]) =>
      new FeatureIndex(line(...edge), { earth: wgs84 }).nearest(line(...query)).distance,
  );
  expect(greatestError(ours, judge({ job: 'ellipsoid', edges: pairs }))).toBeLessThan(1e-3);
});
