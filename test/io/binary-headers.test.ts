import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readMesh } from '../../dist/io/index.js';
import * as make from './fixtures.js';
import { dribble, extraRecord, keysRecord, lasFile, POINTS, text, wktRecord } from './fixtures.js';
import { load, read } from './reading.js';

const ways = (bytes) => [bytes, dribble(bytes), gzipSync(bytes)];
const THREE = [{ at: [1, 2, 3] }, { at: [40, 50, 60] }, { at: [7, 8, 9] }];
const DEGREES = 'GEOGCS["WGS 84",DATUM["WGS_1984"]]';
const UTM = `PROJCS["WGS 84 / UTM zone 32N",${DEGREES}]`;
const cloudPly = (count) =>
  Buffer.concat([
    text(`ply\nformat binary_little_endian 1.0\nelement vertex ${count}\n`),
    text('property float x\nproperty float y\nproperty float z\nend_header\n'),
    make.pack('f32', POINTS.flat()),
  ]);

describe('a count that is too low', () => {
  const files = {
    stl: (count) => make.binaryStl([POINTS.flat(), POINTS.flat(), POINTS.flat()], count),
    ply: cloudPly,
    pcd: (count) => make.pcd('binary', POINTS, count),
    las: (count) => lasFile(THREE, { count, minor: 2, format: 1 }),
  };

  it.each(Object.entries(files))(
    'in %s gives every record, or an error if strict',
    async (format, file) => {
      const whole = await read(file(3), { format });
      expect(whole.warnings).toEqual([]);
      for (const count of [0, 2]) {
        for (const input of ways(file(count)))
          expect(await read(input, { format })).toMatchObject({
            points: whole.points,
            warnings: [expect.stringMatching(new RegExp(`counts ${count} .* holds 3`))],
          });
        await expect(read(file(count), { format, strict: true })).rejects.toThrow(/holds 3/);
      }
    },
  );

  it.each(Object.entries(files))(
    'in %s is told from padding and from other bytes',
    async (format, file) => {
      const { points } = await read(file(3), { format });
      // A multiple of every record's length.
      const length = 8400;
      for (const padding of [Buffer.alloc(length), text('\r\n')])
        expect(await read(Buffer.concat([file(3), padding]), { format })).toMatchObject({
          points,
          warnings: [],
        });
      for (const other of [
        Buffer.alloc(length, 'A footer. '),
        Buffer.alloc(length, 0xf3),
        Buffer.of(1, 2, 3),
      ])
        expect(await read(Buffer.concat([file(3), other]), { format })).toMatchObject({
          points,
          warnings: [expect.stringMatching(/goes on for \d+ bytes/)],
        });
    },
  );

  it('is warned of in the faces of PLY, and in the rows of text PCD', async () => {
    const faces = [
      [0, 1, 2],
      [2, 1, 0],
    ];
    const ply = make
      .ply('binary_big_endian', { faces })
      .toString('latin1')
      .replace('face 2', 'face 1');
    await expect(readMesh(Buffer.from(ply, 'latin1'), { strict: true })).rejects.toThrow(
      /14 bytes/,
    );
    const pcd = String(make.pcd('ascii')).replaceAll(' 0 0\n', ' 0 0 7\n');
    expect((await read(pcd)).warnings).toEqual([expect.stringMatching(/line 11 has more values/)]);
    await expect(read(pcd, { strict: true })).rejects.toThrow(/more values/);
  });
});

describe('LAS', () => {
  it('reads version 1.5', async () => {
    expect((await read(lasFile(THREE, { minor: 5 }))).points).toEqual(
      (await read(lasFile(THREE))).points,
    );
  });

  it.each([
    [3, 2],
    [2, 3],
    [3, 1e9],
    [1e9, 3],
  ])('settles the counts %i and %i by the data', async (legacyCount, count) => {
    for (const input of ways(
      lasFile(THREE, { format: 1, legacyCount, count, after: [wktRecord(UTM, true)] }),
    )) {
      const { rows, warnings } = await read(input);
      expect(rows).toHaveLength(3);
      expect(warnings[0]).toMatch(/two counts/);
    }
  });

  it('joins the records that describe extra bytes, and has no value for no data', async () => {
    const points = [
      { at: [0, 0, 0], extra: [7, 99, 0] },
      { at: [0, 0, 0], extra: [8, 0xf1, 0xd8] },
    ];
    const first = extraRecord('deviation', 1);
    for (const options of [
      { records: [first, extraRecord('height', 4, -9999)] },
      { records: [first, first, extraRecord('height', 4, -9999)] },
      { records: [first], after: [extraRecord('height', 4, -9999, true)] },
    ])
      expect((await read(lasFile(points, options))).rows).toMatchObject([
        { deviation: 7, height: 99 },
        { deviation: 8, height: null },
      ]);
    const file = lasFile(points, { records: [first, extraRecord('height', 4, -9999)] });
    expect(await read(file, { z: 'height' })).toMatchObject({ points: [0, 0, 99], skipped: 1 });
  });

  it.each([
    [1, 0x80, 0x20],
    [6, 0x04, 0x01],
  ])(
    'has the flags of format %i last, and warns of withheld points',
    async (format, withheld, synthetic) => {
      const points = [withheld, synthetic].map((flags) => ({ at: [0, 0, 0], flags, extra: [1] }));
      const { rows, columns, warnings } = await read(
        lasFile(points, { format, records: [extraRecord('a', 1)] }),
      );
      expect(rows).toMatchObject([
        { withheld: 1, synthetic: 0 },
        { withheld: 0, synthetic: 1 },
      ]);
      expect(columns.slice(10, 13)).toEqual(['gps_time', 'a', 'synthetic']);
      expect(warnings).toEqual([expect.stringMatching(/1 point as withheld/)]);
    },
  );

  const inDegrees = keysRecord({ 1024: 2, 2048: 4326 });
  it.each([
    ['keys', { records: [inDegrees] }, 'EPSG:4326', true],
    [
      'projected keys',
      { records: [keysRecord({ 1024: 1, 2048: 4326, 3072: 32632 })] },
      'EPSG:32632',
      false,
    ],
    [
      'keys of its own',
      { records: [keysRecord({ 1024: 1, 2048: 4326, 3072: 32767 })] },
      'user-defined',
      false,
    ],
    ['WKT beside stale keys', { records: [inDegrees, wktRecord(UTM)], encoding: 16 }, UTM, false],
    ['keys beside stale WKT', { records: [inDegrees, wktRecord(UTM)] }, 'EPSG:4326', true],
    ['an extended record', { after: [wktRecord(DEGREES, true)], encoding: 16 }, DEGREES, true],
  ])('takes its coordinate system from %s', async (_, options, crs, degrees) => {
    const file = lasFile(THREE, options);
    for (const input of ways(file)) expect((await load(input)).origin.crs).toBe(crs);
    expect((await read(file)).warnings.join().includes('are degrees')).toBe(degrees);
  });

  it('warns of extended records that are cut off', async () => {
    const file = lasFile(THREE, { after: [wktRecord(UTM, true)] }).subarray(0, -5);
    expect((await read(file)).warnings).toEqual([
      expect.stringMatching(/after the points are damaged/),
    ]);
  });
});

it.each([
  ['2.341805152e-38', 0xff0000],
  ['4.2108e+06', 0x4a8080e0],
  ['16711680', 0xff0000],
])('text PCD gives the colour %s as its four bytes', async (written, rgb) => {
  const header = 'FIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F F\nPOINTS 1\nDATA ascii\n';
  expect((await read(`${header}1 2 3 ${written}\n`)).rows[0].rgb).toBe(rgb);
});
