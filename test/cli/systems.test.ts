// Coordinate systems. On the central meridian of a UTM zone, x is 500000 and y is 0.9996 of the arc.
import { describe, expect, it } from 'vitest';
import { collection, feature, point, square } from '../io/fixtures.js';
import { orthant, results, scratchFolder } from './harness.js';

const { file, sources } = scratchFolder();
const UTM = 'EPSG:32631';
/** The northing of 3° E, 1° N. */
const NORTH = 110_530.1588;
const declared = { crs: { type: 'name', properties: { name: 'urn:ogc:def:crs:EPSG::32631' } } };
const ZONE = [feature(square(499_900, NORTH - 100, 200), { name: 'zone' })];
const DEGREES = file('degrees.csv', 'lon,lat\n3,1\n');
const METRES = file('metres.csv', `x,y\n500000,${NORTH}\n`);
const CLOUD = `500003 ${NORTH + 4} 12\n501000 0 0\n`;
const info = async (...args) => JSON.parse((await orthant('info', '--json', ...args)).stdout);

/** The same place, in each way that a query can give it. */
const QUERIES = [
  ['--lon', 3, '--lat', 1],
  ['--queries', DEGREES],
  ['--at', `500000,${NORTH}`, '--query-crs', UTM],
  ['--queries', METRES, '--query-crs', UTM],
];

describe('vector data that declares a system', () => {
  it('is taken to degrees, unless --cartesian keeps it as it stands', async () => {
    const [path, index] = await sources('zone.geojson', collection(ZONE, declared));
    const [, flat] = await sources('flat.geojson', collection(ZONE, declared), '--cartesian');
    for (const data of [[path], [index], [path, '--cartesian'], [flat]]) {
      const geographic = data.length === 1 && data[0] !== flat;
      const summary = await info(...data);
      expect(summary).toMatchObject({ crs: UTM, geographic });
      expect(Object.keys(summary).at(-1)).toBe('crs');
      for (const query of QUERIES)
        expect(await results('contains', ...data, ...query)).toMatchObject([{ id: 0 }]);
      expect(await results('join', ...data, DEGREES)).toMatchObject([{ id: 0 }]);
    }
    expect(await results('join', DEGREES, path)).toMatchObject([{ id: 0 }]);
    expect(await results('join', METRES, path, '--crs', UTM)).toMatchObject([{ id: 0 }]);
    expect(await orthant('join', index, flat)).toHaveProperty('status', 1);
  });
});

describe('data that declares none', () => {
  const bare = file('bare.geojson', collection(ZONE));

  it('gets advice that leads to a match', async () => {
    expect(await info(DEGREES)).toHaveProperty('crs', null);
    for (const query of QUERIES.slice(0, 2)) {
      const { status, stderr } = await orthant('contains', bare, '--cartesian', ...query);
      expect(status).not.toBe(0);
      expect(stderr).toMatch(/--crs/);
      expect(stderr).not.toMatch(/--query-cartesian|--geographic/);
      expect(await results('contains', bare, '--crs', UTM, ...query)).toMatchObject([{ id: 0 }]);
    }
  });

  it('joins as one plane with --cartesian, but not with degrees', async () => {
    expect(await results('join', bare, bare, '--cartesian')).toMatchObject([{ id: 0 }]);
    const stdin = collection([feature(point(3, 1))]);
    expect(await orthant('join', bare, '-', '--cartesian', { stdin })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--crs'),
    });
  });

  it('warns of degrees, whatever the query suggests', async () => {
    const stdin = 'X,Y,Z\n10.7600,59.9100,12\n10.7500,59.9170,95\n';
    const { stderr } = await orthant('nearest', '-', '--at', '10.75,59.91,0', { stdin });
    expect(stderr).toMatch(/look like degrees.*--geographic/);
  });

  it('warns of queries that could be degrees', async () => {
    const args = ['contains', bare, '--cartesian', '--queries'];
    expect((await orthant(...args, DEGREES, '--query-cartesian')).stderr).toMatch(
      /could be degrees/,
    );
    expect((await orthant(...args, METRES)).stderr).toBe('');
  });

  it('refuses a system that is unknown', async () => {
    const { status, stderr } = await orthant('info', METRES, '--crs', 'EPSG:999999');
    expect(status).not.toBe(0);
    expect(stderr).toMatch(/999999/);
  });
});

describe('a cloud', () => {
  it('stays in its units, and is seen from above by queries without a height', async () => {
    const [path, index] = await sources('cloud.xyz', CLOUD, '--crs', UTM);
    for (const data of [[path, '--crs', UTM], [index]]) {
      for (const query of QUERIES) {
        const { stdout, stderr } = await orthant(
          'nearest',
          ...data,
          ...query,
          '--format',
          'ndjson',
        );
        expect(JSON.parse(stdout).distance).toBeCloseTo(5, 2);
        expect(stderr).toMatch(/horizontal/);
      }
      const [raised] = await results('nearest', ...data, '--queries', '-', {
        stdin: 'lon,lat,z\n3,1,0\n',
      });
      expect(raised.distance).toBeCloseTo(13, 2);
      const picks = ['--query-lon-column', 'a', '--query-lat-column', 'b', '--query-z', 'c'];
      const stdin = 'a,b,c\n3,1,0\n';
      expect(
        await results('nearest', ...data, '--queries', '-', ...picks, { stdin }),
      ).toMatchObject([{ distance: raised.distance }]);
    }
  });

  it('is written as GeoJSON that names its system', async () => {
    const out = file('cloud.geojson');
    await orthant('downsample', file('cloud.xyz', CLOUD), '--crs', UTM, '--radius', 1, '-o', out);
    const [{ distance }] = await results('nearest', out, '--lon', 3, '--lat', 1);
    expect(distance).toBeCloseTo(5, 1);
  });
});

it('leaves plain GeoJSON in degrees without a crs member', async () => {
  const stdin = collection([feature(point(3, 1))]);
  const args = ['nearest', '-', '--queries', DEGREES, '--format', 'geojson', { stdin }];
  expect((await orthant(...args)).stdout).toMatch(/^\{"type":"FeatureCollection","features"/);
});
