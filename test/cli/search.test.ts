import { Readable, Writable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { run } from '../../dist/cli/program.js';
import { collection, feature, point } from '../io/fixtures.js';
import { backends } from '../support/backends.js';
import { seededRandom } from '../support/random.js';
import { orthant, results, scratchFolder } from './harness.js';

const { file } = scratchFolder();
const AIRPORTS = 'node_modules/vega-datasets/data/airports.csv';
const PLANE = file('plane.csv', 'code,x,y\n007,0,0\nbad,,\n010,3,4\n011,6,8\n');
const GLOBE = file('globe.csv', 'name,lat,lon\nOrigin,0,0\nÉtoile,0,1\n');

describe('nearest and within', () => {
  it('find the nearest airport to a negative longitude', async () => {
    const { stdout } = await orthant('nearest', AIRPORTS, '--lon', '-73.9', '--lat', `40°46'12"N`);
    expect(stdout).toMatch(/^query,id,distance,iata.*\n0,\d+,2\d{3}\.\d+,LGA,/);
  });

  it('count skipped rows in query and id, report them, and show a query without a match', async () => {
    const stdin = 'who;X;Y\nnone;?;1\nÅsa;3,0;4,5\nfar;99;99\n';
    const args = ['nearest', PLANE, '--queries', '-', '--max-distance', 1];
    expect(await results(...args, { stdin })).toEqual([
      {
        query: 1,
        id: 2,
        distance: 0.5,
        queryFields: { who: 'Åsa', X: '3,0', Y: '4,5' },
        fields: { code: '010', x: '3', y: '4' },
      },
      {
        query: 2,
        id: null,
        distance: null,
        queryFields: { who: 'far', X: '99', Y: '99' },
        fields: null,
      },
    ]);
    const { stdout, stderr } = await orthant(...args, { stdin });
    expect(stdout).toBe(
      'query,id,distance,query_who,query_X,query_Y,code,x,y\n1,2,0.5,Åsa,"3,0","4,5",010,3,4\n2,,,far,99,99,,,\n',
    );
    expect(stderr).toMatch(
      /plane.csv: skipped 1 row.*line 3\)\nstandard input: skipped 1 row.*line 2\)\n$/,
    );
    expect(await orthant(...args, '--strict', { stdin })).toMatchObject({ status: 1, stdout: '' });
  });

  it('agree with a linear scan, over many batches', async () => {
    const random = seededRandom(1);
    const rows = (count) => Array.from({ length: count }, () => [random(), random(), random()]);
    const [data, queries] = [rows(60), rows(3000)];
    const paths = [
      file('data.xyz', data.map((row) => row.join(' ')).join('\n')),
      '--queries',
      file('queries.csv', queries.join('\n')),
    ];
    const ranked = queries.map((query) =>
      data
        .map((row, id) => ({
          id,
          distance: Math.sqrt(
            row.reduce((sum, value, axis) => sum + (value - query[axis]) ** 2, 0),
          ),
        }))
        .sort((a, b) => a.distance - b.distance),
    );
    const lines = (lists) =>
      lists.flatMap((list, query) =>
        (list.length > 0 ? list : [{ id: '', distance: '' }]).map(
          ({ id, distance }) => `${query},${id},${distance}`,
        ),
      );
    const found = async (...args) =>
      (await orthant(...args)).stdout
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(',', 3).join());
    expect(await found('nearest', ...paths, '-k', 3)).toEqual(
      lines(ranked.map((list) => list.slice(0, 3))),
    );
    expect(await found('within', ...paths, '--radius', 0.2)).toEqual(
      lines(ranked.map((list) => list.filter(({ distance }) => distance <= 0.2))),
    );
  });

  it('allow k above the size, empty data and no queries', async () => {
    expect(
      (await results('nearest', PLANE, '--at', '0,0', '-k', 1e15)).map(({ distance }) => distance),
    ).toEqual([0, 5, 10]);
    expect(await results('nearest', file('empty.csv', 'x,y\n'), '--at', '0,0')).toMatchObject([
      { id: null },
    ]);
    expect(
      await results(
        'nearest',
        GLOBE,
        '--queries',
        '-',
        '--query-lon-column',
        2,
        '--query-lat-column',
        3,
      ),
    ).toEqual([]);
  });

  it.each(
    Object.entries({ '111km': 1, '112 KM': 2, '69mi': 1, '70mi': 2, '111196m': 2, 111195: 1 }),
  )('take the radius %s', async (radius, count) => {
    expect(await results('within', GLOBE, '--lon', 0, '--lat', 0, '--radius', radius)).toHaveLength(
      count,
    );
  });

  it('pick columns on either side by name or by number', async () => {
    const data = file('odd.csv', 'a,b,c\nfirst,0,0\nsecond,10,20\n');
    const flags = [
      '--lon-column',
      'c',
      '--lat-column',
      2,
      '--query-lon-column',
      1,
      '--query-lat-column',
      2,
    ];
    expect(
      await results('nearest', data, '--queries', '-', ...flags, { stdin: '20,10\n' }),
    ).toMatchObject([{ id: 1, distance: 0 }]);
  });

  it('write results before the queries end, and stop when nobody reads them', async () => {
    let sent = 0;
    function* endless() {
      yield Buffer.from('x,y,note\n');
      for (;;) yield Buffer.from(`1,2,${sent++}${'.'.repeat(2 ** 14)}\n`);
    }
    const closed = Object.assign(new Error('write EPIPE'), { code: 'EPIPE' });
    const stdout = new Writable({ write: (_, __, done) => done(closed) }).on('error', () => {});
    const stderr = new Writable({ write: (_, __, done) => done() });
    expect(
      await run(['nearest', PLANE, '--queries', '-'], {
        stdin: Readable.from(endless()),
        stdout,
        stderr,
      }),
    ).toBe(0);
    expect(sent).toBeLessThan(200);
  });
});

describe('mistakes', () => {
  const projected = file('utm.geojson', collection([feature(point(500000, 4500000))]));
  it.each([
    [2, /give one of/, ['nearest', PLANE]],
    [2, /give one of/, ['nearest', GLOBE, '--lon', 1]],
    [2, /swapped/, ['nearest', GLOBE, '--lon', 1, '--lat', 100]],
    [2, /--lon and --lat.*--cartesian/, ['nearest', GLOBE, '--at', '1,2']],
    [2, /--at.*--geographic/, ['nearest', PLANE, '--lon', 1, '--lat', 2]],
    [2, /give 2 numbers/, ['nearest', PLANE, '--at', '1,2,3']],
    [2, /only on geographic/, ['within', PLANE, '--at', '1,2', '--radius', '5km']],
    [2, /zero or more/, ['within', PLANE, '--at', '1,2', '--radius', '-1']],
    [2, /whole number/, ['nearest', PLANE, '--at', '1,2', '-k', '0']],
    [2, /Did you mean.*--quer/, ['nearest', PLANE, '--querys', 'a']],
    [2, /both the data and the queries/, ['nearest', '-', '--queries', '-']],
    [2, /--query-x .*file of queries/, ['nearest', PLANE, '--at', '1,2', '--query-x', 1]],
    [2, /--rays.*--view/, ['raycast', PLANE, '--rays', PLANE, '--view', '1,2']],
    [2, /contradict/, ['info', PLANE, '--geographic', '--cartesian']],
    [2, /--encoding/, ['info', PLANE, '--encoding', 'morse']],
    [2, /\.xlsx.*--format/, ['nearest', PLANE, '--at', '1,2', '-o', file('out.xlsx')]],
    [1, /absent.csv: no such file/, ['info', file('absent.csv')]],
    [
      1,
      /usable coordinates in all of x, y, z/,
      ['build', file('flat.csv', 'x,y,z\n1,2,\n'), '-o', '-'],
    ],
    [1, /a folder/, ['info', file('')]],
    [1, /no coordinates/, ['nearest', 'LICENSE', '--at', '1,2']],
    [1, /--query-geographic/, ['nearest', GLOBE, '--queries', PLANE]],
    [1, /--query-lon-column/, ['nearest', GLOBE, '--queries', file('bare.csv', '1,2\n')]],
    [1, /may be degrees.*--lon-column/, ['info', file('bare.csv')]],
    [1, /--cartesian/, ['info', projected]],
  ])('exit with %i and one line like %s', async (status, message, args) => {
    const result = await orthant(...args);
    const lines = result.stderr.split('\n').filter((line) => line && !line.includes('skipped'));
    expect(lines).toEqual([expect.stringMatching(message)]);
    expect(result).toMatchObject({ status, stdout: '' });
  });

  it('are settled by the flags that they name', async () => {
    expect(
      await results('nearest', projected, '--cartesian', '--at', '500003,4500004'),
    ).toMatchObject([{ distance: 5 }]);
    expect(await results('nearest', GLOBE, '--cartesian', '--at', '3,0')).toMatchObject([
      { distance: 2 },
    ]);
    expect(await results('nearest', PLANE, '--geographic', '--lon', 3, '--lat', 4)).toMatchObject([
      { id: 2, distance: 0 },
    ]);
    expect(await results('nearest', GLOBE, '--queries', PLANE, '--query-geographic')).toHaveLength(
      3,
    );
  });
});

describe('help', () => {
  it.each([
    'nearest',
    'within',
    'contains',
    'join',
    'cluster',
    'collide',
    'raycast',
    'downsample',
    'build',
    'info',
    'backend',
  ])('has an example for %s', async (name) => {
    expect((await orthant(name, '--help')).stdout).toContain(`Example:\n  orthant ${name}`);
  });

  it('names the backend', async () =>
    expect(backends).toContain((await orthant('backend')).stdout.split(/\s/)[0]));
});
