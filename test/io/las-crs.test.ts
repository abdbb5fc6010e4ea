import { describe, expect, it } from 'vitest';
import { resolveCrs } from '../../dist/io/crs/index.js';
import { crsRecord } from '../../dist/io/formats/las/crs.js';
import { readPoints } from '../../dist/io/index.js';
import { lasFile, lasRecord, pack } from './fixtures.js';
import { heard } from './vector/files.js';

/** LAS 1.2 with one point. A key whose value is in a list is a double. */
function keyed(keys, x = 0, y = 0) {
  const doubles = [];
  const entries = Object.entries(keys).flatMap(([key, value]) =>
    Array.isArray(value) ? [key, 34736, 1, doubles.push(...value) - 1] : [key, 0, 1, value],
  );
  const directory = Uint16Array.from([1, 1, 0, entries.length / 4, ...entries]);
  const records = [
    lasRecord('LASF_Projection', 34735, Buffer.from(directory.buffer)),
    lasRecord('LASF_Projection', 34736, pack('f64', doubles)),
  ];
  const at = [Math.round(100 * x), Math.round(100 * y), 0];
  return lasFile([{ at }], { minor: 2, format: 0, records });
}

describe('the keys of a LAS file', () => {
  const OWN = { 1024: 1, 3072: 32767 };
  const MERCATOR = { 3075: 1, 3080: [-111], 3082: [5e5], 3092: [0.9996] };
  const CONE = {
    3075: 8,
    3078: [41 + 2 / 60],
    3079: [40 + 40 / 60],
    3084: [-74],
    3085: [40 + 10 / 60],
  };

  // The positions are by pyproj.
  it.each([
    [{ 2048: 4326, 3074: 16012 }, 457320.055, 4427876.924, -111.5, 40],
    [
      { 2048: 4326, 3074: 16012, 3076: 9002 },
      457320.055 / 0.3048,
      4427876.924 / 0.3048,
      -111.5,
      40,
    ],
    [
      { 2048: 4326, 2054: 9105, ...MERCATOR, 3080: [-111 / 0.9] },
      457320.055,
      4427876.924,
      -111.5,
      40,
    ],
    [{ 2050: 6326, ...MERCATOR }, 457320.055, 4427876.924, -111.5, 40],
    [{ 2056: 7030, ...MERCATOR }, 457320.055, 4427876.924, -111.5, 40],
    [{ 2057: [6378137], 2059: [298.257223563], ...MERCATOR }, 457320.055, 4427876.924, -111.5, 40],
    [{ 2048: 4269, 3076: 9003, 3086: [984250], ...CONE }, 989791.457, 212522.519, -73.98, 40.75],
  ])('may spell out a projection: %j', async (keys, x, y, ...degrees) => {
    const [{ points }] = await heard(readPoints, keyed({ ...OWN, ...keys }, x, y), {
      geographic: true,
    });
    expect([...points]).toEqual(degrees.map((value) => expect.closeTo(value, 6)));
  });

  it('that say too little name no system', async () => {
    for (const keys of [
      { ...OWN, 3075: 1 },
      { 1024: 32767, 2048: 4326 },
      { 1024: 3, 2048: 4326 },
    ])
      expect((await readPoints(keyed(keys))).crs.kind).toBe('other');
  });

  it.each([
    [{ 4096: 6360 }, 'EPSG:6360', 1200 / 3937],
    [{ 4096: 5703, 4099: 9003 }, 'NAVD88 height, in the US survey foot', 1200 / 3937],
    [{ 4099: 9002 }, 'Height, in the foot', 0.3048],
  ])('give the unit of heights: %j', async (keys, name, metres) => {
    const [{ crs }] = await heard(readPoints, keyed({ 1024: 1, 3072: 26912, 3076: 9001, ...keys }));
    const vertical = { name, metresPerUnit: expect.closeTo(metres, 12) };
    expect(crs).toMatchObject({ name: 'EPSG:26912', metresPerUnit: 1, vertical });
  });
});

describe('a LAS file that is written', () => {
  it.each([
    ['28992', 0, false],
    ['28992', 6, true],
    ['4326', 7, true],
    ['7415', 0, true],
    ['4978', 0, true],
    ['ESRI:102003', 0, true],
  ])('declares %s in point format %i by WKT: %s', async (code, format, byWkt) => {
    const crs = await resolveCrs(code);
    const made = await crsRecord(crs, format);
    expect([made.byWkt, made.record.id]).toEqual([byWkt, byWkt ? 2112 : 34735]);
    if (byWkt) expect((await resolveCrs(made.record.payload.toString())).name).toBe(crs.name);
  });
});
