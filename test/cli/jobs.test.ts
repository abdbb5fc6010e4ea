// Six everyday jobs, each one command. test/judges/jobs.test.ts has GeoPandas do them on more data.
import { mkdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { GeometryArray } from '../../dist/index.js';
import { readFeatures, readTable, writeTable } from '../../dist/io/index.js';
import { keysRecord, lasFile, point, square } from '../io/fixtures.js';
import { orthant, results, scratchFolder } from './harness.js';

const { file } = scratchFolder();
const UTM = 'EPSG:32632';
const [EAST, NORTH] = [500_000, 5_200_000];
const plot = (x, y, side) => square(EAST + x, NORTH + y, side);

async function layer(name, shapes, columns, crs = UTM) {
  await writeTable(file(name), { geometry: GeometryArray.fromGeoJson(shapes), columns, crs });
  return file(name);
}

/** Runs a command, and gives what it wrote in its own system. */
async function written(name, ...args) {
  expect(await orthant(...args, '-o', file(name))).toEqual({ status: 0, stdout: '', stderr: '' });
  const options = { geographic: false };
  const { crs } = await readTable(file(name), options);
  return { crs: crs.name, features: await readFeatures(file(name), options) };
}

describe('one command', () => {
  it('counts and sums sales by county, empty ones included', async () => {
    const shapes = [square(0, 0, 1), square(1, 0, 1)];
    const counties = await layer('counties.fgb', shapes, { name: ['Ash', 'Elm'] }, 'EPSG:4326');
    const sales = file('sales.csv', 'lon,lat,price\n0.5,0.5,1.10\n0.2,0.2,2.20\n5,5,9\n');
    const { features } = await written(
      'sales.gpkg',
      'contains',
      counties,
      '--queries',
      sales,
      '--aggregate',
      'count,sum:price',
    );
    expect(features.sort((a, b) => b.properties.count - a.properties.count)).toMatchObject([
      { geometry: shapes[0], properties: { count: 2, sum_price: 3.3, name: 'Ash' } },
      { geometry: shapes[1], properties: { count: 0, sum_price: 0, name: 'Elm' } },
    ]);
  });

  it('gives each building its nearest large clinic, and keeps its outline and its system', async () => {
    const shapes = [plot(0, 0, 10), plot(900, 0, 10)];
    const buildings = await layer('buildings.gpkg', shapes, { use: ['home', 'shop'] });
    const rows = [
      [20, 40],
      [110, 300],
      [1000, 101],
    ].map(([x, beds]) => [EAST + x, NORTH, beds]);
    const clinics = file('clinics.csv', `x,y,beds\n${rows.join('\n')}\n`);
    const flags = ['--crs', UTM, '--where', 'beds>100', '--queries', buildings];
    expect(await written('near.parquet', 'nearest', clinics, ...flags)).toMatchObject({
      crs: UTM,
      features: [
        {
          geometry: shapes[0],
          properties: { query_use: 'home', beds: 300, distance: expect.closeTo(100, 0) },
        },
        {
          geometry: shapes[1],
          properties: { query_use: 'shop', beds: 101, distance: expect.closeTo(90, 0) },
        },
      ],
    });
  });

  it('gives each parcel its overlaps with flood zones, and keeps those outside', async () => {
    const zones = await layer('zones.gpkg', [plot(-95, -50, 100), plot(8, 0, 100)], {
      zone: ['A', 'B'],
    });
    const parcels = await layer('parcels.gpkg', [plot(0, 0, 10), plot(500, 0, 10)], {
      lot: [1, 2],
    });
    const { features } = await written(
      'risk.fgb',
      'join',
      zones,
      parcels,
      '--overlap',
      '--keep-unmatched',
    );
    const rows = features.map(({ properties: { query_lot, zone, overlap } }) => [
      query_lot,
      zone ?? null,
      overlap ?? null,
    ]);
    expect(rows.sort()).toEqual([
      [1, 'A', expect.closeTo(50, 0)],
      [1, 'B', expect.closeTo(20, 0)],
      [2, null, null],
    ]);
  });

  it('finds the parcels wholly in a district, and reads only the files that a box needs', async () => {
    for (const part of ['east', 'west']) mkdirSync(file(`lots/side=${part}`), { recursive: true });
    const far = await layer('lots/side=east/0.parquet', [plot(90_000, 0, 10)], { lot: [1] });
    await layer('lots/side=west/0.parquet', [plot(10, 10, 10), plot(95, 10, 10)], { lot: [2, 3] });
    // To read the pages of this file would be an error.
    const bytes = readFileSync(far);
    file(
      'lots/side=east/0.parquet',
      bytes.fill(0xff, 4, bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8)),
    );
    const district = await layer('district.fgb', [plot(0, 0, 100)], {});
    const job = ['join', file('lots'), district, '--predicate', 'within'];
    expect(await orthant(...job)).toHaveProperty('status', 1);
    for (const box of ['8.99,46.9,9.01,47', [EAST, NORTH, EAST + 100, NORTH + 100].join()]) {
      expect(await results(...job, '--bbox', box)).toMatchObject([
        { id: 1, fields: { lot: 2, side: 'west' } },
      ]);
      const turned = [
        'join',
        district,
        file('lots'),
        '--predicate',
        'contains',
        '--query-bbox',
        box,
      ];
      expect(await results(...turned)).toMatchObject([{ query: 1, queryFields: { lot: 2 } }]);
    }
  });

  it('gives each shop its three nearest others, even where several share a place', async () => {
    const xs = [0, 0, 0, 0, 0, 7, 9];
    const shops = await layer(
      'shops.gpkg',
      xs.map((x) => point(EAST + x, NORTH)),
      {},
    );
    const found = await results('nearest', shops, '--queries', shops, '-k', 3, '--exclude-self');
    const expected = xs.flatMap((x, query) =>
      [...xs.keys()]
        .filter((id) => id !== query)
        .sort((a, b) => Math.abs(xs[a] - x) - Math.abs(xs[b] - x))
        .slice(0, 3)
        .map((id) => [query, id]),
    );
    expect(found.map(({ query, id }) => [query, id])).toEqual(expected);
  });

  it('clips a lidar tile to polygons with its records intact, from either side and through a pipe', async () => {
    const points = [5, 12, 50, 8].map((x, n) => ({
      at: [100 * (EAST + x), 100 * (NORTH + 5), 700 + n],
      extra: [n],
    }));
    const tile = lasFile(points, {
      minor: 2,
      format: 1,
      records: [keysRecord({ 1024: 1, 3072: 32632 })],
    });
    const recordsOf = (las) => las.subarray(las.readUInt32LE(96)).toString('hex').match(/.{58}/g);
    const [first, second, , last] = recordsOf(tile);
    const path = file('tile.las', tile);
    const roofs = await layer('roofs.gpkg', [plot(0, 0, 10), plot(4, 0, 10)], {});
    for (const args of [
      ['contains', roofs, '--queries', path],
      ['join', path, roofs],
    ]) {
      await orthant(...args, '-o', file('clip.las'));
      expect(recordsOf(readFileSync(file('clip.las')))).toEqual([first, second, last]);
      expect((await readTable(file('clip.las'))).crs.name).toBe(UTM);
    }
    const { bytes } = await orthant('join', roofs, '-', '--format', 'las', {
      stdin: tile,
      binary: true,
    });
    expect(recordsOf(bytes)).toEqual([first, second, last]);
    await orthant(
      'within',
      path,
      '--at',
      `${EAST + 50},${NORTH + 5},7`,
      '--radius',
      '1m',
      '-o',
      file('clip.las'),
    );
    expect(recordsOf(readFileSync(file('clip.las')))).toHaveLength(1);
  });
});
