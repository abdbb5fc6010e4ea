// The flags that pick rows and shape the output.
import { existsSync, linkSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { collection, feature, point, square } from '../io/fixtures.js';
import { orthant, results, scratchFolder } from './harness.js';

const { file, sources } = scratchFolder();
const ZONES = file(
  'zones.geojson',
  collection(
    [square(0, 0, 2), square(2, 0, 2), null, square(6, 0, 2)].map((shape, n) =>
      feature(shape, { name: 'abcd'[n] }),
    ),
  ),
);
const SALES = file(
  'sales.csv',
  `lon,lat,fare,key,day,zip
1,1,0.1,9007199254740993,2024-03-01,00710
1,1,0.2,1,2024-01-15,10001
3,1,,5,2023-12-31,10002
9,9,7,1,2025-01-01,10003
`,
);
const search = ['contains', ZONES, '--queries', SALES];
const text = async (...args) => (await orthant(...args)).stdout;

describe('--select', () => {
  it('writes the columns that it names, in its order, in every text format', async () => {
    const flags = ['--select', 'name,query_zip,query', '--query-where', 'key=1'];
    expect(await text(...search, ...flags)).toBe('name,query_zip,query\na,10001,1\n,10003,3\n');
    expect(await text(...search, ...flags, '--format', 'ndjson')).toMatch(
      /^\{"name":"a","query_zip":"10001","query":1\}\n/,
    );
    expect(await text('cluster', SALES, '--radius', 1, '--select', 'cluster,ZIP')).toMatch(
      /^cluster,zip\n0,00710\n/,
    );
  });

  it('waits for a property that comes late', async () => {
    const line = (properties) => `${JSON.stringify(feature(point(1, 1), properties))}\n`;
    const late = file('late.ndjson', line({ a: '.'.repeat(2000) }).repeat(600) + line({ b: 1 }));
    const found = await results('contains', ZONES, '--queries', late, '--select', 'query_b');
    expect(found.at(-1)).toEqual({ query_b: 1 });
  });
});

describe('--aggregate', () => {
  it('gives each row of the data its statistics, with every digit', async () => {
    expect(
      await text(...search, '--aggregate', 'count,sum:fare,mean:fare,sum:key,max:key,min:day'),
    ).toBe(
      `id,count,sum_fare,mean_fare,sum_key,max_key,min_day,name
0,2,0.3,0.15,9007199254740994,9007199254740993,2024-01-15,a
1,1,0,,5,5,2023-12-31,b
2,0,0,,0,,,c
3,0,0,,0,,,d
`,
    );
  });

  it('takes a measure before a column of its name, and keeps to --where', async () => {
    const stops = file('stops.csv', 'x,y,kind\n0,0,a\n9,9,b\n20,0,a\n');
    const flags = [
      '--aggregate',
      'max:distance,max:query_distance',
      '--where',
      'kind=a',
      '--select',
      'id,max_distance,max_query_distance',
    ];
    const stdin = 'x,y,distance\n3,4,70\n0,1,80\n';
    expect(await text('nearest', stops, '--queries', '-', ...flags, { stdin })).toMatch(
      /\n0,5,80\n2,,\n$/,
    );
  });

  it('tells of values that are not numbers', async () => {
    const args = ['contains', ZONES, '--queries', '-', '--aggregate', 'sum:fare'];
    const stdin = 'lon;lat;fare\n1;1;2,5\n1;1;n/a\n';
    const { stdout, stderr } = await orthant(...args, { stdin });
    expect([stdout.split('\n')[1], stderr]).toEqual([
      '0,2.5,a',
      expect.stringMatching(/1 of the values for sum:fare.*n\/a/),
    ]);
    expect(await orthant(...args, '--strict', { stdin })).toHaveProperty('status', 1);
  });

  it('is drawn darker where it is greater, beside a legend', async () => {
    await orthant(
      ...search,
      '--aggregate',
      'count',
      '--image',
      file('map.png'),
      '--size',
      '400x200',
    );
    const { data } = PNG.sync.read(readFileSync(file('map.png')));
    const red = (x, y) => data[4 * (400 * y + x)];
    const [two, one, gap, none] = [50, 140, 230, 320].map((x) => red(x, 100));
    expect([two < one, one < none, none < gap, gap]).toEqual([true, true, true, 255]);
    const legend = new Set(
      Array.from({ length: 200 * 25 }, (_, at) => red(375 + (at % 25), Math.floor(at / 25))),
    );
    expect([two, one, none].filter((shade) => legend.has(shade))).toHaveLength(3);
  });
});

describe('filters', () => {
  const kept = async (...flags) => (await results(...search, ...flags)).map(({ query }) => query);

  it.each([
    ['fare>0.1', [1, 3]],
    ['fare >= 0.1', [0, 1, 3]],
    ['fare<7', [0, 1]],
    ['fare<=7', [0, 1, 3]],
    ['key!=1,5', [0]],
    ['key>9007199254740992', [0]],
    ['day<2024-02-01', [1, 2]],
    ['day<=2024-01', [1, 2]],
  ])('%s keeps the rows %s', async (condition, rows) => {
    expect(await kept('--query-where', condition)).toEqual(rows);
  });

  it('keep what meets a box, and not what only its bounds meet', async () => {
    expect(await kept('--query-bbox', '3,0,9,9')).toEqual([2, 3]);
    const lines = [
      [
        [0, 0],
        [9, 9],
      ],
      [
        [0, 9],
        [9, 0],
      ],
      [
        [179, 1],
        [179.5, 1],
      ],
    ];
    const content = collection(
      lines.map((coordinates) => feature({ type: 'LineString', coordinates })),
    );
    for (const path of await sources('lines.geojson', content)) {
      const ids = async (box) =>
        (await results('nearest', path, '--lon', 0, '--lat', 0, '-k', 9, '--bbox', box)).map(
          ({ id }) => id,
        );
      expect([await ids('6,0,9,3'), await ids('170,0,-170,3')]).toEqual([[1], [2]]);
    }
  });

  it('keep a line that jumps the antimeridian into a box that its bounds miss', async () => {
    const jump = {
      type: 'LineString',
      coordinates: [
        [179, 1],
        [-179, 1],
      ],
    };
    const path = file('jump.geojson', collection([feature(jump)]));
    const found = await results(
      'nearest',
      path,
      '--lon',
      0,
      '--lat',
      0,
      '--bbox',
      '179.4,0,179.6,3',
    );
    expect(found.map(({ id }) => id)).toEqual([0]);
  });

  it('take a box in degrees, or in the units of projected data', async () => {
    const posts = file('posts.csv', 'x,y\n500000,110530\n600000,110530\n');
    for (const box of ['2.9,0.9,3.1,1.1', '490000,0,510000,200000']) {
      const { stdout } = await orthant(
        'info',
        posts,
        '--crs',
        'EPSG:32631',
        '--bbox',
        box,
        '--json',
      );
      expect(JSON.parse(stdout)).toMatchObject({
        count: 1,
        max: [expect.closeTo(3), expect.closeTo(1)],
      });
    }
  });
});

describe('--shape', () => {
  const near = ['nearest', ZONES, '--cartesian', '--at', '-1,1', '--select', 'id'];

  it.each([
    ['data', '"POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))"'],
    ['query', 'POINT (-1 1)'],
    ['snapped', 'POINT (0 1)'],
  ])('%s is a column of WKT in CSV', async (shape, wkt) => {
    expect(await text(...near, '--shape', shape)).toBe(`id,geometry\n0,${wkt}\n`);
  });

  it('none leaves GeoJSON without a geometry', async () => {
    const { features } = JSON.parse(await text(...near, '--shape', 'none', '--format', 'geojson'));
    expect(features).toEqual([feature(null, { id: 0 })]);
  });

  it('is taken to --output-crs', async () => {
    const flags = ['--lon', 3, '--lat', 1, '--format', 'geojson', '--output-crs', 'EPSG:32631'];
    const { crs, features } = JSON.parse(await text('contains', ZONES, ...flags));
    expect(crs.properties.name).toMatch(/32631$/);
    expect(features[0].geometry.coordinates).toEqual([
      expect.closeTo(500_000),
      expect.closeTo(110_530.16),
    ]);
  });
});

it('--typed makes numbers of the columns that hold nothing else', async () => {
  const [first, , third] = await results(...search, '--typed');
  expect(first.queryFields).toMatchObject({ lon: 1, fare: 0.1, zip: '00710' });
  expect(third.queryFields).toMatchObject({ fare: null, key: 5, zip: '10002' });
});

it('.gz compresses any text', async () => {
  await orthant(...search, '-o', file('out.ndjson.gz'));
  expect(gunzipSync(readFileSync(file('out.ndjson.gz'))).toString()).toBe(
    await text(...search, '--format', 'ndjson'),
  );
});

describe('a mistake', () => {
  it.each([
    [/no column "fee".*"query_fare".*"name"/, ...search, '--select', 'fee'],
    [/no column "query_fee"/, 'contains', ZONES, '--queries', ZONES, '--select', 'query_fee'],
    [/no column "fee".*"fare".*distance/, ...search, '--aggregate', 'sum:fee'],
    [/no column "overlap"/, 'join', ZONES, ZONES, '--aggregate', 'sum:overlap'],
    [/no column "distance".*"count"/, ...search, '--aggregate', 'count', '--select', 'distance'],
    [
      /declares no system.*--crs/,
      'nearest',
      ZONES,
      '--cartesian',
      '--at',
      '0,0',
      '--shape',
      'data',
      '--output-crs',
      'EPSG:3857',
    ],
  ])('in a name is an error like %s', async (message, ...args) => {
    expect(await orthant(...args)).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  it.each([
    [/--keep-unmatched.*--aggregate/, '--keep-unmatched', '--aggregate', 'count'],
    [/--max-distance.*--predicate/, '--predicate', 'touches', '--max-distance', 1],
    [/--aggregate.*--shape query/, '--aggregate', 'count', '--shape', 'query'],
    [/no snapped geometry/, '--shape', 'snapped'],
    [/--output-crs.*--shape/, '--output-crs', 'EPSG:3857'],
    [/--output-crs/, '--output-crs', 'EPSG:999999', '--shape', 'data'],
    [/--image.*--aggregate/, '--image', 'map.png'],
    [/--size.*--image/, '--size', '9x9'],
    [/--exclude-self/, '--exclude-self'],
    [/cloud.*--aggregate/, '--aggregate', 'count', '--format', 'las'],
    [/cloud.*--select/, '--select', 'id', '--format', 'las'],
    [/only text/, '-o', 'out.las.gz'],
    [/named twice/, '--select', 'id,id'],
    [/such as count,sum:fare/, '--aggregate', 'median:fare'],
    [/west, south/, '--bbox', '0,5,1,4'],
  ])('in the flags is an error like %s before any file is read', async (message, ...flags) => {
    const result = await orthant('join', file('absent.csv'), file('missing.csv'), ...flags);
    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('does not send binary data to a terminal', async () => {
    expect(await orthant(...search, '--format', 'las', { terminal: true })).toMatchObject({
      status: 2,
      stdout: '',
    });
  });

  it('does not replace a file that is being read with something else', async () => {
    const content = 'x,y\n1,2\n';
    const [source, index] = await sources('own.csv', content);
    linkSync(source, file('alias.csv'));
    for (const args of [
      ['build', source, '-o', source],
      ['build', source, '-o', file('alias.csv')],
      ['build', source, '-o', file('own.prj', 'EPSG:3857')],
      ['nearest', source, '--at', '0,0', '-o', source],
      ['cluster', source, '--radius', 1, '--image', source],
      ['downsample', source, '--radius', 1, '-o', source, '--format', 'ndjson'],
    ])
      expect(await orthant(...args)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('would replace'),
      });
    expect(readFileSync(source, 'utf8')).toBe(content);
    expect(await orthant('build', index, '-o', index)).toHaveProperty('status', 0);
    expect(await orthant('downsample', source, '--radius', 1, '-o', source)).toHaveProperty(
      'status',
      0,
    );
  });

  it('is a file of queries of which none can be used', async () => {
    const result = await orthant('contains', ZONES, '--queries', '-', '-o', file('no.csv'), {
      stdin: 'lon,lat\n?,\n?,\n',
    });
    expect(result).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/standard input: no row has usable.*line 2/),
    });
    expect(existsSync(file('no.csv'))).toBe(false);
  });

  it.skipIf(!existsSync('/dev/full'))('names the file that could not be written', async () => {
    const result = await orthant(...search, '-o', '/dev/full');
    expect(result).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/\/dev\/full: no space/),
    });
  });
});
