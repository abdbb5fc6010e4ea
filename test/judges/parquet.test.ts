// Parquet that pyarrow, DuckDB and GeoPandas wrote is read whole, and they read ours.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { GeometryArray } from 'orthant';
import { readTable, writeTable } from 'orthant/io';
import { afterAll, beforeAll, expect, it } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'orthant-judge-'));
afterAll(() => rmSync(folder, { recursive: true }));

function ask(...words) {
  const script = fileURLToPath(new URL('parquet.py', import.meta.url));
  return JSON.parse(
    execFileSync(process.env.ORTHANT_PYTHON, [script, ...words], { maxBuffer: 2 ** 28 }),
  );
}

/** As the judge spells values. */
function plain({ type, values, valid }) {
  return Array.from(values, (value, row) => {
    if (value === null || valid?.[row] === 0) return null;
    if (type === 'binary') return Buffer.from(value).toString('hex');
    if (type === 'timestamp')
      return value
        .replace('Z', '')
        .replace(/:\d\d$/, '$&.')
        .padEnd(26, '0');
    return type.includes('int') ? String(value) : value;
  });
}

const byName = (columns) =>
  Object.fromEntries(columns.map((column) => [column.name, plain(column)]));

let made;
beforeAll(() => (made = ask('make', folder)), 120_000);

it('reads every codec, page version and encoding', async () => {
  for (const name of made.files) {
    const { columns } = await readTable(join(folder, `${name}.parquet`));
    expect(byName(columns), name).toEqual(made.columns);
  }
});

it('reads a partitioned folder, with its partitions as a column', async () => {
  const { part, ...columns } = byName((await readTable(join(folder, 'parts'))).columns);
  expect(columns).toEqual(made.columns);
  expect(part).toEqual(part.map((_, row) => String(Math.floor(row / 50))));
});

it('reads WKB and each encoding of GeoArrow', async () => {
  for (const [path, expected] of Object.entries(made.shapes)) {
    const { geometry } = await readTable(path);
    expect(
      Array.from(expected, (_, row) => geometry.get(row)),
      path,
    ).toEqual(expected);
  }
});

it('writes what pyarrow, DuckDB and GeoPandas read with the same types and values', async () => {
  const { columns } = await readTable(join(folder, 'plain.parquet'));
  const flat = columns.filter(({ type }) => type !== 'json');
  const shapes = [
    { type: 'Point', coordinates: [1, 2, 3] },
    null,
    {
      type: 'LineString',
      coordinates: [
        [5, 5],
        [6, 7],
      ],
    },
    { type: 'MultiPolygon', coordinates: [] },
  ];
  const geometry = GeometryArray.fromGeoJson(
    Array.from(flat[0].values, (_, row) => shapes[row % 4]),
  );
  const path = join(folder, 'ours.parquet');
  await writeTable(path, { geometry, columns: flat, crs: 'EPSG:25832' });

  const verdict = ask('judge', path);
  expect(verdict.pyarrow).toEqual(byName(flat));
  expect(verdict.duckdb).toEqual(byName(flat));
  expect(verdict.types).toEqual({
    lon: 'double',
    lat: 'double',
    flag: 'bool',
    small: 'int8',
    count: 'uint32',
    key: 'int64',
    unsigned: 'uint64',
    single: 'float',
    price: 'decimal128(18, 4)',
    wide: 'decimal128(38, 10)',
    name: 'string',
    blob: 'binary',
    day: 'date32[day]',
    clock: 'time64[us]',
    moment: 'timestamp[us]',
    nothing: 'string',
  });
  const wkt = ['POINT Z (1 2 3)', null, 'LINESTRING (5 5, 6 7)', 'MULTIPOLYGON EMPTY'];
  expect([verdict.epsg, verdict.wkt.slice(0, 4), verdict.inBox]).toEqual([
    25832,
    wkt,
    geometry.length / 4,
  ]);
  expect(verdict.boxes.slice(1, 4)).toEqual([null, { xmin: 5, ymin: 5, xmax: 6, ymax: 7 }, null]);
  expect(verdict.geo.columns.geometry).toMatchObject({
    geometry_types: ['LineString', 'MultiPolygon', 'Point Z'],
    bbox: [1, 2, 6, 7],
  });
}, 120_000);
