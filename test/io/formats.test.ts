import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { FormatError } from '../../dist/index.js';
import { readFeatures, readMesh, readPoints } from '../../dist/io/index.js';
import * as make from './fixtures.js';
import { collection, dribble, feature, point, POINTS, square, text } from './fixtures.js';

const EXACT = Float64Array.from(POINTS.flat());
const SINGLE = Float32Array.from(POINTS.flat());
const ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'];

/** As a file, as a pipe, and gzipped. */
const ways = (bytes) => [bytes, dribble(bytes), gzipSync(bytes)];
const corners = ({ positions, indices }) =>
  [...indices].flatMap((vertex) => [...positions.subarray(3 * vertex, 3 * vertex + 3)]);

describe('PLY', () => {
  it.each(ENCODINGS)(
    'reads %s with any line end, though the body starts with a line feed',
    async (encoding) => {
      for (const eol of ['\n', '\r\n', '\r']) {
        for (const input of ways(make.ply(encoding, { eol, faces: [[0, 1, 2, 1]] })))
          expect(await readMesh(input)).toEqual({
            positions: EXACT,
            indices: Uint32Array.of(0, 1, 2, 0, 2, 1),
          });
      }
    },
  );

  it.each(ENCODINGS)('cuts the strips of %s into triangles of one winding', async (encoding) => {
    const points = Array.from({ length: 6 }, (_, at) => [at >> 1, at & 1, 0]);
    const faces = [
      [0, 1, 2, 3, 4, -1, 5, 4, 3, -1],
      [0, 1, 2, 2, 3, 3, 4, 5],
    ];
    const { indices } = await readMesh(make.ply(encoding, { points, faces, element: 'tristrips' }));
    expect([...indices].join('')).toBe(['012', '213', '234', '543', '012', '435'].join(''));
  });

  it('serves as points, in float32 only where it stores binary float32', async () => {
    const file = await readPoints(make.ply('binary_big_endian', { type: 'f32' }));
    expect(file.points).toEqual(SINGLE);
    expect(file.fields(1)).toEqual({ label: 10, x: 0.1, y: 0.001, z: -7 });
    expect((await readPoints(make.ply('ascii', { type: 'f32' }))).points).toEqual(EXACT);
  });

  it('reads faces before vertices, and vertices that have lists', async () => {
    const header =
      'ply\nformat binary_little_endian 1.0\nelement face 1\nproperty list uchar uchar vertex_index\n' +
      'element vertex 1\nproperty char x\nproperty list uchar ushort seen\nproperty char y\nproperty char z\nend_header\n';
    const mesh = await readMesh(
      Buffer.concat([text(header), Buffer.of(3, 0, 0, 0, 255, 1, 9, 9, 2, 3)]),
    );
    expect(corners(mesh)).toEqual([-1, 2, 3, -1, 2, 3, -1, 2, 3]);
  });

  it('drops an unusable vertex only if no face needs it', async () => {
    const points = [[NaN, 0, 0], ...POINTS];
    expect(corners(await readMesh(make.ply('ascii', { points, faces: [[1, 2, 3]] })))).toEqual([
      ...EXACT,
    ]);
    await expect(readMesh(make.ply('ascii', { points }))).rejects.toThrow(/triangle 1/);
  });

  it('refuses a face past the vertices, and a mesh without faces', async () => {
    await expect(readMesh(make.ply('ascii', { faces: [[0, 1, 3]] }))).rejects.toThrow(
      /need 4 vertices/,
    );
    await expect(readMesh(make.ply('ascii', { faces: [] }))).rejects.toThrow(/no faces/);
  });
});

describe.each(['ascii', 'binary', 'binary_compressed'])('PCD in %s', (encoding) => {
  it('skips missing points', async () => {
    for (const input of ways(make.pcd(encoding, [[NaN, NaN, NaN], ...POINTS]))) {
      const file = await readPoints(input);
      expect(file.points).toEqual(encoding === 'ascii' ? EXACT : SINGLE);
      expect(file).toMatchObject({
        skipped: 1,
        rowNumbers: Uint32Array.of(1, 2, 3),
        columns: ['x', 'y', 'z', 'label_0', 'label_1'],
      });
    }
  });

  it('is read across batches', async () => {
    const points = Array.from({ length: 70_000 }, (_, row) => [row, -row - 1, 0.5]);
    const file = await readPoints(make.pcd(encoding, points));
    expect(points.flat().every((value, at) => file.points[at] === value)).toBe(true);
    expect(file.fields(69_999).x).toBe(69_999);
  });
});

describe('the memory of an input', () => {
  it('may be reused once the file is read', async () => {
    const bytes = make.pcd('binary');
    const file = await readPoints(bytes);
    bytes.fill(0);
    expect(file.fields(0).x).toBe(1.5);
  });

  it('may be reused by a stream for each chunk', async () => {
    async function* reusing(bytes) {
      const chunk = Buffer.alloc(16);
      for (let at = 0; at < bytes.length; at += 16)
        yield chunk.subarray(0, bytes.copy(chunk, 0, at));
    }
    expect((await readPoints(reusing(make.pcd('binary')))).points).toEqual(SINGLE);
  });
});

describe('LAS', () => {
  const expected = Float64Array.from(
    make.LAS_INTEGERS.flat(),
    (value, at) => value * make.LAS_SCALE + (at % 3 < 2 ? make.LAS_OFFSET : 0),
  );

  it.each([0, 1, 2, 3, 4])('reads version 1.%i with each of its point formats', async (minor) => {
    for (let format = 0; format <= [1, 1, 3, 5, 10][minor]; format++) {
      for (const input of ways(make.las(minor, format))) {
        const file = await readPoints(input);
        expect(file.points).toEqual(expected);
        expect(file.fields(0)).toMatchObject({ x: 4500000.001, intensity: 500, classification: 2 });
      }
    }
  });
});

describe('OBJ and STL', () => {
  it.each([
    ['OBJ', text(make.OBJ)],
    [
      'OBJ with a continued line and a comment',
      text(make.OBJ.replace('3/1 ', '3//2 \\\n').replace(/\n$/, ' # quad')),
    ],
    ['binary STL whose header starts with "solid"', make.binaryStl()],
    ['text STL', make.textStl()],
    ['text STL with a byte-order mark', text(`\ufeff${make.textStl()}`)],
    [
      'text STL in capitals and UTF-16',
      Buffer.from(`\ufeff${String(make.textStl()).toUpperCase()}`, 'utf16le'),
    ],
  ])('reads %s', async (_, bytes) => {
    for (const input of ways(bytes))
      expect(corners(await readMesh(input))).toEqual(make.SQUARE.flat());
    expect((await readPoints(bytes)).points).toHaveLength(12);
  });

  it('counts negative OBJ indices back from the latest vertex', async () => {
    const { indices } = await readMesh(text('v 0 0 0\nv 1 0 0\nv 0 1 0\nf -3 -2 -1\n'.repeat(2)));
    expect([...indices]).toEqual([0, 1, 2, 3, 4, 5]);
  });

  it.each(['f 0 1 2', 'f -5 1 2', 'f 1 2 x', 'f 1 2 5', 'v 1 2'])(
    'refuses the OBJ line %s',
    (line) => expect(readMesh(text(make.OBJ + line))).rejects.toBeInstanceOf(FormatError),
  );

  it('merges the vertices of a large STL', async () => {
    const triangles = Array.from({ length: 3000 }, (_, at) => [at, 0, 0, at + 1, 0, 0, at, 1, 0]);
    const mesh = await readMesh(make.binaryStl(triangles));
    expect(corners(mesh)).toEqual(triangles.flat());
    expect(mesh.positions).toHaveLength(3 * 6001);
  });
});

describe('GeoJSON', () => {
  const features = [
    { ...feature(point(8.5, 47.25, 400), { name: 'Zürich', tags: [1] }), id: 'ZH' },
    feature(null),
    feature(square(0, 0, 1)),
  ];
  const lines = features.map((each) => JSON.stringify(each));

  it.each([
    ['a collection', collection(features)],
    ['an indented collection', JSON.stringify({ features, type: 'FeatureCollection' }, null, 2)],
    ['an array', JSON.stringify(features)],
    [
      'an array of collections',
      `[${collection(features.slice(0, 2))},${collection(features.slice(2))}]`,
    ],
    ['lines', `${lines.join('\r\n\r\n')}\r\n`],
    ['a text sequence', lines.map((line) => `\x1e${line}\n`).join('')],
    [
      'indented features in a row',
      features.map((each) => JSON.stringify(each, null, 1)).join('\n'),
    ],
  ])('reads %s', async (_, content) => {
    for (const input of ways(text(content))) expect(await readFeatures(input)).toEqual(features);
    const file = await readPoints(text(content));
    expect(file).toMatchObject({
      points: Float64Array.of(8.5, 47.25),
      geographic: true,
      skipped: 2,
    });
    expect(file.fields(0)).toEqual({ id: 'ZH', name: 'Zürich', tags: [1] });
  });

  it('wraps a bare geometry, and empties a malformed one', async () => {
    expect(await readFeatures(text(JSON.stringify(point(1, 2))))).toEqual([
      feature(point(1, 2), null),
    ]);
    const malformed = text(collection([feature(point('east', 2))]));
    expect(await readFeatures(malformed)).toEqual([feature(null)]);
    await expect(readFeatures(malformed, { strict: true })).rejects.toThrow(/feature 1/);
  });

  it.each([
    collection([feature(point(500000, 4500000))]),
    collection([feature(point(5, 45))], {
      crs: { type: 'name', properties: { name: 'urn:ogc:def:crs:EPSG::999999' } },
    }),
  ])('refuses projected coordinates until told (%#)', async (content) => {
    await expect(readPoints(text(content))).rejects.toThrow(/geographic: false/);
    expect(await readPoints(text(content), { geographic: false })).toMatchObject({
      geographic: false,
      skipped: 0,
    });
  });

  it('keeps a feature that has a member called features', async () => {
    const house = { ...features[0], features: ['pool'] };
    for (const content of [collection([house]), JSON.stringify(house)])
      expect(await readFeatures(text(content))).toEqual([house]);
  });

  it('offers both readings of a system that it does not know', async () => {
    const crs = { type: 'name', properties: { name: 'EPSG:999999' } };
    const content = text(collection([feature(point(151, -33))], { crs }));
    await expect(readFeatures(content)).rejects.toThrow(/crs option.*geographic: false/);
    expect(await readFeatures(content, { geographic: true })).toHaveLength(1);
  });

  it('empties a geometry that is off the globe, if told to', async () => {
    const content = text(collection([feature(point(999, 999))]));
    await expect(readFeatures(content)).rejects.toThrow(/skipOutOfRange/);
    expect(await readFeatures(content, { skipOutOfRange: true })).toEqual([feature(null)]);
  });

  it('takes numbers that were left as text', async () => {
    expect(await readFeatures(text(JSON.stringify(point('1.5', '2'))))).toEqual([
      feature(point(1.5, 2), null),
    ]);
  });

  it('refuses other JSON, and deep nesting', async () => {
    await expect(readFeatures(text('{"type":"Topology"}'))).rejects.toThrow(/no layers/);
    const deep = `{"type":"Feature","properties":${'['.repeat(5000)}${']'.repeat(5000)}}`;
    for (const content of [deep, `[${deep}]`])
      await expect(readFeatures(text(content))).rejects.toThrow(/nested more than 128/);
  });
});
