import { describe, expect, it } from 'vitest';
import { readFeatures, readPoints } from '../../../dist/io/index.js';
import { point, text } from '../fixtures.js';
import { heard, zip } from './files.js';

const json = (value) => text(JSON.stringify(value));
const geometries = async (input, options) =>
  (await readFeatures(input, options)).map(({ geometry }) => geometry);
const line = (...coordinates) => ({ type: 'LineString', coordinates });
const RING = [
  [0, 0],
  [4, 0],
  [0, 4],
  [0, 0],
];

describe('a geometry column', () => {
  it.each([
    ['point z (1 2 3)', { type: 'Point', coordinates: [1, 2, 3] }],
    ['POINT M (1 2 3)', point(1, 2)],
    ['POINT(1 2 3 4)', { type: 'Point', coordinates: [1, 2, 3] }],
    [
      'MULTIPOINT (1 2, (3 4), EMPTY)',
      {
        type: 'MultiPoint',
        coordinates: [
          [1, 2],
          [3, 4],
        ],
      },
    ],
    ['MULTISURFACE (((0 0,4 0,0 4,0 0)))', { type: 'MultiPolygon', coordinates: [[RING]] }],
    [
      'GEOMETRYCOLLECTION (POINT EMPTY, LINESTRING (1 2, 3e0 4))',
      { type: 'GeometryCollection', geometries: [line([1, 2], [3, 4])] },
    ],
    ['0101000020E6100000000000000000F03F0000000000000040', point(1, 2)],
    ['00000000013FF00000000000004000000000000000', point(1, 2)],
    ['POLYGON EMPTY', null],
    ['POINT (1,5 2,5)', null],
    ['LINESTRING (1 2, 3 4', null],
    ['GEOMETRYCOLLECTION ('.repeat(500), null],
  ])('reads a cell (%#)', async (cell, expected) => {
    expect(await geometries(text(`name,shape\na,POINT (5 6)\nb,"${cell}"\n`))).toEqual([
      point(5, 6),
      expected,
    ]);
  });

  it('names arcs, and takes the system of EWKT', async () => {
    const { points } = await readPoints(text('n,g\na,SRID=25831;POINT (430605.306 4582051.505)'));
    expect([...points]).toEqual([expect.closeTo(2.17, 7), expect.closeTo(41.387, 7)]);
  });

  it('yields to columns of coordinates only as points', async () => {
    for (const input of [
      text('lat,lon,g\n2,1,POINT (5 6)'),
      json([{ lat: 2, lon: 1, g: 'POINT (5 6)' }]),
    ]) {
      expect([...(await readPoints(input)).points]).toEqual([1, 2]);
      expect([...(await readPoints(input, { geometryColumn: 'g' })).points]).toEqual([5, 6]);
      expect(await geometries(input)).toEqual([point(5, 6)]);
    }
  });
});

describe('JSON', () => {
  const record = { type: 'Point', lat: 47.3, lon: '8.5' };

  it.each([
    JSON.stringify([record, record]),
    `${JSON.stringify(record)}\n${JSON.stringify(record)}`,
    JSON.stringify({ links: [{ href: '' }], data: { stations: [record, record] } }),
    JSON.stringify([{ location: record }, { location: record }]),
  ])('reads records (%#)', async (content) => {
    expect([...(await readPoints(text(content))).points]).toEqual([8.5, 47.3, 8.5, 47.3]);
  });

  it("reads Esri's features, and says if the service left some out", async () => {
    const rings = [
      RING.toReversed(),
      [
        [1, 1],
        [2, 1],
        [1, 2],
        [1, 1],
      ],
    ];
    const features = [
      { x: 1, y: 2 },
      {
        hasM: true,
        paths: [
          [
            [1, 2, 9],
            [3, 4, 9],
          ],
        ],
      },
      { rings },
    ].map((geometry) => ({ attributes: { n: 1 }, geometry }));
    const [read, warnings] = await heard(
      readFeatures,
      json({ spatialReference: { wkid: 4326 }, features, exceededTransferLimit: true }),
    );
    expect(read.map(({ geometry }) => geometry)).toEqual([
      point(1, 2),
      line([1, 2], [3, 4]),
      { type: 'Polygon', coordinates: rings },
    ]);
    expect([read[0].properties, warnings]).toEqual([
      { n: 1 },
      expect.stringMatching(/left features out/),
    ]);
  });

  it('reads the objects of a topology as layers', async () => {
    const topology = json({
      transform: { scale: [0.5, 0.5], translate: [10, 20] },
      arcs: [
        [
          [0, 0],
          [2, 4],
        ],
      ],
      objects: {
        there: { type: 'LineString', arcs: [0] },
        back: { type: 'LineString', arcs: [-1] },
      },
      type: 'Topology',
    });
    await expect(readFeatures(topology)).rejects.toThrow(/among "there", "back"/);
    expect(await geometries(topology, { layer: 'back' })).toEqual([line([11, 22], [10, 20])]);
  });
});

describe('GPX', () => {
  const gpx = `<?xml version="1.0" encoding="ISO-8859-2"?><gpx>
    <wpt lat="2" lon="1"><ele>3</ele><name>D\xb1browa</name></wpt>
    <trk><name>t</name><trkseg><trkpt lat="4" lon="3"/><trkpt lat="6" lon="5"/></trkseg></trk></gpx>`;
  const bytes = Buffer.from(gpx, 'latin1');

  it('gives waypoints and tracks, in the encoding that it declares', async () => {
    expect(await readFeatures(bytes)).toMatchObject([
      { geometry: { coordinates: [1, 2, 3] }, properties: { name: 'Dąbrowa', ele: 3 } },
      { geometry: line([3, 4], [5, 6]), properties: { name: 't' } },
    ]);
  });

  it('says which points it leaves to another layer', async () => {
    const [file, warnings] = await heard(readPoints, bytes);
    expect([[...file.points], warnings]).toEqual([[1, 2], expect.stringMatching(/track_points/)]);
    expect([...(await readPoints(bytes, { layer: 'track_points' })).points]).toEqual([3, 4, 5, 6]);
  });
});

describe('KML', () => {
  const kml = `<kml><Document><Schema><SimpleField name="n" type="int"/></Schema>
    <Folder><name>A</name><Placemark><name><![CDATA[<a>]]></name><Point><coordinates> 1, 2 </coordinates></Point>
      <ExtendedData><Data name="zip"><value>007</value></Data><SchemaData><SimpleData name="n">5</SimpleData></SchemaData></ExtendedData>
    </Placemark></Folder>
    <Folder><name>B</name><Placemark><MultiGeometry><Polygon><outerBoundaryIs><LinearRing>
      <coordinates>0,0 4,0 0,4 0,0</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark></Folder>
  </Document></kml>`;

  it('gives every placemark, or those of a folder, zipped or not', async () => {
    expect((await readFeatures(text(kml)))[0]).toMatchObject({
      geometry: point(1, 2),
      properties: { name: '<a>', zip: '007', n: 5 },
    });
    expect(await geometries(zip({ 'doc.kml': kml, 'icon.png': '' }), { layer: 'B' })).toEqual([
      { type: 'MultiPolygon', coordinates: [[RING]] },
    ]);
    await expect(readFeatures(text(kml), { layer: 'C' })).rejects.toThrow(/among "A", "B"/);
  });

  it('expands no entity, and notices a cut', async () => {
    await expect(
      readFeatures(text('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>')),
    ).rejects.toThrow(/entity/);
    await expect(readFeatures(text(kml.slice(0, -9)))).rejects.toThrow(/cut short/);
  });
});

it.each([
  ['ASTM-E57\x01\0\0\0', /E57.*pdal/],
  ['OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n', /OFF.*assimp/],
  [
    'ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n',
    /Esri ASCII grid.*gdal_translate/,
  ],
  ['II*\0\x08\0\0\0', /GeoTIFF.*gdal_translate/],
  ['<?xml version="1.0"?>\n<osm version="0.6"></osm>', /OpenStreetMap.*ogr2ogr/],
  [zip({ 'content.xml': '' }).toString('latin1'), /OpenDocument.*xlsx/],
])('refuses a foreign format by name (%#)', async (content, message) => {
  await expect(readPoints(Buffer.from(content, 'latin1'))).rejects.toThrow(message);
});
