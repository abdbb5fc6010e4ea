import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { GeometryArray } from '../../dist/index.js';
import { readFeatures, readPoints, readTable, writeTable } from '../../dist/io/index.js';
import { WGS84 } from '../../dist/io/crs/index.js';
import { formatNamed } from '../../dist/io/registry.js';
import { withWriter } from '../../dist/io/table-writer.js';
import { Batch, columnOf } from '../../dist/table/index.js';
import { collection, feature, point, text } from './fixtures.js';
import { batchesOf, decodedApart } from './reading.js';
import { folderOf, heard, made } from './vector/files.js';

const shapesOf = ({ geometry }) =>
  Array.from({ length: geometry.length }, (_, row) => geometry.get(row));
const points = (count) =>
  GeometryArray.fromGeoJson(Array.from({ length: count }, (_, row) => point(row, 1)));
const temporary = (name) => join(folderOf({}), name);

describe('readTable', () => {
  it('gives a column of text the narrowest type that loses nothing', async () => {
    const { columns } = await readTable(
      text(`wkt,count,key,size,code,phone,huge,open,day,when,none
POINT (1 2),1,9007199254740993,1,007,+4144,99999999999999999999,true,2024-02-29,2024-02-29T10:00:00Z,
POINT (3 4),,2,2.5,8,1,1,FALSE,,2024-02-29T10:00:00.000001Z,`),
    );
    expect(columns).toEqual([
      {
        name: 'count',
        type: 'int64',
        values: BigInt64Array.of(1n, 0n),
        valid: Uint8Array.of(1, 0),
      },
      { name: 'key', type: 'int64', values: BigInt64Array.of(9007199254740993n, 2n) },
      { name: 'size', type: 'float64', values: Float64Array.of(1, 2.5) },
      { name: 'code', type: 'string', values: ['007', '8'] },
      { name: 'phone', type: 'string', values: ['+4144', '1'] },
      { name: 'huge', type: 'string', values: ['99999999999999999999', '1'] },
      { name: 'open', type: 'bool', values: [true, false] },
      { name: 'day', type: 'date', values: ['2024-02-29', null] },
      {
        name: 'when',
        type: 'timestamp',
        values: ['2024-02-29T10:00:00.000Z', '2024-02-29T10:00:00.000001Z'],
      },
      { name: 'none', type: 'string', values: ['', ''] },
    ]);
  });

  it('finds properties that come late, mixed or nested', async () => {
    const rows = [...Array(20).fill({ mixed: 1 }), { mixed: 'a', late: { b: [1] } }];
    const content = text(collection(rows.map((row) => feature(point(1, 2), row))));
    const { columns } = await readTable(content, { columns: ['late', 'mixed'] });
    expect(columns.map(({ type, values }) => [type, values[0], values[20]])).toEqual([
      ['json', null, { b: [1] }],
      ['string', '1', 'a'],
    ]);
    await expect(readTable(content, { columns: ['other'] })).rejects.toThrow(
      /no column "other".*"mixed", "late"/,
    );
  });

  it("keeps the file's own system, unless degrees are asked for", async () => {
    const content = text('wkt\nSRID=32632;POINT (500000 0)\n');
    const [own, degrees] = [
      await readTable(content),
      await readTable(content, { geographic: true }),
    ];
    expect([shapesOf(own), own.crs.name, own.geographic]).toEqual([
      [point(500000, 0)],
      'EPSG:32632',
      false,
    ]);
    expect([shapesOf(degrees), degrees.crs.name, degrees.geographic]).toEqual([
      [point(expect.closeTo(9, 9), 0)],
      'EPSG:4326',
      true,
    ]);
  });
});

describe('writeTable', () => {
  it('writes GeoParquet that is read back as it was given', async () => {
    const geometry = GeometryArray.fromGeoJson([
      point(5e5, 2, 3),
      null,
      {
        type: 'LineString',
        coordinates: [
          [0, 0],
          [1, 1],
        ],
      },
    ]);
    const columns = [
      {
        name: 'geometry',
        type: 'uint8',
        values: Uint8Array.of(255, 0, 3),
        valid: Uint8Array.of(1, 0, 1),
      },
      { name: 'key', type: 'int64', values: BigInt64Array.of(-(2n ** 63n), 0n, 2n ** 63n - 1n) },
      {
        name: 'price',
        type: 'decimal',
        values: ['-0.07', null, '1234567890123456.78'],
        precision: 18,
        scale: 2,
      },
      {
        name: 'wide',
        type: 'decimal',
        values: ['-1', '12345678901234567890.5', null],
        precision: 30,
        scale: 1,
      },
      { name: 'day', type: 'date', values: ['0001-01-01', '2024-02-29', null] },
      { name: 'clock', type: 'time', values: [null, '23:59:59.000000001', '00:00:00'] },
      { name: 'seen', type: 'timestamp', values: ['1969-12-31T23:59:59.999999', null, 'infinity'] },
      { name: 'blob', type: 'binary', values: [Uint8Array.of(0, 255), new Uint8Array(0), null] },
      { name: 'tags', type: 'json', values: [{ a: [1] }, null, 'b'] },
    ];
    const path = temporary('all.parquet');
    await writeTable(path, { geometry, columns, crs: 'EPSG:32632' });
    const table = await readTable(path);
    expect([table.columns, shapesOf(table), table.crs.name]).toEqual([
      columns,
      shapesOf({ geometry }),
      'EPSG:32632',
    ]);
  });

  it.each(['parquet', 'geojson', 'csv', 'tsv.gz', 'ndjson.gz'])(
    'writes plain arrays, and no rows, as %s',
    async (extension) => {
      const path = temporary(`a.${extension}`);
      const names = Array.from({ length: 20 }, (_, row) => `a,"${row}"`);
      await writeTable(path, {
        geometry: points(20),
        columns: { name: names, half: names.map((_, row) => row / 2) },
      });
      const table = await readTable(path);
      expect([table.columns.map(({ values }) => values[19]), shapesOf(table)[19]]).toEqual([
        ['a,"19"', 9.5],
        point(19, 1),
      ]);
      if (extension.endsWith('gz')) expect(`${gunzipSync(readFileSync(path))}`).toContain('9.5');
      if (extension.includes('sv')) return;
      await writeTable(path, { geometry: points(0), columns: { name: [] } });
      expect((await readTable(path)).geometry.length).toBe(0);
    },
  );

  it('says that text cannot hold a system', async () => {
    const table = { geometry: points(1), crs: 'EPSG:32632' };
    const [, said] = await heard((_, options) => writeTable(temporary('a.csv'), table, options));
    expect(said).toMatch(/cannot hold the coordinate system/);
  });

  it.each([
    [{ columns: { a: [1] } }, 'a.parquet', /length of the column "a" must be 2/],
    [
      { columns: [{ name: 'a', type: 'int8', values: [1, 200] }] },
      'a.parquet',
      /row 1 of the column "a"/,
    ],
    [
      { columns: [{ name: 'a', type: 'date', values: ['2023-02-29', null] }] },
      'a.parquet',
      /row 0/,
    ],
    [
      { columns: [{ name: 'a', type: 'decimal', scale: 1, values: [1, '0.25'] }] },
      'a.parquet',
      /row 1/,
    ],
    [
      { columns: ['a', 'a'].map((name) => ({ name, values: [1, 2] })) },
      'a.csv',
      /name of each column/,
    ],
    [{ geometry: GeometryArray.fromGeoJson([point(5e5, 5e6)]) }, 'a.parquet', /table.crs/],
    [{}, 'a.parquet.gz', /ends in one of/],
    [{}, 'a.shp', /ends in one of/],
  ])(
    'refuses what it cannot write whole, and leaves the old file (%#)',
    async (table, name, message) => {
      const folder = folderOf({ [name]: 'old' });
      await expect(
        writeTable(join(folder, name), { geometry: points(2), ...table }),
      ).rejects.toMatchObject({
        code: 'ERR_OUT_OF_RANGE',
        message: expect.stringMatching(message),
      });
      expect([readdirSync(folder), readFileSync(join(folder, name), 'utf8')]).toEqual([
        [name],
        'old',
      ]);
    },
  );
});

describe('a folder', () => {
  function tree(files) {
    const root = folderOf({});
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), content);
    }
    return root;
  }

  it('is one table, with a column for each level of partitions', async () => {
    const root = tree({
      'year=10/town=Le%20Mans/a.csv': 'name,lat,lon\nc,6,5\n',
      'year=9/town=__HIVE_DEFAULT_PARTITION__/a.csv': 'lon,lat,name\n1,2,a\n,,b\n',
      _SUCCESS: '',
      '.a.csv.crc': 'x',
    });
    const { points: xy, rowNumbers, skippedAt, fields } = await readPoints(root);
    expect([[...xy], [...rowNumbers], skippedAt]).toEqual([[1, 2, 5, 6], [0, 2], [2]]);
    expect([fields(0), fields(1)]).toEqual([
      { lon: '1', lat: '2', name: 'a', year: 9, town: null },
      { lon: '5', lat: '6', name: 'c', year: 10, town: 'Le Mans' },
    ]);
  });

  it('of Parquet is decoded apart as it is in order, and files outside a box keep their rows counted', async () => {
    const root = tree(
      Object.fromEntries([1, 2, 3].map((part) => [`p=${part}/part-0`, made('codecs.parquet')])),
    );
    const whole = await batchesOf(root);
    expect([whole.rows.length, await decodedApart(root)]).toEqual([120, whole]);
    const { rows } = await batchesOf(root, {}, { box: [1035, 0, 1036, 3000] });
    expect(rows).toEqual(whole.rows.filter(({ row }) => row % 40 >= 30));
  });

  it('of GeoJSON has the properties of all its files', async () => {
    const file = (properties) => collection([feature(point(1, 2), properties)]);
    const features = await readFeatures(
      tree({ 'a.geojson': file({ a: 1 }), 'b.geojson': file({ b: 2 }) }),
    );
    expect(features.map(({ properties }) => properties)).toEqual([{ a: 1 }, { b: 2 }]);
  });

  it.each([
    [
      { 'a.csv': 'lon,lat,a\n1,2,3\n', 'b.csv': 'lon,lat,b\n1,2,3\n' },
      /not parts of one table.*"b", "a"/,
    ],
    [
      { 'a.csv': 'g\nSRID=32632;POINT (5e5 0)\n', 'b.csv': 'g\nSRID=32633;POINT (5e5 0)\n' },
      /mixes/,
    ],
    [{ 'a.csv': 'lon,lat\n1,2\n', 'b.gpx': '<gpx/>' }, /several formats/],
    [{ 'notes.md': '' }, /folder, and it holds no file/],
  ])('that is not one table is refused (%#)', async (files, message) => {
    await expect(readFeatures(tree(files))).rejects.toMatchObject({
      name: 'FormatError',
      message: expect.stringMatching(message),
    });
  });
});

it('decodes the splits of text apart as it does in order', async () => {
  const rows = Array.from({ length: 30_000 }, (_, row) =>
    row % 9000 === 5
      ? `# note\r\n\r\n${row},none`
      : `"${row}\r\n""q""",POINT (${row / 1000} 1.00000000000001)`,
  );
  const path = join(folderOf({ 'a.csv': `name,wkt\r\n${rows.join('\r\n')}` }), 'a.csv');
  const whole = await batchesOf(path);
  expect([whole.rows.at(-1), whole.skipped]).toEqual([
    { row: 29_999, values: ['29999\n"q"'], shape: point(29.999, 1.00000000000001) },
    expect.stringContaining('4 rows without usable coordinates (lines 14, 18015, '),
  ]);
  expect(JSON.stringify(await decodedApart(path))).toBe(JSON.stringify(whole));
});

describe('columns without types', () => {
  async function written(format, layer, ...batches) {
    const pieces = [];
    const schemaOf = (columns) =>
      Object.keys(columns).map((name) => ({ name, type: { name: 'text' } }));
    const whole = {
      name: 'a',
      schema: schemaOf(batches[0]),
      hasGeometry: true,
      crs: WGS84,
      ...layer,
    };
    const write = async (bytes) => void pieces.push(Buffer.from(bytes));
    await withWriter(formatNamed(format), whole, write, { warn() {} }, async (writer) => {
      for (const columns of batches) {
        const cells = Object.values(columns).map((values) => columnOf({ name: 'text' }, values));
        const { length } = cells[0];
        await writer.write(
          Batch.of(schemaOf(columns), length, cells, { geometry: points(length) }),
        );
      }
    });
    return Buffer.concat(pieces);
  }

  it('get those that the last rows allow, and a column may come late', async () => {
    const first = { a: Array(90).fill('1'), b: Array(90).fill('2') };
    const bytes = await written('parquet', { openEnded: true }, first, {
      a: ['0.5'],
      late: ['3'],
      b: ['007'],
    });
    const { columns } = await readTable(bytes);
    expect(
      columns.map(({ name, type, values, valid }) => [name, type, valid?.[0], values[90]]),
    ).toEqual([
      ['a', 'float64', undefined, 0.5],
      ['late', 'int64', 0, 3n],
      ['b', 'string', undefined, '007'],
    ]);
  });

  it('keep the type that a file declares, unless some value belies it', async () => {
    const type = { name: 'int32', unchecked: true };
    const schema = ['sound', 'belied'].map((name) => ({ name, type }));
    const pieces = [];
    const write = async (bytes) => void pieces.push(Buffer.from(bytes));
    await withWriter(
      formatNamed('parquet'),
      { name: 'a', schema, hasGeometry: true, crs: WGS84 },
      write,
      { warn() {} },
      async (writer) => {
        for (const value of [1, 2.5])
          await writer.write(
            Batch.of(schema, 1, [columnOf(type, [1]), columnOf(type, [value])], {
              geometry: points(1),
            }),
          );
      },
    );
    expect((await readTable(Buffer.concat(pieces))).columns.map(({ values }) => values)).toEqual([
      Int32Array.of(1, 1),
      Float64Array.of(1, 2.5),
    ]);
  });

  it('keep the digits of a key that a number happens to print', async () => {
    const { columns } = await readTable(text('[{"lon":1,"lat":2,"key":82400743201261710}]'), {
      columns: ['key'],
    });
    expect(columns[0].values).toEqual(BigInt64Array.of(82400743201261710n));
  });

  it('become numbers in JSON if that is asked for, and nothing else changes', async () => {
    const bytes = await written(
      'ndjson',
      { typed: true, hasGeometry: false },
      { a: ['1', ''], b: ['true', 'true'], c: ['', ''] },
    );
    expect(`${bytes}`).toBe('{"a":1,"b":"true","c":""}\n{"a":null,"b":"true","c":""}\n');
  });
});
