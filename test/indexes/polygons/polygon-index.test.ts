import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { FormatError, NO_ID, PolygonIndex } from 'orthant';
import { describe, expect, it } from 'vitest';
import { seal } from '../../../dist/core/bytes/header.js';
import { fieldsOf, Layout } from '../../../dist/indexes/polygons/layout.js';
import catalog from '../../catalog/polygons.js';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { seededRandom } from '../../support/random.js';
import { describeStorage } from '../../support/stored-suite.js';
import {
  awkwardPoints,
  makeRegions,
  polygon,
  radialRing,
  rectangle,
  scanRegions,
} from './regions.js';

const feature = (geometry) => ({ type: 'Feature', properties: {}, geometry });
const square = (low, high) => polygon(rectangle(low, low, high, high));
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** Checks both queries on every backend, and gives one of the indexes. */
function expectAnswers(regions, points, expected, options = {}) {
  return backends.map((backend) => {
    const index = new PolygonIndex(regions, { ...options, backend });
    index.validate();
    expect(
      points.map((point) => index.containing(point)),
      backend,
    ).toEqual(expected);
    expect([...index.locateBatch(points)], backend).toEqual(expected.map((ids) => ids[0] ?? NO_ID));
    return index;
  })[0];
}

function expectScan(geometries, points, options?) {
  const expected = points.map((point) => scanRegions(geometries, point));
  return expectAnswers(geometries, points, expected, options);
}

/** The points are on the line y = x, and each case is a coordinate and the answer there. */
function expectOnDiagonal(regions, ...cases) {
  const points = cases.map(([at]) => [at, at]);
  return expectAnswers(
    regions,
    points,
    cases.map(([, ...ids]) => ids),
  );
}

describe('PolygonIndex', () => {
  it('takes holes, either winding and unclosed rings, with boundaries inside', () => {
    const rings = [rectangle(0, 0, 9, 9), rectangle(3, 3, 6, 6)];
    const regions = [
      polygon(...rings),
      polygon(rings[0].toReversed(), rings[1]),
      polygon(...rings.map((ring) => ring.slice(1).map((position) => [...position, 100]))),
    ];
    expectOnDiagonal(regions, [-1], [0, 0, 1, 2], [1, 0, 1, 2], [3, 0, 1, 2], [4], [9, 0, 1, 2]);
  });

  it('names a feature once, however many of its parts overlap', () => {
    const parts = [square(0, 2), square(1, 3)];
    const regions = [
      { type: 'MultiPolygon', coordinates: parts.map(({ coordinates }) => coordinates) },
      {
        type: 'GeometryCollection',
        geometries: [{ type: 'Point', coordinates: [4, 4] }, ...parts],
      },
    ];
    expectOnDiagonal(regions, [1.5, 0, 1], [2.5, 0, 1], [4]);
  });

  it('keeps the numbers of features without polygons', () => {
    const line = { type: 'LineString', coordinates: rectangle(0, 0, 2, 2) };
    const features = [null, line, polygon(), polygon([]), square(0, 2)].map(feature);
    expect(expectOnDiagonal({ type: 'FeatureCollection', features }, [0, 4], [1, 4]).size).toBe(5);
    expectOnDiagonal([null, features[4]], [1, 1]);
    expectOnDiagonal(features[4], [1, 0]);
    expectOnDiagonal(square(0, 2), [1, 0]);
    expect(expectOnDiagonal([], [0])).toMatchObject({ size: 0, dimensions: 2 });
  });

  it('takes rings of no area as only a boundary', () => {
    const regions = [
      polygon([[1, 1]]),
      polygon([
        [0, 0],
        [4, 4],
      ]),
      square(3, 3),
    ];
    expectOnDiagonal(regions, [1, 0, 1], [3, 1, 2], [5]);
  });

  it('equals an exact scan', () => {
    const sizes = fc.integer({ min: 1, max: 120 });
    fc.assert(
      fc.property(sizes, fc.nat(), fc.constantFrom(1, 4, 10, 1e9), (count, seed, steps) => {
        const regions = makeRegions(count, seed, steps);
        expectScan(regions, awkwardPoints(regions, 120, seed), { threads: 1 + (seed % 3) });
      }),
    );
  });

  it.each([
    ['huge', (value) => value * 1e148],
    ['subnormal', (value) => value * 1e-320],
    ['tiny', (value) => value * 1e-160],
    ['far from the origin', (value) => 4500000 + value / 100],
    ['a few ulps apart', (value) => 1 + value * Number.EPSILON],
    [
      'of every magnitude',
      (value) => Math.sign(value - 5) * 1e-300 * 10 ** (40 * Math.abs(value - 5)),
    ],
  ])('is exact on coordinates that are %s', (_, move) => {
    const moveAll = (nested) => (Array.isArray(nested) ? nested.map(moveAll) : move(nested));
    const regions = makeRegions(30, 5).map(({ type, coordinates }) => ({
      type,
      coordinates: moveAll(coordinates),
    }));
    expectScan(regions, awkwardPoints(regions, 150, 1));
  });

  it('lets no point fall between two neighbours', () => {
    const random = seededRandom(1);
    const corners = times(12, (x) => times(12, (y) => [x + 0.4 * random(), y + 0.4 * random()]));
    const tiles = times(121, (at) => {
      const [x, y] = [at % 11, Math.floor(at / 11)];
      return polygon([corners[x][y], corners[x + 1][y], corners[x + 1][y + 1], corners[x][y + 1]]);
    });
    const inner = awkwardPoints(tiles, 1500, 2).filter((point) =>
      point.every((at) => at > 1 && at < 10),
    );
    expect(expectScan(tiles, inner).locateBatch(inner)).not.toContain(NO_ID);
  });

  const noise = seededRandom(3);
  it.each([
    [
      'a coast of 100,000 vertices',
      () => [polygon(radialRing(1e5, (angle) => 2 + Math.sin(99 * angle)))],
    ],
    ['a star of long spikes', () => [polygon(radialRing(5000, () => 1 + noise()))]],
    [
      'slices that share a vertex',
      () => radialRing(2000, () => 1).map((rim, at, all) => polygon([[0, 0], rim, all.at(at - 1)])),
    ],
    ['nested squares', () => times(500, (at) => square(at - 500, 500 - at)).reverse()],
    ['copies of one square', () => times(5000, () => square(0, 1))],
    ['squares at every power of two', () => times(400, (at) => square(2 ** at, 2 ** at * 1.5))],
  ])('is right, in linear memory, on %s', (_, make) => {
    const regions = make();
    const index = expectScan(regions, awkwardPoints(regions, 16, 1));
    expect(index.byteLength).toBeLessThan(
      200 * regions.flatMap(({ coordinates }) => coordinates[0]).length,
    );
  });

  it.each([
    ['a row', (at) => rectangle(at, 0, at + 1, 1)],
    ['stripes', (at) => rectangle(0, at, 1e6, at + 1)],
    ['a grid', (at) => rectangle(at % 64, at >> 6, (at % 64) + 1, (at >> 6) + 1)],
    [
      'a row with a far outlier',
      (at) => rectangle(at || 1e15, at ? 0 : 1e15, (at || 1e15) + 1, at ? 1 : 2e15),
    ],
  ])('has few edges in each cell of %s', (_, ringAt) => {
    const regions = times(4096, (at) => polygon(ringAt(at)));
    const { records } = Layout.of(expectScan(regions, awkwardPoints(regions, 20, 1)).toBytes());
    let longest = 0;
    for (let at = 0; at < records.length; at += 3 + records[at + 2])
      longest = Math.max(longest, records[at + 2]);
    expect(longest).toBeLessThan(64);
  });

  it('builds the same bytes on every backend', () => {
    const [first, ...rest] = backends.map((backend) =>
      Buffer.from(new PolygonIndex(makeRegions(300, 1), { backend, threads: 1 }).toBytes()),
    );
    for (const bytes of rest) expect(bytes.equals(first)).toBe(true);
  });

  it('names the feature of bad input', () => {
    const refuses = (second, type, code) =>
      expectError(() => new PolygonIndex([square(0, 1), second]), type, code, /feature 1/);
    refuses(square(0, NaN), RangeError, 'ERR_NON_FINITE');
    refuses(square(0, 1.2e308), RangeError, 'ERR_OUT_OF_RANGE');
    refuses(square(0, '1'), TypeError, 'ERR_INVALID_TYPE');
    refuses(polygon([[1]]), RangeError, 'ERR_DIMENSION_MISMATCH');
    refuses(polygon(...rectangle(0, 0, 1, 1)), TypeError, 'ERR_INVALID_TYPE');
    refuses({ type: 'Polygon' }, TypeError, 'ERR_INVALID_TYPE');
    refuses({ type: 'polygon', coordinates: [] }, RangeError, 'ERR_OUT_OF_RANGE');
    refuses(undefined, TypeError, 'ERR_INVALID_TYPE');
    const cycle = { type: 'GeometryCollection', geometries: [] };
    cycle.geometries.push(cycle);
    refuses(cycle, RangeError, 'ERR_TOO_LARGE');
    expectError(() => new PolygonIndex(polygon(Array(2 ** 31))), RangeError, 'ERR_TOO_LARGE');
    expectError(() => new PolygonIndex('{}'), TypeError, 'ERR_INVALID_TYPE');
    expectError(() => new PolygonIndex([], { thread: 1 }), TypeError, 'ERR_UNKNOWN_OPTION');
    const index = new PolygonIndex(square(0, 1));
    expectError(() => index.containing([0, 0, 0, 0]), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => index.locateBatch([0, 0, NaN, 0]), RangeError, 'ERR_NON_FINITE', /row 1/);
  });
});

describe.each(backends)('PolygonIndex on %s', (backend) => {
  const [{ batch, explore, ask }] = catalog;

  it('gives one answer to a batch, however it is run', async () => {
    const index = new PolygonIndex(makeRegions(200, 1), { backend });
    const points = batch(20_000, 1).args[0].map(Math.round);
    const expected = index.locateBatch(points, { threads: 1 });
    const out = new Uint32Array(20_000);
    expect(index.locateBatch(Int32Array.from(points), { threads: 3, out })).toBe(out);
    const later = await index.locateBatchAsync(Float32Array.from(points));
    for (const found of [out, later]) expect(found.join()).toBe(expected.join());
    expect(index.locateBatch([])).toHaveLength(0);
  });

  it('copies its input before buildAsync returns', async () => {
    const regions = [square(0, 2)];
    const building = PolygonIndex.buildAsync(regions, { backend });
    regions[0].coordinates[0].forEach((position) => position.fill(9));
    expect((await building).containing([1, 1])).toEqual([0]);
  });

  it('survives bytes that are overwritten after it opened them', () => {
    const bytes = new PolygonIndex(makeRegions(12, 1)).toBytes();
    const random = seededRandom(1);
    const errors = [];
    for (let round = 0; round < 150; round++) {
      const own = bytes.slice();
      const index = PolygonIndex.fromBytes(own, { backend });
      const words = new Uint32Array(own.buffer);
      for (let count = 0; count < 30; count++)
        words[12 + Math.floor(random() * (words.length - 12))] = 2 ** (32 * random()) - 1;
      try {
        ask(index);
        explore(index);
      } catch (error) {
        errors.push(error.code);
      }
    }
    expect([...new Set(errors)]).toEqual(['ERR_FORMAT']);
  });
});

it.each([
  [/within the limit/, ({ vertices }) => (vertices[2] = NaN)],
  [/bounds/, (_, bytes) => fieldsOf(bytes)[0][0]--],
  [/within its bytes/, (_, bytes) => (fieldsOf(bytes)[1][2] = 1e9)],
  [/closed/, ({ rings }) => rings[0]--],
  [/order of feature/, ({ rings }) => (rings[2] = 99)],
  [/reached once/, ({ nodes }) => (nodes[4] = 0)],
  [/lead to a record/, ({ nodes }) => (nodes[4] = 0x80000001)],
  [/in their cell/, ({ splits }) => (splits[0] = 1e9)],
  [/lowest/, ({ records }) => (records[3] = 0)],
  [/parent/, ({ records }) => (records[4] = 3)],
  [/within their array/, ({ records }) => (records[5] = 1e9)],
  [/edges of its feature/, ({ records }) => (records[8] = 1e9)],
])('validate() finds a broken structure: %s', (message, damage) => {
  const bytes = new PolygonIndex(times(20, (at) => square(2 * at, 2 * at + 1))).toBytes();
  damage(Layout.of(bytes), bytes);
  expectError(() => PolygonIndex.fromBytes(seal(bytes)), FormatError, 'ERR_FORMAT', message);
});

describeStorage(PolygonIndex, {
  data: (count) =>
    radialRing(count, () => 5, [5, 5]).map((center) => polygon(radialRing(4, () => 1, center))),
  ask: catalog[0].ask,
});

describe.skipIf(!process.env.ORTHANT_SAMPLES)('PolygonIndex on Natural Earth', () => {
  const read = (name) =>
    JSON.parse(
      readFileSync(join(process.env.ORTHANT_SAMPLES, 'geojson', `${name}.geojson`), 'utf8'),
    );

  it('finds enclaves, and countries on both sides of the antimeridian', () => {
    const world = read('ne_110m_admin_0_countries');
    const places = [
      [[28.2, -29.6], 'Lesotho'],
      [[24, -30], 'South Africa'],
      [[179.5, 67], 'Russia'],
      [[-179.5, 67], 'Russia'],
      [[180, 67], 'Russia'],
      [[178, -17.8], 'Fiji'],
      [[-179.95, -16.3], 'Fiji'],
      [[0, -16.3]],
    ];
    const named = (name) => world.features.findIndex(({ properties }) => properties.NAME === name);
    expectAnswers(
      world,
      places.map(([point]) => point),
      places.map(([, ...names]) => names.map(named)),
    );
  });

  it('equals a scan on borders and at earthquakes', () => {
    const countries = read('ne_110m_admin_0_countries').features.map(({ geometry }) => geometry);
    const quakes = read('earthquakes');
    const points = quakes.features
      .slice(0, 300)
      .map(({ geometry }) => geometry.coordinates.slice(0, 2));
    expectScan(countries, [...points, ...awkwardPoints(countries, 500, 1)]);
    expect(expectAnswers(quakes, [points[0]], [[]]).size).toBe(1707);
  });
});
