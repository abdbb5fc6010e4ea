// GeoPackage and FlatGeobuf, read back by our own readers. test/judges has GDAL read them.
import { readFeatures } from 'orthant/io';
import { describe, expect, it } from 'vitest';
import { isEmptyBox, packTree } from '../../../dist/io/geometry/packed-tree.js';
import { withFile } from '../../../dist/io/open.js';
import { openTable } from '../../../dist/io/table-reader.js';
import { EVERY_SHAPE, scattered, writeLayer } from './layers.js';

async function readBack(path) {
  const features = await readFeatures(path, { onWarning() {} });
  return features.sort((a, b) => a.properties.row - b.properties.row);
}

/** For each value of the column `row` that a box reads, the number that it has in the file. */
function rowsIn(path, box) {
  return withFile(path, { box }, async (file) => {
    const rows = new Map();
    for await (const batch of (await openTable(file, { box })).batches({ box })) {
      const { values } = batch.column(batch.schema.findIndex(({ name }) => name === 'row'));
      values.forEach((row, at) => rows.set(row, batch.firstRow + at));
    }
    return rows;
  });
}

describe.each(['gpkg', 'fgb'])('writing %s', (extension) => {
  it.each([
    ['every type of shape', EVERY_SHAPE],
    ['many rows', scattered(300)],
    ['one row', scattered(1)],
    ['no rows', []],
    ['only nulls', [null, null]],
  ])('keeps %s', async (_, shapes) => {
    const { path, warnings } = await writeLayer(extension, shapes);
    expect((await readBack(path)).map(({ geometry }) => geometry)).toEqual(shapes);
    expect(warnings).toEqual([]);
  });

  it('keeps text that looks like SQL, in names and in values', async () => {
    const odd = `"); drop table gpkg_contents; --'`;
    const columns = { [odd]: [{ name: 'string' }, [odd, '']], geom: [{ name: 'int8' }, [1, null]] };
    const { path } = await writeLayer(extension, scattered(2), { columns, name: odd });
    expect((await readBack(path)).map(({ properties }) => properties)).toEqual([
      { row: 0, [odd]: odd, geom: 1 },
      { row: 1, [odd]: '', geom: null },
    ]);
  });
});

it('GeoPackage renames a column that differs from another only in case, and says so', async () => {
  const columns = { Name: [{ name: 'string' }, ['a']], NAME: [{ name: 'string' }, ['b']] };
  const { path, warnings } = await writeLayer('gpkg', scattered(1), { columns });
  expect((await readBack(path))[0].properties).toEqual({ row: 0, Name: 'a', NAME_2: 'b' });
  expect(warnings).toEqual([expect.stringContaining('"NAME_2"')]);
});

it('FlatGeobuf gives a height to rows without one, and says so', async () => {
  const shapes = [
    [1, 2],
    [3, 4, 5],
  ].map((coordinates) => ({ type: 'Point', coordinates }));
  const { path, warnings } = await writeLayer('fgb', shapes);
  expect((await readBack(path)).map(({ geometry }) => geometry.coordinates)).toEqual([
    [1, 2, 0],
    [3, 4, 5],
  ]);
  expect(warnings).toEqual([expect.stringContaining('written as 0')]);
});

it.each(['fgb', 'gpkg'])(
  'a box reads few rows of %s, among them all that meet it, under their own numbers',
  async (extension) => {
    const shapes = scattered(3000);
    const { path } = await writeLayer(extension, shapes);
    const [all, some] = [await rowsIn(path), await rowsIn(path, [10, 20, 18, 26])];
    const meets = ([x, y]) => x >= 10 && x <= 18 && y >= 20 && y <= 26;
    const wanted = [...shapes.keys()].filter((row) => shapes[row]?.coordinates[0].some(meets));
    expect(wanted.length).toBeGreaterThan(10);
    expect(wanted.map((row) => some.get(row))).toEqual(wanted.map((row) => all.get(row)));
    expect(some.size).toBeLessThan(600);
  },
);

it('a packed tree follows a curve without jumps, and puts empty boxes last', () => {
  const cells = Array.from({ length: 256 }, (_, at) => [at % 16, at >> 4]);
  const boxes = [
    [Infinity, Infinity, -Infinity, -Infinity],
    ...cells.map(([x, y]) => [x, y, x + 1, y + 1]),
  ];
  const { order, levels } = packTree(Float64Array.from(boxes.flat()), 16);
  const path = Array.from(order.subarray(0, -1), (row) => boxes[row]);
  const steps = path
    .slice(1)
    .map(([x, y], at) => Math.abs(x - path[at][0]) + Math.abs(y - path[at][1]));
  expect(new Set(steps)).toEqual(new Set([1]));
  expect(isEmptyBox(levels[0], 256)).toBe(true);
  expect([...levels.at(-1)]).toEqual([0, 0, 16, 16]);
});

it.each([
  ['that float32 rounds down', [1.3, 1.3], [1.3, 1.3, 2, 2]],
  ['that float32 rounds up', [1.1, 1.1], [0, 0, 1.1, 1.1]],
  ['past 180 degrees', [190, 1], [-171, 0, -169, 2]],
  ['in a box across the antimeridian', [-179, 1], [170, 0, -170, 2]],
])('an index finds a point %s', async (_, coordinates, box) => {
  for (const extension of ['fgb', 'gpkg']) {
    const { path } = await writeLayer(extension, [{ type: 'Point', coordinates }]);
    expect([...(await rowsIn(path, box)).keys()], extension).toEqual([0]);
  }
});
