// `cluster`, and what it and `downsample` write.
import { readFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { readPoints } from '../../dist/io/index.js';
import * as make from '../io/fixtures.js';
import { collection, feature, point } from '../io/fixtures.js';
import { orthant, results, scratchFolder } from './harness.js';

const { file, sources } = scratchFolder();
const GROUPS = 'name,x,y\na,0,0\nb,100,100\nnone,,\nc,1,0\nlone,0,100\nd,100,101\n';

/** Runs a command that writes `name`, and reads that back. */
async function written(name, ...args) {
  const { status, stderr } = await orthant(args[0], '-o', file(name), ...args.slice(1));
  if (status !== 0) throw new Error(stderr);
  const cloud = await readPoints(file(name), { onWarning() {} });
  return { ...cloud, stderr, rows: Array.from(cloud.rowNumbers, (_, at) => cloud.fields(at)) };
}

describe('cluster', () => {
  it('labels each row last, and noise with -1', async () => {
    for (const path of await sources('groups.csv', GROUPS)) {
      const { stdout, stderr } = await orthant('cluster', path, '--radius', 1, '--min-points', 2);
      expect(stdout).toBe(
        'name,x,y,cluster\na,0,0,0\nb,100,100,1\nc,1,0,0\nlone,0,100,-1\nd,100,101,1\n',
      );
      expect(stderr).toMatch(/2 clusters among 5 points, 1 of them noise\n$/);
      const all = await results('cluster', path, '--radius', 1, '--where', 'name=lone,d');
      expect(all).toMatchObject([
        { id: 4, cluster: 0 },
        { id: 5, cluster: 1 },
      ]);
    }
  });

  it('measures metres across the antimeridian, and on the ellipsoid', async () => {
    const labels = async (stdin, ...flags) =>
      (await results('cluster', '-', ...flags, { stdin })).map(({ cluster }) => cluster);
    const pacific = 'lon,lat\n179.9999,0\n179,0\n-179.9999,0\n';
    expect(await labels(pacific, '--radius', '30m')).toEqual([0, 1, 0]);
    const meridian = 'lon,lat\n0,0\n0,1\n';
    expect(await labels(meridian, '--radius', '111km')).toEqual([0, 1]);
    expect(await labels(meridian, '--radius', '111km', '--earth', 'wgs84')).toEqual([0, 0]);
  });

  it('draws each cluster in its own colour, with north up', async () => {
    const flags = [
      '--radius',
      1,
      '--min-points',
      2,
      '--image',
      file('groups.png'),
      '--size',
      '50x50',
    ];
    const { stdout } = await orthant('cluster', '-', ...flags, { stdin: GROUPS, terminal: true });
    const { data } = PNG.sync.read(readFileSync(file('groups.png')));
    const colour = (x, y) => data.readUIntBE(4 * (50 * y + x), 3);
    expect([stdout, colour(25, 25), colour(2, 2)]).toEqual(['', 0xffffff, 0xbebebe]);
    expect(new Set([colour(25, 25), colour(2, 2), colour(2, 48), colour(48, 2)]).size).toBe(4);
  });

  it('takes no points', async () => {
    const args = ['cluster', '-', '--radius', 1, '--image', file('none.png'), { stdin: 'x,y\n' }];
    expect(await orthant(...args)).toMatchObject({ status: 0, stdout: 'x,y,cluster\n' });
  });
});

describe('tiles', () => {
  const west = file('west.csv', 'x,y,a\n0,0,p\n9,0,q\n');
  const east = file('east.csv', 'b,x,y\nr,10,0\ns,20,0\n');

  it('are one cloud, with the columns of all', async () => {
    expect((await orthant('cluster', west, east, '--radius', 1)).stdout).toBe(
      'x,y,a,b,cluster\n0,0,p,,0\n9,0,q,,1\n10,0,,r,1\n20,0,,s,2\n',
    );
    const thin = await results('downsample', west, east, west, '--radius', 2, '-o', '-');
    expect(thin).toHaveLength(3);
    expect(thin).toContainEqual({ id: 3, fields: { x: '20', y: '0', b: 's' } });
  });

  it('must be in one system', async () => {
    const result = await orthant('cluster', west, file('high.xyz', '0 0 0\n'), '--radius', 1);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/high.xyz is 3-D/) });
  });
});

describe('clouds that are written', () => {
  const tile = file('tile.las', make.las(2, 3));

  it.each(['las', 'ply', 'pcd'])('keep attributes, and gain labels, in %s', async (type) => {
    const source = await readPoints(tile, { onWarning() {} });
    const { points, rows } = await written(`labels.${type}`, 'cluster', tile, tile, '--radius', 0);
    expect([...points]).toEqual([...source.points, ...source.points]);
    expect(rows).toMatchObject([0, 1, 0, 1].map((cluster) => ({ intensity: 500, cluster })));
  });

  it('keep one class of a LAS file', async () => {
    const thin = (value) =>
      written('class.las', 'downsample', tile, '--radius', 0, '--where', `classification=${value}`);
    expect((await thin('2,9')).rows).toHaveLength(2);
    expect((await thin(9)).rows).toHaveLength(0);
  });

  it('keep the heights of features', async () => {
    const peaks = file('peaks.geojson', collection([feature(point(8, 46, 4158), { n: 1 })]));
    const thin = (...flags) => orthant('downsample', peaks, '--radius', 1, '-o', ...flags);
    expect((await thin('-')).stdout).toBe('longitude,latitude,n,z\n8,46,1,4158\n');
    expect((await thin('-', '--format', 'geojson')).stdout).toContain('[8,46,4158]');
    await thin(file('peaks.xyz'));
    expect(readFileSync(file('peaks.xyz'), 'utf8')).toBe('8 46 4158\n');
  });

  it('say what the format cannot hold', async () => {
    const thin = (name, ...flags) =>
      orthant('downsample', tile, '--radius', 1, '-o', file(name), ...flags);
    expect((await thin('out.xyz')).stderr).toMatch(/intensity/);
    expect((await thin('out.csv', '--crs', 'EPSG:32633')).stderr).toMatch(/EPSG:32633.*--crs/);
    expect((await thin('out.geojson')).stderr).toMatch(/declares none.*--crs/);
    expect(await thin('out.laz')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/\.las/),
    });
  });
});
