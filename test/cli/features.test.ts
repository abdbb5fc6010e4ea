// Lines and polygons as data, and `join`.
import { describe, expect, it } from 'vitest';
import { collection, feature, point, square } from '../io/fixtures.js';
import { seededRandom } from '../support/random.js';
import { orthant, results, scratchFolder } from './harness.js';

const { file, sources } = scratchFolder();
const line = (...coordinates) => ({ type: 'LineString', coordinates });
const polygon = (...ring) => ({ type: 'Polygon', coordinates: [[...ring, ring[0]]] });
const features = (...geometries) =>
  collection(geometries.map((geometry, n) => feature(geometry, { n })));
const METRES_IN_A_DEGREE = 111_195.08;
const MIXED = features(line([0, 0], [10, 0]), null, square(4, 4, 2), point(20, 3));

describe('nearest and within on lines and polygons', () => {
  it('end each row with the snapped point, from a file or an index', async () => {
    for (const path of await sources('plane.geojson', MIXED, '--cartesian')) {
      const flags = path.endsWith('json') ? ['--cartesian'] : [];
      const search = async (...args) =>
        (
          await orthant(...args, path, ...flags, '--queries', '-', {
            stdin: 'x,y\n5,1\n5,5\n20,9\n',
          })
        ).stdout;
      const header = 'query,id,distance,query_x,query_y,n,snapped_x,snapped_y\n';
      expect(await search('nearest')).toBe(
        `${header}0,0,1,5,1,0,5,0\n1,2,0,5,5,2,5,5\n2,3,6,20,9,3,20,3\n`,
      );
      const near = `${header}0,0,1,5,1,0,5,0\n0,2,3,5,1,2,5,4\n1,2,0,5,5,2,5,5\n2,,,20,9,,,\n`;
      expect(await search('within', '--radius', 3)).toBe(near);
      expect(await search('nearest', '-k', 9, '--max-distance', 3)).toBe(near);
    }
  });

  it('measure metres on the sphere, or on the ellipsoid', async () => {
    const kinds = [features(line([-1, 0], [1, 0])), features(point(0, 0))];
    for (const [kind, content] of kinds.entries()) {
      for (const path of await sources(`equator-${kind}.geojson`, content)) {
        const query = [path, '--lon', 0, '--lat', 1];
        const [sphere] = await results('nearest', ...query);
        const [ellipsoid] = await results('nearest', ...query, '--earth', 'wgs84');
        expect(sphere.distance).toBeCloseTo(METRES_IN_A_DEGREE, 0);
        expect(ellipsoid.distance).toBeCloseTo(110_574.389, 0);
        const within = ['within', ...query, '--radius', '111km'];
        expect(await results(...within)).toMatchObject([{ id: null }]);
        expect(await results(...within, '--earth', 'wgs84')).toMatchObject([{ id: 0 }]);
      }
    }
  });

  it('put GeoJSON results at the snapped point', async () => {
    const args = ['nearest', '-', '--lon', 3, '--lat', -1, '--format', 'geojson'];
    const [{ geometry, properties }] = JSON.parse(
      (await orthant(...args, { stdin: MIXED })).stdout,
    ).features;
    expect(geometry.coordinates).toEqual([expect.closeTo(3, 6), expect.closeTo(0, 6)]);
    expect([properties.snapped_lon, properties.snapped_lat]).toEqual(geometry.coordinates);
  });

  it('take lines and polygons as queries, among points', async () => {
    const stdin = features(square(12, -1, 2), point(5, 1), null, line([5, 3], [5, 9]));
    const search = (...args) =>
      results(...args, '--cartesian', '--query-cartesian', '--queries', '-', { stdin });
    const rows = (found) => found.map((row) => [row.query, row.id, row.distance, row.snapped_x]);
    const shapes = file('mixed.geojson', MIXED);
    const nearest = [
      [0, 0, 2, 10],
      [1, 0, 1, 5],
      [3, 2, 0, 5],
    ];
    expect(rows(await search('nearest', shapes))).toEqual(nearest);
    expect(rows(await search('within', shapes, '--radius', 2))).toEqual(nearest);
    const points = file('few.csv', 'x,y\n?,\n17,0\n5,0\n');
    expect(rows(await search('nearest', points))).toEqual([
      [0, 1, 3, undefined],
      [1, 2, 1, undefined],
      [3, 2, 3, undefined],
    ]);
  });

  it('leave to contains only what a polygon holds whole', async () => {
    const stdin = features(square(4, 4, 1), square(5, 5, 2), line([4, 4], [6, 4]));
    const found = await results('contains', file('mixed.geojson', MIXED), '--queries', '-', {
      stdin,
    });
    expect(found.map(({ id }) => id)).toEqual([2, null, 2]);
  });

  it('refuse --earth on a plane', async () => {
    const args = ['nearest', '-', '--at', '0,0', '--earth', 'wgs84', { stdin: 'x,y\n1,2\n' }];
    expect(await orthant(...args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--earth'),
    });
  });
});

describe('many points against few small shapes', () => {
  it.each([
    ['--radius', '60km'],
    ['--radius', 0.5, '--cartesian', '--query-cartesian'],
  ])('find with %s %s what they find a few at a time', async (...flags) => {
    const random = seededRandom(4);
    const corners = [
      [179.5, 10],
      [-30, 80],
      [8, -45],
      [-180, -20],
    ];
    const data = file(
      'islands.geojson',
      features(...corners.map(([x, y]) => square(x, y, 0.4)), null),
    );
    const near = Array.from({ length: 400 }, (_, at) => {
      const [x, y] = corners[at % 4];
      return [x + 5 * random() - 2 - (at % 8 === 0 ? 360 : 0), y + 2 * random() - 1].join();
    });
    const found = async (rows) =>
      (
        await orthant('within', data, '--queries', '-', '--select', 'id,distance', ...flags, {
          stdin: `lon,lat\n${rows.join('\n')}`,
        })
      ).stdout
        .split('\n')
        .slice(-401);
    const few = await found(near);
    expect(few.filter((row) => row.length > 1).length).toBeGreaterThan(40);
    expect(await found([...Array(30_000).fill('0,0'), ...near])).toEqual(few);
  });
});

describe('the antimeridian', () => {
  const regionsAt = async (path, ...flags) =>
    (
      await results('contains', path, '--queries', '-', ...flags, {
        stdin: 'lon,lat\n179,1\n0,1\n',
      })
    ).map(({ id }) => id);

  it('is crossed by a ring that jumps it', async () => {
    const ring = polygon(
      [178, 0],
      [179.9, 0],
      [-180, 0],
      [-178, 0],
      [-178, 2],
      [-180, 2],
      [179.9, 2],
      [178, 2],
    );
    for (const path of await sources('jump.geojson', features(ring)))
      expect(await regionsAt(path)).toEqual([0, null]);
  });

  it('is crossed by a plain jump beside an ambiguous edge', async () => {
    const bands = [
      [170, 5],
      [178.5, 0],
    ].map(([x, y]) => polygon([x, y], [-x, y], [-x, y + 2], [x, y + 2]));
    expect(await regionsAt(file('both.geojson', features(...bands)))).toEqual([1, null]);
  });

  it('leaves an ambiguous edge literal with a warning, unless a flag settles it', async () => {
    const content = features(polygon([170, 0], [-170, 0], [-170, 2], [170, 2]), point(9, 9));
    const [path, index] = await sources('long.geojson', content, '--antimeridian', 'cross');
    expect(await regionsAt(path)).toEqual([null, 0]);
    expect(await regionsAt(path, '--antimeridian', 'cross')).toEqual([0, null]);
    expect(await regionsAt(index)).toEqual([0, null]);
    const other = file('short.geojson', features(line([179, -1], [179, 3]), line([0, -1], [0, 3])));
    for (const args of [
      ['nearest', path, '--lon', 0, '--lat', 0],
      ['join', other, path],
    ]) {
      expect((await orthant(...args)).stderr).toMatch(
        /long.geojson: an edge.*--antimeridian cross/,
      );
      expect(await orthant(...args, '--strict')).toHaveProperty('status', 1);
      expect((await orthant(...args, '--antimeridian', 'literal')).stderr).toBe('');
    }
    expect(await results('join', other, path)).toMatchObject([{ id: 1 }]);
    expect(await results('join', other, path, '--antimeridian', 'cross')).toMatchObject([
      { id: 0 },
    ]);
  });
});

describe('join', () => {
  const random = seededRandom(5);
  const whole = (limit) => Math.floor(random() * limit);
  const boxes = (count, size) =>
    Array.from({ length: count }, () => [whole(30), whole(30), size && 1 + whole(size)]);
  const gap = (a, b) =>
    Math.hypot(
      ...[0, 1].map((axis) => Math.max(0, a[axis] - b[axis] - b[2], b[axis] - a[axis] - a[2])),
    );
  const asSquares = (rows) => features(...rows.map((row) => square(...row)));
  const kinds = {
    'squares.geojson': [boxes(40, 5), asSquares],
    'points.geojson': [boxes(70, 0), (rows) => features(...rows.map(([x, y]) => point(x, y)))],
    'points.csv': [
      boxes(90, 0),
      (rows) => `x,y,n\n${rows.map(([x, y], n) => [x, y, n]).join('\n')}`,
    ],
  };
  const names = Object.keys(kinds);

  it.each(names.flatMap((a) => names.map((b) => [a, b])))(
    'of %s and %s agrees with a scan of all pairs',
    async (...sides) => {
      const [data, queries] = sides.map((name) => kinds[name][0]);
      const [a, b] = await Promise.all(
        sides.map((name, side) =>
          sources(side + name, kinds[name][1](kinds[name][0]), '--cartesian'),
        ),
      );
      for (const reach of [0, 2.5]) {
        const expected = queries.flatMap((box, query) =>
          data
            .map((other, id) => ({ query, id, distance: gap(box, other) }))
            .filter(({ distance }) => distance <= reach)
            .sort((first, second) => first.distance - second.distance)
            .map(({ id, distance }) => [query, id, expect.closeTo(distance, 9), query, id]),
        );
        expect(expected.length).toBeGreaterThan(2);
        for (const files of [
          [a[0], b[0], '--cartesian', '--query-cartesian'],
          [a[1], b[1]],
        ]) {
          const found = await results(
            'join',
            ...files,
            ...(reach ? ['--max-distance', reach] : []),
          );
          expect(
            found.map((row) => [
              row.query,
              row.id,
              row.distance,
              +row.queryFields.n,
              +row.fields.n,
            ]),
          ).toEqual(expected);
        }
      }
    },
  );

  it('finds lines that cross, and a point on a line', async () => {
    const stdin = features(line([5, -1], [5, 9]), null, point(2, 0), point(2, 1));
    const { stdout } = await orthant('join', file('mixed.geojson', MIXED), '-', { stdin });
    expect(stdout).toBe('query,id,distance,query_n,n\n0,0,0,0,0\n0,2,0,0,2\n2,0,0,2,0\n');
  });

  it('looks at a cloud from above, on either side', async () => {
    const cloud = file('cloud.xyz', '5 5 100\n9 9 0\n');
    const area = file('area.geojson', features(square(4, 4, 2)));
    expect(await results('join', area, cloud, '--cartesian')).toMatchObject([{ query: 0, id: 0 }]);
    expect(await results('join', cloud, area, '--query-cartesian')).toMatchObject([{ id: 0 }]);
  });
});

describe('--where', () => {
  const TABLE = 'x,y,kind,code\n0,0,a,007\n1,0,b,7\n2,0,"c, d",7.0\n3,0,,8\n';

  it.each([
    [['kind=b,a'], [0, 1]],
    [['KIND=c, d'], [2]],
    [['kind='], [3]],
    [['code=7'], [1, 2]],
    [['code=007'], [0]],
    [['code=7,8', 'kind=b'], [1]],
    [['kind=B'], [null]],
  ])('%s keeps the rows %s, with their numbers', async (conditions, ids) => {
    const flags = conditions.flatMap((condition) => ['--where', condition]);
    for (const path of await sources('kinds.csv', TABLE)) {
      const found = await results('within', path, '--at', '0,0', '--radius', 9, ...flags);
      expect(found.map(({ id }) => id)).toEqual(ids);
    }
  });

  it('narrows features, queries, info and an index that is built', async () => {
    const [path, index] = await sources('some.geojson', MIXED, '--where', 'n=2,3');
    for (const data of [[path, '--where', 'n=2,3'], [index]]) {
      expect(await results('nearest', ...data, '--lon', 5, '--lat', 0)).toMatchObject([{ id: 2 }]);
      expect(JSON.parse((await orthant('info', ...data, '--json')).stdout)).toMatchObject({
        count: 2,
        min: [4, 3],
      });
    }
    const table = file('both.csv', TABLE);
    expect(await results('join', table, table, '--query-where', 'code=8')).toMatchObject([
      { query: 3, id: 3 },
    ]);
  });

  it.each([
    [2, /no column "class".*"kind"/, '--where', 'class=2'],
    [2, /no column "class".*--query-where/, '--query-where', 'class=2'],
    [2, /COLUMN=VALUE/, '--where', 'code==2'],
    [0, /keeps none of its 4 rows/, '--where', 'code=2'],
  ])('exits with %i and says %s', async (status, message, ...flags) => {
    const table = file('both.csv', TABLE);
    const result = await orthant('nearest', table, '--queries', table, ...flags);
    expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
  });
});
