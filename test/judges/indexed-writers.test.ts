// GDAL reads the GeoPackages and FlatGeobufs that we write, and SQLite checks our R-trees.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { EVERY_SHAPE, scattered, writeLayer } from '../io/vector/layers.js';

function askGdal({ path }, crs = '', box = []) {
  const script = fileURLToPath(new URL('indexed-writers.py', import.meta.url));
  const printed = execFileSync(process.env.ORTHANT_PYTHON, [script, path, crs, ...box.map(String)]);
  const { faults = [], ...report } = JSON.parse(printed);
  expect(faults).toEqual([]);
  return report;
}

/** A type, a value, the type in GDAL, and the value as Python prints it if that differs. */
const COLUMNS = {
  flag: [{ name: 'bool' }, true, 'OFTInteger OFSTBoolean', 'True'],
  short: [{ name: 'int16' }, -300, 'OFTInteger OFSTInt16'],
  unsigned: [{ name: 'uint32' }, 4e9, 'OFTInteger64'],
  long: [{ name: 'int64' }, -(2n ** 63n) + 1n, 'OFTInteger64'],
  single: [{ name: 'float32' }, 0.25, 'OFTReal OFSTFloat32'],
  double: [{ name: 'float64' }, 0.1 + 0.2, 'OFTReal'],
  whole: [{ name: 'float64' }, 2, 'OFTReal', '2.0'],
  price: [{ name: 'decimal', precision: 9, scale: 2 }, '1234567.89', 'OFTReal'],
  key: [{ name: 'decimal', precision: 18, scale: 0 }, '123456789012345678', 'OFTInteger64'],
  fine: [{ name: 'decimal', precision: 18, scale: 9 }, '123456789.012345678', 'OFTString'],
  text: [{ name: 'string' }, 'Köln', 'OFTString'],
  blank: [{ name: 'string' }, '', 'OFTString'],
  bytes: [{ name: 'binary' }, Uint8Array.of(0, 255), 'OFTBinary', String.raw`b'\x00\xff'`],
  instant: [
    { name: 'timestamp', unit: 'us', utc: true },
    '2024-02-29T12:00:00.123Z',
    'OFTDateTime',
  ],
  local: [{ name: 'timestamp', unit: 'ms' }, '1969-12-31T23:59:59', 'OFTDateTime'],
  clock: [{ name: 'time', unit: 'ms' }, '08:30:00', 'OFTString'],
};

describe.each(['gpkg', 'fgb'])('GDAL reads our %s', (extension) => {
  it('with every type of value and of shape', async () => {
    const day = extension === 'gpkg' ? 'OFTDate' : 'OFTDateTime';
    const cases = Object.entries({ ...COLUMNS, day: [{ name: 'date' }, '2024-02-29', day] });
    const withNulls = (value) => EVERY_SHAPE.map((_, row) => (row % 2 ? null : value));
    const columns = Object.fromEntries(
      cases.map(([name, [type, value]]) => [name, [type, withNulls(value)]]),
    );
    const report = askGdal(await writeLayer(extension, EVERY_SHAPE, { columns }), 'EPSG:4326');
    expect(report).toMatchObject({
      type: 'Unknown',
      count: 8,
      isInSystem: true,
      shapes: EVERY_SHAPE,
    });
    for (const [name, [, value, type, printed = String(value)]] of cases)
      expect
        .soft([report.types[name], report.values[name]], name)
        .toEqual([type, withNulls(printed)]);
  });

  it.each([1, 3000])('through its index of %i rows', async (count) => {
    const shapes = scattered(count);
    const [x, y] = shapes[0].coordinates[0][0];
    const box = [x - 9, y - 9, x + 9, y + 9];
    const report = askGdal(
      await writeLayer(extension, shapes, { crs: 'EPSG:25832' }),
      'EPSG:25832',
      box,
    );
    const meets = ([x, y]) => x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3];
    expect(report).toMatchObject({ type: 'Polygon', count, indexed: true, isInSystem: true });
    expect(report.shapes).toEqual(shapes.filter((shape) => shape?.coordinates[0].some(meets)));
  });

  it.each([
    'EPSG:2992+6360',
    '+proj=moll +lon_0=12 +datum=WGS84 +type=crs',
    'ESRI:102003',
    'EPSG:8857',
  ])('with heights, in %s', async (crs) => {
    const shapes = [{ type: 'Point', coordinates: [1, 2, 3] }];
    const report = askGdal(await writeLayer(extension, shapes, { crs }), crs);
    expect(report).toMatchObject({ type: 'Point Z', isInSystem: true, shapes });
  });

  it('with no rows, or no shapes', async () => {
    expect(askGdal(await writeLayer(extension, [])).values).toEqual({ row: [] });
    const columns = { name: [{ name: 'string' }, ['a']] };
    const { values } = askGdal(await writeLayer(extension, undefined, { columns }));
    expect(values).toEqual({ row: ['0'], name: ['a'] });
  });
});

it('a GeoPackage holds an integer past the signed range as its digits', async () => {
  const columns = {
    big: [{ name: 'uint64' }, [1n, 2n ** 64n - 1n]],
    fits: [{ name: 'uint64' }, [1n, 2n]],
  };
  const { types, values } = askGdal(await writeLayer('gpkg', scattered(2), { columns }));
  expect([types.big, types.fits, values.big]).toEqual([
    'OFTString',
    'OFTInteger64',
    ['1', '18446744073709551615'],
  ]);
});
