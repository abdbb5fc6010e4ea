import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FeatureIndex } from '../../../dist/index.js';
import { readFeatures, readPoints } from '../../../dist/io/index.js';
import { pack, point, text } from '../fixtures.js';
import { folderOf, heard, zip } from './files.js';

const shapesIn = async (...cells) =>
  (await readFeatures(text(`g\nPOINT (0 0)\n${cells.map((cell) => `"${cell}"`).join('\n')}`)))
    .slice(1)
    .map(({ geometry }) => geometry);
const wkb = (type, ...parts) => `01${pack('u32', [type]).toString('hex')}${parts.join('')}`;
const count = (number) => pack('u32', [number]).toString('hex');
const doubles = (...values) => pack('f64', values).toString('hex');

it('drops the measures of WKB, and keeps its heights', async () => {
  expect(
    await shapesIn(
      wkb(2001, doubles(1, 2, 9)),
      wkb(3001, doubles(1, 2, 3, 9)),
      wkb(0x40000002, count(2), doubles(1, 2, 9, 3, 4, 9)),
      wkb(3004, count(1), wkb(3001, doubles(1, 2, 3, 9))),
    ),
  ).toEqual([
    point(1, 2),
    point(1, 2, 3),
    {
      type: 'LineString',
      coordinates: [
        [1, 2],
        [3, 4],
      ],
    },
    { type: 'MultiPoint', coordinates: [[1, 2, 3]] },
  ]);
});

describe('circular arcs', () => {
  it('become lines along their circle, in WKT, WKB and the JSON of ArcGIS alike', async () => {
    const [line, same, back] = await shapesIn(
      'COMPOUNDCURVE ((-1 0, 0 0), CIRCULARSTRING (0 0, 1 1, 2 0))',
      wkb(
        9,
        count(2),
        wkb(2, count(2), doubles(-1, 0, 0, 0)),
        wkb(8, count(3), doubles(0, 0, 1, 1, 2, 0)),
      ),
      'CIRCULARSTRING (2 0, 1 1, 0 0)',
    );
    const arc = line.coordinates.slice(1);
    expect([arc.length, arc[0], arc[90], arc[180]]).toEqual([181, [0, 0], [1, 1], [2, 0]]);
    expect(arc.filter(([x, y]) => y < 0 || Math.abs(Math.hypot(x - 1, y) - 1) > 1e-12)).toEqual([]);
    expect([same, back.coordinates.reverse()]).toEqual([line, arc]);
    const geometry = {
      curvePaths: [
        [
          [-1, 0],
          [0, 0],
          {
            c: [
              [2, 0],
              [1, 1],
            ],
          },
        ],
      ],
    };
    expect(
      (await readFeatures(text(JSON.stringify({ features: [{ attributes: {}, geometry }] }))))[0]
        .geometry,
    ).toEqual(line);
  });

  it('close into circles, and are straight where their positions are in line', async () => {
    const [circle, straight] = await shapesIn(
      'CURVEPOLYGON (CIRCULARSTRING (4 5, 6 5, 4 5))',
      'CIRCULARSTRING Z (0 0 1, 1 1 2, 2 2 3)',
    );
    const index = new FeatureIndex([circle]);
    expect(
      [
        [5.6, 5.6],
        [5.6, 4.4],
        [5.8, 5.8],
      ].map((at) => index.containing(at)),
    ).toEqual([[0], [0], []]);
    expect(straight.coordinates).toEqual([
      [0, 0, 1],
      [1, 1, 2],
      [2, 2, 3],
    ]);
  });
});

it('names the cause where a geometry is nested too deep', async () => {
  const content = `g\nPOINT (0 0)\n${'GEOMETRYCOLLECTION ('.repeat(200)}POINT (1 2)${')'.repeat(200)}`;
  expect((await heard(readFeatures, content))[1]).toMatch(/more than 128 nested/);
  await expect(readFeatures(text(content), { strict: true })).rejects.toThrow(
    /more than 128 nested/,
  );
});

it('takes a column of GeoJSON for the geometry of text that has no coordinates', async () => {
  const cell = '"{""type"": ""Point"", ""coordinates"": [8, 47]}"';
  expect(await readFeatures(text(`n,shape\na,${cell}\n`))).toEqual([
    { type: 'Feature', properties: { n: 'a' }, geometry: point(8, 47) },
  ]);
  expect((await readFeatures(text(`lon,lat,shape\n1,2,${cell}\n`)))[0].geometry).toEqual(
    point(1, 2),
  );
});

it('reads the system of text from a .prj beside it, but not for columns of degrees', async () => {
  const folder = folderOf({
    'a.csv': 'x,y\n500000,0\n',
    'a.prj': 'EPSG:32632',
    'b.csv': 'lon,lat\n1,2\n',
    'b.prj': 'EPSG:32632',
  });
  expect([...(await readPoints(join(folder, 'a.csv'))).points]).toEqual([expect.closeTo(9, 9), 0]);
  expect([...(await readPoints(join(folder, 'b.csv'))).points]).toEqual([1, 2]);
});

it("never guesses at a workbook's number cells, whatever mark its text cells have", async () => {
  const cell = (value) =>
    typeof value === 'number'
      ? `<c><v>${value}</v></c>`
      : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  const rows = [
    ['x', 'y'],
    [101.234, 202.125],
    ['305,5', '1.406'],
  ].map((row) => `<row>${row.map(cell).join('')}</row>`);
  const workbook = zip({
    'xl/workbook.xml':
      '<workbook xmlns:r="r"><sheets><sheet name="a" r:id="1"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels':
      '<Relationships><Relationship Id="1" Type="/worksheet" Target="a.xml"/></Relationships>',
    'xl/a.xml': `<worksheet><sheetData>${rows.join('')}</sheetData></worksheet>`,
  });
  for (const options of [{}, { decimal: ',' }])
    expect([...(await readPoints(workbook, { ...options, geographic: false })).points]).toEqual([
      101.234, 202.125, 305.5, 1406,
    ]);
});
