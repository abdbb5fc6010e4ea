import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetMetadata } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { describe, expect, it } from 'vitest';
import { selectBackend } from '../../../dist/core/backend/backend.js';
import { GeometryArray } from '../../../dist/index.js';
import { readRuns } from '../../../dist/io/formats/parquet/encodings.js';
import { parquetFallback } from '../../../dist/io/formats/parquet/fallback/kernels.js';
import { readFeatures, readPoints, readTable, writeTable } from '../../../dist/io/index.js';
import { backends } from '../../support/backends.js';
import { seededRandom } from '../../support/random.js';
import { batchesOf, decodedApart } from '../reading.js';
import { folderOf, made } from './files.js';

const propertiesOf = async (name) =>
  (await readFeatures(made(name))).map(({ properties }) => properties);

describe('reading', () => {
  it('undoes Snappy, gzip, Brotli, LZ4 and Zstandard, across pages and row groups', async () => {
    const codecs = ['snappy', 'gzip', 'brotli', 'lz4', 'zstd'];
    expect(await propertiesOf('codecs.parquet')).toEqual(
      Array.from({ length: 40 }, (_, row) => ({
        x: 1000 + row,
        y: 2000,
        ...Object.fromEntries(
          codecs.map((codec) => [codec, row % 5 ? `${codec} ${row % 3}` : null]),
        ),
        lz4_nulls: null,
        list: row % 7 ? [0, 1, 2].slice(0, row % 4) : null,
      })),
    );
  });

  it('keeps every digit, and gives times and binary data one form', async () => {
    expect(await propertiesOf('values.parquet')).toMatchObject([
      {
        key: '12345678901234567891',
        price: '12345678901234.5678',
        opens: '12:30:00',
        stay: 'PT25H1.5S',
        wait: 'PT1M30S',
        seen: '2024-02-29T12:30:00.000Z',
        ratio: Infinity,
        blob: '616263',
        inner: { cost: '1234567890123456.78', raw: '61' },
      },
      {
        key: 7,
        price: -0.07,
        opens: '23:00:01.000500',
        stay: '-PT2M',
        wait: 'PT0S',
        seen: '1969-12-31T23:59:59.999Z',
        ratio: -Infinity,
        blob: 'ff00',
        inner: null,
      },
    ]);
    expect((await readPoints(made('values.parquet'))).fields(1).ratio).toBe(-Infinity);
    expect(await propertiesOf('duckdb.parquet')).toMatchObject([
      {
        span: 'P14M2DT3H',
        until: 'infinity',
        since: '-infinity',
        u: '00112233-4455-6677-8899-aabbccddeeff',
        j: { a: [1] },
      },
    ]);
  });

  it('refuses a run that is longer than its page, or than its bytes', () => {
    const longRun = Uint8Array.of(0xfe, 0xff, 0xff, 0xff, 0x07, 1);
    expect(() => readRuns(longRun, 1, new Uint8Array(4))).toThrow(/longer than its page/);
    expect(() => readRuns(Uint8Array.of(0xff, 0x7f, 1), 1, new Uint8Array(99))).toThrow(
      /fewer values/,
    );
  });

  it.each([
    [10n ** 9n, /row group expands to more than the limit/],
    [10n ** 7n, /more than the limit of 10000 times its size/],
    [1000n, /more rows than values/],
  ])('refuses at once a footer that claims %i rows', async (rows, message) => {
    const bytes = made('duckdb.parquet');
    const metadata = parquetMetadata(new Uint8Array(bytes).buffer);
    const [group] = metadata.row_groups;
    group.num_rows = rows;
    for (const { meta_data: chunk } of group.columns)
      Object.assign(chunk, { num_values: rows, statistics: undefined });
    const footer = new ByteWriter();
    writeMetadata(footer, metadata);
    await expect(
      readPoints(Buffer.concat([bytes, footer.getBytes(), Buffer.from('PAR1')])),
    ).rejects.toMatchObject({
      name: 'FormatError',
      message: expect.stringMatching(message),
    });
  });

  it('gives the same rows from splits that are decoded apart', async () => {
    const path = join(folderOf({ 'a.parquet': made('codecs.parquet') }), 'a.parquet');
    expect(await decodedApart(path)).toEqual(await batchesOf(path));
  });
});

describe('a large file', () => {
  const count = 150_000;
  /** Points along the equator, with the first row group and one column overwritten. */
  async function damagedFile() {
    const xy = new Float64Array(2 * count).map((_, at) => (at % 2 ? 0 : at / 2000));
    const numbers = new Int32Array(count).map((_, row) => row);
    const path = join(folderOf({}), 'line.parquet');
    await writeTable(path, {
      geometry: GeometryArray.fromPositions(xy),
      columns: { number: numbers, other: numbers },
    });
    const bytes = readFileSync(path);
    const groups = parquetMetadata(new Uint8Array(bytes).buffer).row_groups;
    for (const { meta_data: chunk } of [
      ...groups[0].columns,
      ...groups.map(({ columns }) => columns[1]),
    ])
      bytes.fill(
        0xff,
        Number(chunk.data_page_offset),
        Number(chunk.data_page_offset + chunk.total_compressed_size),
      );
    writeFileSync(path, bytes);
    return path;
  }

  it.skipIf(process.env.ORTHANT_BATCH_SIZE)(
    'is read only in the row groups that a box needs, and the columns that are asked for',
    async () => {
      const [path, box] = [await damagedFile(), [140, -1, 141, 1]];
      const { rows } = await batchesOf(path, { box }, { box, columns: [0] });
      expect(rows.length).toBeLessThan(count / 4);
      expect(rows.find(({ row }) => row === 140_500)).toEqual({
        row: 140_500,
        values: [140_500],
        shape: { type: 'Point', coordinates: [140.5, 0] },
      });
      await expect(readTable(path)).rejects.toMatchObject({ name: 'FormatError' });
    },
  );
});

describe.each(backends)('Snappy on %s', (backend) => {
  const kernel = selectBackend(backend).kernel(parquetFallback);
  const random = seededRandom(5);

  it.each([0, 1, 70, 5000, 140_000])(
    'packs %i bytes so that every backend expands them',
    (length) => {
      const bytes = new Uint8Array(length);
      for (let at = 0; at < length;) {
        const [back, run] = [
          Math.floor(random() ** 4 * at) + 1,
          1 + Math.floor(random() ** 3 * 200),
        ];
        const repeats = at > 0 && random() < 0.5;
        for (const end = Math.min(length, at + run); at < end; at++)
          bytes[at] = repeats ? bytes[at - back] : random() * 256;
      }
      const room = new Uint8Array(32 + 2 * length);
      const packed = room.subarray(0, kernel.packSnappy(bytes, room));
      if (length > 1000) expect(packed.length).toBeLessThan(0.8 * length);
      for (const other of backends) {
        const { expandSnappy } = selectBackend(other).kernel(parquetFallback);
        const expanded = new Uint8Array(length);
        expect([expandSnappy(packed, expanded), Buffer.compare(expanded, bytes)]).toEqual([1, 0]);
        if (length > 1) expect(expandSnappy(packed.subarray(0, -1), expanded)).toBe(0);
      }
    },
  );

  it('refuses a copy from before the start', () => {
    expect(kernel.expandSnappy(Uint8Array.of(5, 0, 65, 1, 2), new Uint8Array(5))).toBe(0);
  });
});
