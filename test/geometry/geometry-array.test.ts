import { FormatError, GeometryArray, NO_ID } from 'orthant';
import { describe, expect, it } from 'vitest';
import { expectError, runScript } from '../support/expectations.js';
import { seededRandom } from '../support/random.js';
import { geometryMaker, toWkb } from './random-geometries.js';

const SEED = Number(process.env.ORTHANT_TEST_SEED ?? 1);

const rowsOf = (array) => Array.from({ length: array.length }, (_, row) => array.get(row));
const point = (...coordinates) => ({ type: 'Point', coordinates });

function sample(count, width) {
  const random = seededRandom(SEED + count);
  const make = geometryMaker(random, () => Array.from({ length: width(random) }, random));
  return Array.from({ length: count }, () => (random() < 0.05 ? null : make()));
}

/** The same geometries with only the first numbers of each position. */
function cutTo(width, geometries) {
  const cut = (_, value) => (typeof value?.[0] === 'number' ? value.slice(0, width) : value);
  return JSON.parse(JSON.stringify(geometries, cut));
}

/** A geometry of any WKB type that is made of others. */
function container(type, ...members) {
  const header = Buffer.alloc(9, 1);
  header.writeUInt32LE(type, 1);
  header.writeUInt32LE(members.length, 5);
  return Buffer.concat([header, ...members]);
}

describe('a GeometryArray from GeoJSON', () => {
  it('gives back every geometry, with positions of two to four numbers', () => {
    const given = sample(400, (random) => 2 + Math.floor(3 * random() ** 4));
    expect(rowsOf(GeometryArray.fromGeoJson(given))).toEqual(given);
  });

  it('takes collections and features, and is independent of them', () => {
    const features = [point(1, 2), null].map((geometry) => ({ type: 'Feature', geometry }));
    const array = GeometryArray.fromGeoJson({ type: 'FeatureCollection', features });
    features[0].geometry.coordinates[0] = array.get(0).coordinates[1] = 9;
    expect(rowsOf(array)).toEqual([point(1, 2), null]);
    expect(GeometryArray.fromGeoJson(features[1]).length).toBe(1);
  });

  it('reads a long list of uneven rows, and names the first bad one', () => {
    const given = Array(20_000).fill(point(1, 2));
    given[1] = { type: 'MultiPoint', coordinates: Array(9000).fill([3, 4]) };
    const array = GeometryArray.fromGeoJson(given);
    expect([array.length, array.get(1), array.get(19_999)]).toEqual([20_000, given[1], given[0]]);
    given.fill(point(1), 5);
    const read = () => GeometryArray.fromGeoJson(given);
    expectError(read, RangeError, 'ERR_DIMENSION_MISMATCH', /feature 5\b/);
  });

  it('refuses what is not GeoJSON, and rows that it lacks', () => {
    const cycle = { type: 'GeometryCollection', geometries: [] };
    cycle.geometries.push(cycle);
    const refuses = (geometry, type, code) =>
      expectError(() => GeometryArray.fromGeoJson([null, geometry]), type, code, /feature 1/);
    refuses(point(1, NaN), RangeError, 'ERR_NON_FINITE');
    refuses(point(1), RangeError, 'ERR_DIMENSION_MISMATCH');
    refuses({ type: 'Polygon', coordinates: [1] }, TypeError, 'ERR_INVALID_TYPE');
    refuses(cycle, RangeError, 'ERR_TOO_LARGE');
    for (const row of [-1, 0.5, 1])
      expectError(() => GeometryArray.fromGeoJson([null]).get(row), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => new GeometryArray([]), TypeError, 'ERR_UNSUPPORTED', /fromWkb/);
  });
});

describe('a GeometryArray from WKB', () => {
  const dialects = ['', 'z', 'm', 'zm'].flatMap((axes) => [
    { axes },
    { axes, bigEndian: true },
    { axes, extended: true, srid: 4326 },
  ]);

  it.each(dialects)('reads %j in each form, and writes it as ISO', (dialect) => {
    const { axes } = dialect;
    const given = sample(120, () => 2 + axes.length);
    const rows = given.map((geometry) => geometry && toWkb(geometry, dialect));
    const forms = [
      (row) => row,
      (row) => row && Uint8Array.from(row).buffer,
      (row) => row?.toString('hex').toUpperCase(),
      (row) => (row ? `\\x${row.toString('hex')}` : ''),
    ];
    const iso = Buffer.concat(
      given.flatMap((geometry) => (geometry ? toWkb(geometry, { axes }) : [])),
    );
    for (const form of forms) {
      const array = GeometryArray.fromWkb(rows.map(form));
      expect(rowsOf(array)).toEqual(cutTo(axes.includes('z') ? 3 : 2, given));
      expect(iso.equals(array.toWkb().bytes)).toBe(true);
    }
  });

  it('reads long rows and long columns alike on every backend, in runs of any length', async () => {
    const script = `
      import { createHash } from 'node:crypto';
      import { GeometryArray } from 'orthant';
      import { geometryMaker, toWkb } from './test/geometry/random-geometries.js';
      import { seededRandom } from './test/support/random.js';
      const random = seededRandom(${SEED});
      const make = geometryMaker(random, () => [random(), random()]);
      const rows = Array.from({ length: 1500 }, () => toWkb(make()));
      rows[700] = toWkb({ type: 'MultiPoint', coordinates: Array(9000).fill([1, 2]) });
      const { bytes, offsets } = GeometryArray.fromWkb(rows).toWkb();
      const packed = GeometryArray.fromPackedWkb(bytes, [...offsets].slice(0, -1), offsets.subarray(1));
      const hex = GeometryArray.fromWkb(rows.map((row) => row.toString('hex')));
      const all = [Buffer.concat(rows), bytes, packed.toWkb().bytes, hex.toWkb().bytes];
      console.log(new Set(all.map((wkb) => createHash('md5').update(wkb).digest('hex'))).size);`;
    for (const env of [{}, { ORTHANT_BACKEND: 'js' }, { ORTHANT_BATCH_SIZE: '3' }])
      expect((await runScript(script, env)).stdout).toBe('1\n');
  });

  it('keeps curves without arcs as lines, and surfaces as polygons', () => {
    const [a, b, c] = [
      [0, 0],
      [1, 0],
      [1, 1],
    ];
    const line = (...coordinates) => toWkb({ type: 'LineString', coordinates });
    const compound = container(9, line(a, b), line(b, c, a));
    const triangle = toWkb({ type: 'Polygon', coordinates: [[a, b, c, a]] }).fill(17, 1, 2);
    const rows = [compound, container(12, container(10, compound)), container(16, triangle)];
    const polygons = { type: 'MultiPolygon', coordinates: [[[a, b, c, a]]] };
    expect(rowsOf(GeometryArray.fromWkb(rows))).toEqual([
      { type: 'LineString', coordinates: [a, b, c, a] },
      polygons,
      polygons,
    ]);
    const arc = line(a, b, c).fill(8, 1, 2);
    expectError(() => GeometryArray.fromWkb([arc]), TypeError, 'ERR_UNSUPPORTED', /row 0.*arcs/);
  });

  it('names the row that is not WKB', () => {
    const sound = toWkb(point(1, 2), { extended: true, srid: 4326 });
    const refuses = (row, message) =>
      expectError(
        () => GeometryArray.fromWkb([sound, null, row, sound]),
        FormatError,
        'ERR_FORMAT',
        new RegExp(`row 2 .*${message}`),
      );
    const whole = container(7, sound, toWkb({ type: 'Polygon', coordinates: [[[0, 0]]] }));
    for (let length = 1; length < whole.length; length++)
      refuses(whole.subarray(0, length), 'ends');
    refuses(Buffer.concat([sound, Buffer.of(0)]), 'follow');
    refuses(Buffer.from(sound).fill(2, 0, 1), 'byte order');
    refuses(container(99), 'type 99');
    refuses(container(5, sound), 'Point stands for a LineString');
    refuses(container(2).fill(255, 5), 'ends');
    refuses(toWkb(point(1, 2), { extended: true, srid: 3857 }), 'SRID is 3857');
    refuses(
      Array(200)
        .fill()
        .reduce((inner) => container(7, inner), sound),
      'nested',
    );
    refuses('010', 'odd number');
    refuses('POINT(1 2)', 'hexadecimal');
    refuses(sound.toString('hex').replace('0', 'İ'), 'hexadecimal');
    expectError(() => GeometryArray.fromWkb([sound, 5]), TypeError, 'ERR_INVALID_TYPE', /row 1/);
    for (const rows of [sound, sound.toString('hex'), undefined])
      expectError(() => GeometryArray.fromWkb(rows), TypeError, 'ERR_INVALID_TYPE', /each row/);
  });
});

describe('the columns of a table', () => {
  const flat = sample(60, () => 2);
  const given = [...flat, ...sample(50, () => 3)];
  const array = GeometryArray.fromGeoJson(given);

  it('are sliced, gathered and joined', () => {
    expect(rowsOf(array.slice(50, 70).slice(5))).toEqual(given.slice(55, 70));
    expect(rowsOf(array.take([70, NO_ID, 3, 3]))).toEqual([given[70], null, given[3], given[3]]);
    const pieces = [GeometryArray.fromGeoJson(flat), array.slice(60), array.slice(0, 0)];
    expect(rowsOf(GeometryArray.concat(pieces))).toEqual(given);
  });

  it('can be moved to a worker', () => {
    const copy = GeometryArray.fromGeoJson(given);
    const moved = structuredClone(copy.data, { transfer: copy.buffers() });
    expect(rowsOf(new GeometryArray(moved))).toEqual(given);
  });

  it('have the bounds of each row', () => {
    const expected = given.flatMap((geometry) => {
      const positions = [];
      JSON.stringify(geometry, (_, value) => {
        if (typeof value?.[0] === 'number') positions.push(value);
        return value;
      });
      const [xs, ys] = [0, 1].map((axis) => positions.map((position) => position[axis]));
      return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
    });
    expect([...array.bounds()]).toEqual(expected);
  });

  it('have positions only if every row is one point', () => {
    const positions = (...rows) => GeometryArray.fromGeoJson(rows).positions();
    expect([...positions(point(1, 2), point(3, 4, 5))]).toEqual([1, 2, 3, 4]);
    const others = [
      null,
      point(),
      { type: 'LineString', coordinates: [[3, 4]] },
      { type: 'MultiPoint', coordinates: [[3, 4]] },
    ];
    for (const other of others) expect(positions(point(1, 2), other)).toBeUndefined();
    expect(rowsOf(GeometryArray.fromPositions(Float64Array.of(1, 2), Float64Array.of(3)))).toEqual([
      point(1, 2, 3),
    ]);
  });
});
