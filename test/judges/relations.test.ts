// The predicates and overlaps of FeatureIndex against GEOS, on valid shapes.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { FeatureIndex } from 'orthant';
import { wgs84 } from 'orthant/wgs84';
import { feature } from 'topojson-client';
import { expect, it } from 'vitest';
import { moved, PREDICATES } from '../indexes/features/relate/lattice.js';
import { collection, line, point, polygon, rectangle } from '../indexes/features/scenes.js';
import { seededRandom } from '../support/random.js';

function askGeos(task) {
  const script = fileURLToPath(new URL('relations.py', import.meta.url));
  const input = JSON.stringify({ predicates: PREDICATES, ...task });
  return JSON.parse(
    execFileSync(process.env.ORTHANT_PYTHON, [script], { input, maxBuffer: 2 ** 28 }),
  );
}

/** Gives GEOS's pairs, once each predicate and each overlap has been held to its answer. */
function compare(task, options, tolerance, place = (geometry) => geometry) {
  const { valid, pairs, areas } = askGeos(task);
  const [left, right] = [task.left, task.right].map(
    (side, at) =>
      new FeatureIndex(
        side.map((each, id) => (valid[at][id] ? place(each) : null)),
        options,
      ),
  );
  for (const predicate of Object.keys(pairs)) {
    const joined = left.join(right, { predicate });
    const ours = new Set(
      Array.from(
        { length: joined.length / 2 },
        (_, at) => `${joined[2 * at]},${joined[2 * at + 1]}`,
      ),
    );
    const missed = pairs[predicate].filter((pair) => !ours.delete(`${pair}`));
    expect({ missed, extra: [...ours] }, predicate).toEqual({ missed: [], extra: [] });
  }
  const wrong = [...left.overlapAreas(right, pairs.intersects.flat())].flatMap((area, row) =>
    Math.abs(area - areas[row]) <= tolerance(areas[row])
      ? []
      : [[pairs.intersects[row], area, areas[row]]],
  );
  expect(wrong).toEqual([]);
  return pairs;
}

/** On so small a grid, shared vertices and edges are the rule. Edges have any slope. */
function gridShapes(count, seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const corners = (length) => Array.from({ length }, () => [below(5), below(5)]);
  const ring = () => {
    const open = corners(3 + below(2) * below(3));
    return [...open, open[0]];
  };
  const rings = () => (below(4) ? [ring()] : [rectangle(0, 0, 4, 4), ring()]);
  const makers = [
    () => point(...corners(1)[0]),
    () => ({ type: 'MultiPoint', coordinates: corners(2 + below(3)) }),
    () => line(...corners(2)),
    () => line(...corners(3 + below(3))),
    () => ({ type: 'MultiLineString', coordinates: [corners(2), corners(2 + below(2))] }),
    () => polygon(...rings()),
    () => polygon(...rings()),
    () => ({ type: 'MultiPolygon', coordinates: [rings(), rings()] }),
    // No points: GEOS takes a line between two points of a collection to be covered by it.
    () => collection(makers[2 + below(6)](), makers[2 + below(6)]()),
  ];
  return Array.from({ length: count }, () => makers[below(makers.length)]());
}

function layer(file, name) {
  const topology = createRequire(import.meta.url)(file);
  return feature(topology, topology.objects[name]).features.map(({ geometry }) => geometry);
}

const plane = { geographic: false };
const closely = (area) => 1e-9 * area + 1e-13;

it('agrees on a small grid', () => {
  // GEOS rounds crossings, so it is given the grid times a multiple of 1 to 32, where all are whole.
  const scale = 144_403_552_893_600;
  const scaled = (factor) => (shape) =>
    moved(shape, (position) => position.map((at) => Math.round(at * factor)));
  const shapes = gridShapes(300, 1).map(scaled(scale));
  const pairs = compare(
    { left: shapes, right: shapes, unit: scale },
    plane,
    closely,
    scaled(1 / scale),
  );
  for (const predicate of PREDICATES) expect(pairs[predicate].length).toBeGreaterThan(500);
});

it('agrees on the counties and states of the US', () => {
  const [counties, states] = ['counties', 'states'].map((name) =>
    layer('us-atlas/counties-10m.json', name),
  );
  expect(compare({ left: counties, right: states }, plane, closely).within.length).toBeGreaterThan(
    2500,
  );
  expect(
    compare({ left: counties, right: counties }, plane, closely).touches.length,
  ).toBeGreaterThan(15_000);
});

it('agrees on the countries of the world at two scales', () => {
  const [coarse, fine] = ['110m', '50m'].map((scale) =>
    layer(`world-atlas/countries-${scale}.json`, 'countries'),
  );
  expect(compare({ left: coarse, right: fine }, plane, closely).overlaps.length).toBeGreaterThan(
    500,
  );
  expect(compare({ left: fine, right: fine }, plane, closely).touches.length).toBeGreaterThan(500);
});

it.each([
  ['the sphere', {}, { a: 6_371_008.8, f: 0 }],
  ['WGS 84', { earth: wgs84 }, { ellps: 'WGS84' }],
])('agrees on %s, across the antimeridian', (_, options, ellipsoid) => {
  const shapes = gridShapes(60, 2).map((shape) => moved(shape, ([x, y]) => [178 + x, 60 + y]));
  const task = { left: shapes, right: shapes, predicates: ['intersects'], ellipsoid, step: 0.002 };
  const wrapped = (shape) => moved(shape, ([x, y]) => [x > 180 ? x - 360 : x, y]);
  const pairs = compare(task, options, (area) => 1e-6 * area + 100, wrapped);
  expect(pairs.intersects.length).toBeGreaterThan(500);
});
