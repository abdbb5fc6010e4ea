import { describe, expect, it } from 'vitest';
import { FormatError } from '../../../dist/index.js';
import { groupRings } from '../../../dist/io/geometry/rings.js';
import { readFeatures } from '../../../dist/io/index.js';
import { seededRandom } from '../../support/random.js';
import { zip } from './files.js';
import { pathOf, shapefile } from './shapefiles.js';

const read = (parts) => readFeatures(pathOf(parts), { geographic: false });
const POINTS = Array.from({ length: 400 }, (_, at) => [at, -at - 1]);
const ROWS = POINTS.map((position, at) => [at, position]);
const rowsOf = (features) =>
  features.map(({ properties, geometry }) => [properties.N, geometry.coordinates]);

const shell = (x, y, side) => [
  [x, y],
  [x, y + side],
  [x + side, y + side],
  [x + side, y],
  [x, y],
];
const hole = (...square) => shell(...square).reverse();

describe('the records of a Shapefile', () => {
  it('follow the index after an edit, in a folder or an archive', async () => {
    const random = seededRandom(1);
    const order = [7, 7, ...POINTS.keys()].sort(() => random() - 0.5);
    const parts = shapefile(1, POINTS, { order });
    expect(rowsOf(await read(parts))).toEqual(ROWS);
    expect(rowsOf(await readFeatures(zip(parts), { geographic: false }))).toEqual(ROWS);
  });

  it('are all read if the headers state too much, with an index or without', async () => {
    const { 'a.shx': index, ...rest } = shapefile(1, POINTS, { words: (bytes) => bytes });
    for (const parts of [rest, { ...rest, 'a.shx': index }])
      expect(rowsOf(await read(parts))).toEqual(ROWS);
  });

  it('are refused if some are cut off, or one is named many times', async () => {
    const parts = shapefile(1, POINTS);
    const cut = { ...parts, 'a.shp': parts['a.shp'].subarray(0, -28) };
    await expect(read(cut)).rejects.toThrow(/cut short/);
    await expect(read({ 'a.shp': cut['a.shp'] })).rejects.toThrow(/cut short/);
    const lines = shapefile(3, [[POINTS], [POINTS.slice(0, 2)], [POINTS.slice(0, 2)]]);
    lines['a.shx'].copy(lines['a.shx'], 116, 100, 108);
    await expect(read(lines)).rejects.toThrow(FormatError);
  });
});

describe('the rings of a Shapefile', () => {
  it.each([
    [
      'passes its shell by a rounding',
      [
        [6, 3],
        [9.000000001, 4],
        [6, 5],
        [6, 3],
      ],
    ],
    [
      'lies in a corner of its shell',
      [
        [0, 0],
        [2, 0],
        [0, 2],
        [0, 0],
      ],
    ],
  ])('have a hole that %s', async (_, ring) => {
    const coordinates = [shell(0, 0, 9), ring];
    expect((await read(shapefile(5, [coordinates])))[0].geometry).toEqual({
      type: 'Polygon',
      coordinates,
    });
  });

  it('nest islands in lakes, and keep a stray hole as a shell', async () => {
    const [land, lake, island, pond] = [
      shell(0, 0, 9),
      hole(1, 1, 7),
      shell(2, 2, 5),
      hole(3, 3, 3),
    ];
    const stray = hole(20, 0, 1);
    const [{ geometry }] = await read(shapefile(5, [[pond, land, stray, island, lake]]));
    expect(geometry.coordinates).toEqual([[land, lake], [stray], [island, pond]]);
  });

  it('are grouped in about as many steps as they have vertices', () => {
    const count = 3000;
    const holes = Array.from({ length: count }, (_, at) => hole(4 * at + 1, 1, 1));
    const teeth = holes.flatMap((_, at) => [
      [4 * at, 9],
      [4 * at + 3, 9],
      [4 * at + 3.5, 0.5],
    ]);
    const comb = [[0, 0], ...teeth, [4 * count, 0], [0, 0]];
    const islands = holes.map((_, at) => shell(4 * at, 0, 3));
    for (const shells of [[comb], islands]) {
      const rings = [...shells, ...holes];
      let [end, reads] = [0, 0];
      const starts = [0, ...rings.map(({ length }) => (end += length))];
      const xy = new Proxy(rings.flat(2), { get: (all, at) => (reads++, all[at]) });
      const polygons = groupRings(xy, starts);
      expect(polygons.map(({ length }) => length)).toEqual(
        shells.map(() => 1 + count / shells.length),
      );
      expect(reads / end).toBeLessThan(50);
    }
  });
});

describe('the table of a Shapefile', () => {
  const only = async (options, more) =>
    (await read({ ...shapefile(1, [[1, 2]], options), ...more }))[0].properties;

  it.each([
    [0x10, undefined, [75, 148, 108, 110], 'Köln'],
    [0x6a, undefined, [234, 168, 171, 152], 'Άρτα'],
    [0x96, undefined, [140, 232, 240], 'Мир'],
    [0x26, 'System', [140, 168, 224], 'Мир'],
    [0x57, '8859-5', [188, 216, 224], 'Мир'],
    [0x57, 'LDID/201', [204, 232, 240], 'Мир'],
  ])('is decoded by its language %i or its code page %s', async (language, cpg, bytes, N) => {
    const options = { fields: [['N', 'C', 9]], rows: [[bytes]], language };
    expect(await only(options, cpg && { 'a.cpg': cpg })).toEqual({ N });
  });

  it('may have text over 255 bytes wide, or decimals on a narrow one', async () => {
    for (const field of [
      ['NOTE', 'C', 300],
      ['NOTE', 'C', 200, 1],
    ]) {
      const NOTE = 'n'.repeat(field[2]);
      const options = { fields: [field, ['POP', 'N', 6]], rows: [[NOTE, '  4821']] };
      expect(await only(options)).toEqual({ NOTE, POP: 4821 });
    }
  });

  it('keeps every digit of a long integer', async () => {
    const N = '82400743201261710';
    expect(await only({ fields: [['N', 'N', 18]], rows: [[N]] })).toEqual({ N });
  });

  it('keeps values that belie their column', async () => {
    const fields = [
      ['A', 'N', 5],
      ['B', 'N', 20],
      ['C', 'N', 5],
      ['D', 'D', 8],
      ['E', 'N', 22, 2],
    ];
    const key = '9007199254740993';
    expect(await only({ fields, rows: [['1,5', key, '*****', '20230231', key]] })).toEqual({
      A: 1.5,
      B: key,
      C: null,
      D: '2023-02-31',
      E: key,
    });
  });
});
