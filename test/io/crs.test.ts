import { describe, expect, it } from 'vitest';
import { resolveCrs, transformation, WGS84 } from '../../dist/io/crs/index.js';
import { readFeatures, readPoints } from '../../dist/io/index.js';
import { collection, dribble, feature, point, text } from './fixtures.js';
import { load } from './reading.js';
import { heard } from './vector/files.js';

/** By pyproj: the system, x, y, longitude and latitude. */
const KNOWN = [
  ['EPSG:25831', 430605.306, 4582051.505, 2.17, 41.387],
  ['EPSG:3857', -8237642.319, 4968191.93, -74, 40.7],
  ['EPSG:4087', 1113194.908, 5565974.54, 10, 50],
  ['EPSG:2263', 989791.457, 212522.519, -73.98, 40.75],
  ['EPSG:27700', 530043.195, 180358.209, -0.1276, 51.5072],
  ['EPSG:28992', 121819.365, 487013.762, 4.9, 52.37],
  ['EPSG:2056', 2683186.286, 1247156.744, 8.54, 47.37],
  ['EPSG:31467', 3513304.512, 5404737.597, 9.18, 48.78],
  ['EPSG:2154', 652301.565, 6861302.726, 2.35, 48.85],
  ['EPSG:27572', 600990.892, 2427961.512, 2.35, 48.85],
  ['EPSG:4807', 0.014993101, 54.277854707, 2.35, 48.85],
  ['EPSG:5514', -743011.723, -1043823.181, 14.42, 50.08],
  ['EPSG:2053', 94952.872, 2899340.048, 28.05, -26.2],
  ['EPSG:3031', 306055.514, -1294705.937, 166.7, -77.8],
  ['EPSG:2100', 476138.586, 4203342.44, 23.73, 37.98],
  ['EPSG:4230', -3.698694872, 40.401181063, -3.7, 40.4],
  ['EPSG:7844', 151.2, -33.8, 151.2, -33.8],
  ['EPSG:4979', 8.5, 47.3, 8.5, 47.3],
  ['EPSG:7415', 121819.365, 487013.762, 4.9, 52.37],
  ['EPSG:2994', 637177.98, 849393.95, -123.068977289, 44.051265306],
  ['EPSG:2163', 0.0, -555797.972092787, -100, 40],
];
const [[UTM, EAST, NORTH, LONGITUDE, LATITUDE]] = KNOWN;
const BARCELONA = [expect.closeTo(LONGITUDE, 7), expect.closeTo(LATITUDE, 7)];

const declaring = (name, ...geometries) =>
  collection(
    geometries.map((geometry) => feature(geometry)),
    { crs: { type: 'name', properties: { name } } },
  );

const BRITISH_PRJ =
  'PROJCS["British_National_Grid",GEOGCS["GCS_OSGB_1936",DATUM["D_OSGB_1936",SPHEROID["Airy_1830",6377563.396,299.3249646]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",400000.0],PARAMETER["False_Northing",-100000.0],PARAMETER["Central_Meridian",-2.0],PARAMETER["Scale_Factor",0.9996012717],PARAMETER["Latitude_Of_Origin",49.0],UNIT["Meter",1.0]]';
const LONDON = [expect.closeTo(-0.1276, 6), expect.closeTo(51.5072, 6)];

async function moved(crs, position, back = false) {
  const systems = [await resolveCrs(crs), WGS84];
  const way = await transformation(...(back ? systems.reverse() : systems));
  way.apply(position, 2);
  return [position, way.caveat];
}

describe('a transformation', () => {
  it.each(KNOWN)('of %s agrees with PROJ both ways', async (crs, x, y, ...degrees) => {
    expect((await moved(crs, [x, y]))[0]).toEqual(
      degrees.map((value) => expect.closeTo(value, 5.5)),
    );
    const digits = Math.abs(y) < 400 ? 6 : 0.5;
    expect((await moved(crs, degrees, true))[0]).toEqual([
      expect.closeTo(x, digits),
      expect.closeTo(y, digits),
    ]);
  });

  it.each([
    [UTM, [EAST, NORTH], /^undefined$/],
    ['EPSG:27700', [530043, 180358], /about 2 m.*datum grid/],
    ['EPSG:4267', [-100, 40], /about 7 m.*datum grid/],
    ['EPSG:4087', [1e6, 5e6], /programs disagree/],
    ['EPSG:2056', [2683186, 4e6], /far outside the area/],
    ['+proj=longlat +ellps=bessel', [8, 47], /no transformation is known.*hundreds of metres/],
    ['+proj=longlat +ellps=airy +nadgrids=missing.gsb', [0, 51], /no transformation is known/],
    ['+proj=longlat +ellps=bessel +towgs84=674,15,405', [8, 47], /accuracy is unknown/],
  ])('from %s says what it is worth', async (crs, position, caveat) => {
    expect(String((await moved(crs, position))[1])).toMatch(caveat);
  });

  it('has no answer on the far side of a zone', async () => {
    expect((await moved(UTM, [92.9, 0.1], true))[0]).toEqual([NaN, NaN]);
  });
});

describe('a system', () => {
  it.each([
    '25831',
    'epsg:25831',
    'urn:ogc:def:crs:EPSG:9.1:25831',
    'EPSG:25831+5782',
    '+init=epsg:25831',
    'http://www.opengis.net/def/crs/EPSG/0/25831',
    'http://www.opengis.net/gml/srs/epsg.xml#25831',
    'urn:ogc:def:crs,crs:EPSG::25831,crs:EPSG::5782',
    'ETRS89 / UTM zone 31N',
  ])('is known as %s', async (name) => expect((await resolveCrs(name)).name).toBe(UTM));

  it("is known by Esri's text, but not if that was altered", async () => {
    expect((await resolveCrs(BRITISH_PRJ)).name).toBe('EPSG:27700');
    const altered = BRITISH_PRJ.replace('400000.0', '500000.0');
    expect((await resolveCrs(altered)).name).toBe('British_National_Grid');
    expect((await moved(altered, [630043.195, 180358.209]))[0]).toEqual(LONDON);
  });

  it('may have another unit than its code', async () => {
    expect((await moved(`${UTM} +to_meter=0.3048`, [EAST / 0.3048, NORTH / 0.3048]))[0]).toEqual(
      BARCELONA,
    );
  });

  it('that is nonsense is refused', async () => {
    for (const crs of ['EPSG:1', 'utm', '+proj=none', '{}x', 'PROJCS['])
      await expect(readPoints(text('x,y\n500,2'), { crs })).rejects.toThrow(RangeError);
  });
});

describe('a file', () => {
  it('goes to degrees, unless it is asked for as written', async () => {
    const content = text(
      declaring(UTM, { ...point(EAST, NORTH), bbox: [EAST, NORTH, EAST, NORTH] }),
    );
    expect((await readFeatures(content))[0].geometry).toEqual(point(...BARCELONA));
    expect(await readPoints(content, { geographic: false })).toMatchObject({
      points: Float64Array.of(EAST, NORTH),
      geographic: false,
      crs: { name: UTM },
    });
  });

  it('keeps the digits of degrees on a modern datum', async () => {
    const [file, warnings] = await heard(readPoints, declaring('EPSG:4269', point(-157.8, 21.3)));
    expect([[...file.points], warnings]).toEqual([[-157.8, 21.3], '']);
  });

  it('may name its system last', async () => {
    const late = (name, position) => {
      const features = Array(30_000).fill(feature(position));
      return dribble(text(JSON.stringify({ features, crs: { properties: { name } } })), 2 ** 19);
    };
    expect([...(await readPoints(late(UTM, point(EAST, NORTH)))).points.subarray(0, 2)]).toEqual(
      BARCELONA,
    );
    await expect(readPoints(late('EPSG:4277', point(0, 51)))).rejects.toThrow(
      /only after its coordinates/,
    );
  });

  it('is refused if its system is mixed or has no transformation', async () => {
    await expect(
      readPoints(text('g\nSRID=25831;POINT (500 2)\nSRID=3857;POINT (500 2)')),
    ).rejects.toThrow(/mixes/);
    await expect(readPoints(text(declaring('EPSG:4978', point(6e6, 0))))).rejects.toThrow(
      /no transformation is known for EPSG:4978/,
    );
  });

  it('is warned of if it is overruled, looks like degrees, or has edges that bend', async () => {
    const warnings = async (...given) => (await heard(readFeatures, ...given))[1];
    expect(await warnings(declaring('EPSG:3857', point(8, 47)))).toMatch(/look like degrees/);
    expect(await warnings(declaring('EPSG:3857', point(8, 47)), { crs: '4326' })).toMatch(
      /^[^\n]*declares EPSG:3857.*$/,
    );
    const long = {
      type: 'LineString',
      coordinates: [
        [4e5, NORTH],
        [6e5, NORTH],
      ],
    };
    expect(await warnings(declaring(UTM, long))).toMatch(/long edge lies about 6\d0 m/);
  });

  it('that is a cloud stays in its units, unless degrees are asked for', async () => {
    const cloud = text(`x,y,z\n${EAST},${NORTH},5`);
    expect([...(await readPoints(cloud, { crs: UTM })).points]).toEqual([EAST, NORTH, 5]);
    expect([...(await readPoints(cloud, { crs: UTM, geographic: true })).points]).toEqual(
      BARCELONA,
    );
  });
});

describe('queries', () => {
  async function queries(content, dimensions, options = {}) {
    const settings = {
      ...options,
      partner: { geographic: false, dimensions, crs: await resolveCrs(UTM) },
    };
    const loaded = await load(content, settings);
    expect(loaded.geographic).toBe(false);
    return [...loaded.points];
  }
  const projected = [expect.closeTo(EAST, 2), expect.closeTo(NORTH, 2)];

  it('in degrees are brought into the plane of the data, with their heights', async () => {
    const table = `lat,lon,z\n${LATITUDE},${LONGITUDE},5`;
    const geoJson = JSON.stringify({ type: 'Point', coordinates: [LONGITUDE, LATITUDE, 5] });
    for (const content of [table, geoJson]) {
      expect(await queries(content, 2, { geographic: false })).toEqual(projected);
      expect(await queries(content, 3)).toEqual([...projected, 5]);
      expect(await queries(content, 3, { crs: '4326' })).toEqual([...projected, 5]);
    }
  });

  it('in that plane keep their digits', async () => {
    for (const content of [
      `x,y\n${EAST},${NORTH}`,
      JSON.stringify(point(EAST, NORTH)),
      declaring('EPSG:32631', point(EAST, NORTH)),
    ])
      expect(await queries(content, 2)).toEqual([EAST, NORTH]);
  });
});
