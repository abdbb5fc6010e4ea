// Projected data decides in its own plane what meets what, and its units are known.
import { describe, expect, it } from 'vitest';
import { collection, feature, lasFile, point, square, wktRecord } from '../io/fixtures.js';
import { definitionOf, resolveCrs } from '../../dist/io/crs/index.js';
import { seededRandom } from '../support/random.js';
import { orthant, results, scratchFolder } from './harness.js';

const { file, sources } = scratchFolder();
const UTM = { crs: { type: 'name', properties: { name: 'urn:ogc:def:crs:EPSG::32632' } } };
const inUtm = (...shapes) =>
  collection(
    shapes.map((shape) => feature(shape)),
    UTM,
  );
const [EAST, NORTH] = [500_000, 5_200_000];

describe('two parcels that share a border', () => {
  const parcels = [square(EAST, NORTH, 100), square(EAST + 40, NORTH + 100, 20)];

  it('meet at distance 0, touch, and have no area in common, from files and from indexes', async () => {
    const [a, b] = await Promise.all(
      parcels.map((parcel, n) => sources(`parcel-${n}.geojson`, inUtm(parcel))),
    );
    for (const [data, queries] of [
      [a[0], b[0]],
      [b[1], a[1]],
    ]) {
      const pair = [{ id: 0, distance: 0 }];
      expect(await results('join', data, queries, '--overlap')).toMatchObject([
        { distance: 0, overlap: 0 },
      ]);
      expect(await results('join', data, queries, '--predicate', 'touches')).toMatchObject(pair);
      expect(await results('join', data, queries, '--max-distance', '1m')).toMatchObject(pair);
      expect(await results('nearest', data, '--queries', queries)).toMatchObject([
        { distance: 0, snapped_lon: expect.closeTo(9, 2), snapped_lat: expect.closeTo(46.95, 1) },
      ]);
    }
  });

  it('meet a shape in degrees, however large', async () => {
    const stdin = collection(
      [square(8, 46, 2), square(-80, -80, 160), square(10, 46, 1)].map((shape) => feature(shape)),
    );
    const found = await results(
      'join',
      file('one.geojson', inUtm(parcels[0])),
      '-',
      '--predicate',
      'within',
      { stdin },
    );
    expect(found.map(({ query }) => query)).toEqual([0, 1]);
  });
});

describe('a grid with long edges', () => {
  const random = seededRandom(2);
  const SIDE = 10_000;
  const grid = file(
    'grid.geojson',
    inUtm(square(EAST, NORTH, SIDE), square(EAST, NORTH + SIDE, SIDE)),
  );
  /** How far north of the border each point is. On the globe the border lies about 2 m off. */
  const offsets = Array.from({ length: 40 }, () => 6 * random() - 3);
  const places = offsets.map((offset) => point(EAST + SIDE * random(), NORTH + SIDE + offset));
  const queries = file('near.geojson', inUtm(...places));
  const cells = offsets.map((offset) => Number(offset > 0));

  it('holds each point in its own cell, in whichever system the points come', async () => {
    const inDegrees = file('degrees.geojson');
    await orthant('downsample', queries, '--radius', 0, '-o', inDegrees);
    for (const path of [queries, inDegrees]) {
      const { stdout, stderr } = await orthant(
        'contains',
        grid,
        '--queries',
        path,
        '--select',
        'id',
      );
      expect([stdout, stderr]).toEqual([`id\n${cells.join('\n')}\n`, '']);
    }
  });

  it('is at distance 0 from a point only in that cell', async () => {
    const found = await results('nearest', grid, '--queries', queries, '-k', 2);
    expect(found.map(({ id, distance }) => [id, distance === 0])).toEqual(
      cells.flatMap((cell) => [
        [cell, true],
        [1 - cell, false],
      ]),
    );
  });
});

describe('a length with a unit', () => {
  it.each(Object.entries({ m: 1, km: 1000, mi: 1609.344, nmi: 1852, ft: 0.3048 }))(
    '1%s is %f m',
    async (unit, metres) => {
      // EPSG:2263 is in US survey feet.
      for (const [crs, size] of [
        ['EPSG:32632', 1],
        ['EPSG:2263', 1200 / 3937],
      ]) {
        const stdin = `x,y\n${(metres * (1 - 1e-7)) / size},0\n${(metres * (1 + 1e-7)) / size},0\n`;
        const flags = ['--crs', crs, '--cartesian', '--at', '0,0', '--radius', `1${unit}`];
        expect(await results('within', '-', ...flags, { stdin })).toMatchObject([{ id: 0 }]);
      }
    },
  );
});

describe('a cloud in metres with heights in feet', () => {
  it('is searched in metres, and written as it was', async () => {
    const wkt = await definitionOf(await resolveCrs('EPSG:26912+6360'), 'wkt1');
    const points = [
      [0, 0, 0],
      [0, 0, 300],
      [200, 0, 0],
    ].map((at) => ({ at }));
    const tile = lasFile(points, { records: [wktRecord(wkt)], encoding: 16 });
    for (const path of await sources('feet.las', tile)) {
      expect(JSON.parse((await orthant('info', path, '--json')).stdout)).toMatchObject({
        verticalCrs: 'EPSG:6360',
        verticalUnit: 'US survey foot',
      });
      const labelled = await results('cluster', path, '--radius', '1.5m');
      expect(labelled.map(({ cluster, fields }) => [cluster, fields.z])).toEqual([
        [0, 0],
        [0, 3],
        [1, 0],
      ]);
      expect(await results('downsample', path, '--radius', '1m', '-o', '-')).toHaveLength(2);
      const near = await results('nearest', path, '--at', '0,0,3', '-k', 2);
      expect(near.map(({ distance }) => distance)).toEqual([0, expect.closeTo(0.9144, 4)]);
    }
  });
});
