import { readFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { Triangle } from '../../dist/index.js';
import { readPoints } from '../../dist/io/index.js';
import * as make from '../io/fixtures.js';
import { collection, feature, point, square } from '../io/fixtures.js';
import { seededRandom } from '../support/random.js';
import { orthant, results, scratchFolder } from './harness.js';

const { file, sources } = scratchFolder();

describe('contains', () => {
  const nested = { type: 'GeometryCollection', geometries: [point(0, 0), square(1, 1, 2)] };
  const regions = collection([
    feature(point(1, 1), { name: 'a point' }),
    feature(square(0, 0, 2), { name: 'low' }),
    feature(null),
    feature(nested, { name: 'high', code: '007' }),
    feature(square(-100, 0, 2), { name: 'west' }),
  ]);

  it('lists every region of a query, boundary included, and shows a query in none', async () => {
    for (const path of await sources('regions.geojson', regions)) {
      const found = await results('contains', path, '--queries', '-', {
        stdin: 'lon,lat\n2,2\n9,9\n261,1\n',
      });
      expect(found.map(({ query, id, fields }) => [query, id, fields])).toEqual([
        [0, 1, { name: 'low' }],
        [0, 3, { name: 'high', code: '007' }],
        [1, null, null],
        [2, 4, { name: 'west' }],
      ]);
    }
  });

  it('reports features that are no polygons', async () => {
    const args = ['contains', '-', '--lon', 0.5, '--lat', 0.5];
    expect((await orthant(...args, { stdin: regions })).stderr).toMatch(
      /skipped 1 row.*feature 3.*\n.*1 of the 4 features are not polygons/,
    );
    expect(await orthant(...args, { stdin: 'lon,lat\n1,2\n' })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/no polygons/),
    });
  });

  it('finds a region that runs past the antimeridian from either side', async () => {
    const stdin = collection(
      [square(175, 0, 10), square(-180, 0, 10)].map((area) => feature(area)),
    );
    for (const lon of [-178, 182, 180, -180])
      expect(await results('contains', '-', '--lon', lon, '--lat', 5, { stdin })).toMatchObject([
        { id: 0 },
        { id: 1 },
      ]);
  });

  it('is suggested when a command for points gets polygons', async () => {
    for (const path of await sources('areas.geojson', collection([feature(square(0, 0, 1))]))) {
      for (const args of [
        ['cluster', '--radius', 1],
        ['downsample', '--radius', 1, '-o', '-'],
      ])
        expect((await orthant(...args, path)).stderr).toMatch(/orthant contains/);
    }
  });
});

it.each([
  ['nearest', '--queries'],
  ['collide', '--spheres'],
  ['raycast', '--rays'],
])('%s skips a query too large for float32 data', async (command, flag) => {
  const stdin = 'x,y,z,r,dx,dy,dz\n3.4e38,0,0,1,0,0,1\n0,0,0,1,0,0,1\n';
  const mesh = file('single.stl', make.binaryStl());
  expect(await results(command, mesh, flag, '-', { stdin })).toMatchObject([{ query: 1 }]);
});

describe('collide', () => {
  const flags = async (...args) =>
    (await results('collide', ...args)).map(({ collides }) => collides);

  it('takes radii from a column, from the fourth number or from --radius', async () => {
    for (const cloud of await sources('cloud.xyz', '0 0 0\n10 0 0\n')) {
      const args = [cloud, '--spheres', '-'];
      expect(await flags(...args, { stdin: 'radius,x,y,z\n5,0,3,4\n4.5,0,3,4\n' })).toEqual([
        true,
        false,
      ]);
      expect(
        await flags(...args, '--point-radius', 0.5, { stdin: '0,3,4,4.5\n0,3,4,4\n' }),
      ).toEqual([true, false]);
      expect(await flags(...args, '--radius', 1, { stdin: '9 0 0\n5 0 0\n' })).toEqual([
        true,
        false,
      ]);
      expect(
        await flags(...args, '--radius-column', 'size', { stdin: 'x,y,z,size\n1,0,0,1\n' }),
      ).toEqual([true]);
    }
  });

  it('skips a negative radius, and asks for a missing one', async () => {
    const args = ['collide', file('origin.xyz', '0 0 0\n'), '--spheres', '-'];
    expect(await orthant(...args, { stdin: 'link,x,y,z,r\nbad,0,0,0,-1\nhand,0,0,0,0\n' })).toEqual(
      {
        status: 0,
        stdout: 'query,collides,query_link,query_x,query_y,query_z,query_r\n1,true,hand,0,0,0,0\n',
        stderr: 'standard input: skipped 1 row without usable coordinates (line 2)\n',
      },
    );
    for (const stdin of ['x,y,z\n0,0,0\n', '0 0 0\n'])
      expect((await orthant(...args, { stdin })).stderr).toMatch(/--radius/);
  });
});

describe('--surface', () => {
  const PLATE = 'v 0 0 0\nv 100 0 0\nv 100 100 0\nv 0 100 0\nf 1 2 3 4\n';

  it('measures to triangles, and without it a warning names it', async () => {
    for (const path of await sources('plate.obj', PLATE)) {
      const query = [path, '--at', '33,30,4'];
      const first = { id: 0, distance: 4, snapped_x: 33, snapped_y: 30, snapped_z: 0 };
      const second = { id: 1, distance: expect.closeTo(Math.sqrt(20.5)), snapped_x: 31.5 };
      expect(await results('nearest', ...query, '--surface')).toMatchObject([first]);
      for (const [command, ...flags] of [
        ['nearest', '-k', 5],
        ['within', '--radius', 5],
      ]) {
        expect(await results(command, ...query, ...flags, '--surface')).toMatchObject([
          first,
          second,
        ]);
        expect((await orthant(command, ...query, ...flags)).stderr).toMatch(/vertices.*--surface/);
      }
      expect(await results('within', ...query, '--radius', 3, '--surface')).toMatchObject([
        { id: null, snapped_x: null },
      ]);
      const collide = ['collide', path, '--spheres', file('ball.csv', '30,30,5,5\n30,30,6,5\n')];
      const touching = async (...flags) =>
        (await results(...collide, ...flags)).map(({ collides }) => collides);
      expect(await touching('--surface')).toEqual([true, false]);
      expect(await touching('--surface', '--point-radius', 1)).toEqual([true, true]);
      expect((await orthant(...collide)).stderr).toMatch(/--surface/);
    }
  });

  it('finds the k nearest triangles as a scan of all does', async () => {
    const random = seededRandom(2);
    const corners = Array.from({ length: 150 }, () => [random(), random(), random()]);
    const triangles = Array.from(
      { length: 50 },
      (_, id) => new Triangle(...corners.slice(3 * id, 3 * id + 3)),
    );
    const faces = triangles.map((_, id) => `f ${3 * id + 1} ${3 * id + 2} ${3 * id + 3}`);
    const stdin = [...corners.map((corner) => `v ${corner.join(' ')}`), ...faces].join('\n');
    const distances = triangles.map((triangle) => triangle.distanceToPoint([0.2, 0.9, 1]));
    const found = await results('nearest', '-', '--surface', '--at', '0.2,0.9,1', '-k', 7, {
      stdin,
    });
    expect(found.map(({ id }) => id)).toEqual(
      [...distances.keys()].sort((a, b) => distances[a] - distances[b]).slice(0, 7),
    );
  });

  it('warns of a sphere that is wholly inside', async () => {
    const solid = 'v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 9\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n';
    const args = ['collide', file('solid.obj', solid), '--surface', '--spheres', '-'];
    expect((await orthant(...args, { stdin: '2,2,2,1\n' })).stderr).toMatch(/wholly inside/);
    expect((await orthant(...args, { stdin: '2,2,2,3\n9,9,9,1\n' })).stderr).toBe('');
  });

  it('needs faces', async () => {
    const args = ['nearest', '-', '--surface', '--at', '0,0,0', { stdin: '1 2 3\n' }];
    expect((await orthant(...args)).stderr).toMatch(/no faces/);
  });
});

describe('raycast', () => {
  it('gives the triangle, the distance, the time and the point, or a miss', async () => {
    const rays = '0.75,0.25,4,0,0,-2\n0.25,0.75,-1,0,0,1\n5,5,5,0,0,-1\n0,0,0,0,0,0\n';
    for (const mesh of await sources('square.stl', make.binaryStl())) {
      for (const header of ['', 'ox,oy,oz,dx,dy,dz\n', 'x,y,z,dir_x,dir_y,dir_z\n']) {
        expect(
          await results('raycast', mesh, '--rays', '-', { stdin: header + rays }),
        ).toMatchObject([
          { id: 0, distance: 4, time: 2, x: 0.75, y: 0.25, z: 0 },
          { id: 1, distance: 1 },
          { id: null, distance: null },
        ]);
      }
      expect(await results('nearest', mesh, '--at', '1,1,2')).toMatchObject([{ distance: 2 }]);
    }
  });

  it('renders a framed view whose faces differ in shade', async () => {
    const roof =
      'v -1 0 1\nv -1 0 -1\nv 0 1 1\nv 0 1 -1\nv 1 0 1\nv 1 0 -1\nf 1 2 4 3\nf 3 4 6 5\n';
    const args = ['raycast', '-', '--image', file('roof.png'), '--size', '40x30', '--view', '0,90'];
    expect(await orthant(...args, { stdin: roof })).toHaveProperty('status', 0);
    const { width, height, data } = PNG.sync.read(readFileSync(file('roof.png')));
    const red = (x, y) => data[4 * (y * width + x)];
    expect([width, height, red(0, 0), red(39, 29)]).toEqual([40, 30, 255, 255]);
    expect(red(15, 15)).toBeLessThan(255);
    expect(red(15, 15)).toBeGreaterThan(red(25, 15) + 20);
  });

  it('needs faces, and something to do', async () => {
    expect(
      await orthant('raycast', '-', '--image', file('no.png'), { stdin: '1 2 3\n' }),
    ).toHaveProperty('status', 1);
    expect(await orthant('raycast', '-')).toHaveProperty('status', 2);
  });
});

describe('downsample', () => {
  const random = seededRandom(3);
  const rows = Array.from({ length: 300 }, () => [random(), random(), random()]);
  const cloud = file(
    'dense.csv',
    `tag,x,y,z\n${rows.map((row, at) => `0${at},${row}`).join('\n')}`,
  );

  it.each(['csv', 'ply', 'pcd', 'xyz'])(
    'writes %s with fewer points that cover all the rest',
    async (type) => {
      expect(
        await orthant('downsample', cloud, '--radius', 0.3, '-o', file(`thin.${type}`)),
      ).toHaveProperty('status', 0);
      const thin = await readPoints(file(`thin.${type}`));
      const kept = Array.from(thin.rowNumbers, (_, at) => [
        ...thin.points.subarray(3 * at, 3 * at + 3),
      ]);
      expect(kept.length).toBeLessThan(150);
      expect(rows).toEqual(expect.arrayContaining(kept));
      expect(
        rows.every((row) =>
          kept.some((other) => Math.hypot(...row.map((value, axis) => value - other[axis])) <= 0.3),
        ),
      ).toBe(true);
      if (type === 'csv') expect(rows[Number(thin.fields(5).tag)]).toEqual(kept[5]);
    },
  );

  it('measures metres on the globe, across the antimeridian', async () => {
    const stdin = collection(
      [179.9999, -179.9999, 179].map((lon) => feature(point(lon, 0), { n: 'a' })),
    );
    const thinned = async (radius) =>
      (await orthant('downsample', '-', '--radius', radius, '-o', '-', { stdin })).stdout;
    expect(await thinned('100m')).toMatch(/^longitude,latitude,n\n-?179.9999,0,a\n179,0,a\n$/);
    expect((await thinned('20m')).trim().split('\n')).toHaveLength(4);
  });
});
