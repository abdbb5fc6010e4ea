import { describe, expect, it } from 'vitest';
import { formatOfPath } from '../../dist/io/registry.js';
import { extraRecord, keysRecord, lasFile, lasRecord, pcd, wktRecord } from './fixtures.js';
import { load, read } from './reading.js';

const UTM = 'PROJCS["WGS 84 / UTM zone 32N",GEOGCS["WGS 84"]]';
const POINTS = [
  { at: [1, 2, 3], flags: 4, colour: [65535, 256, 1], extra: [7, 0xf1, 0xd8, 42] },
  { at: [400, 500, 600], colour: [0, 0, 512], extra: [8, 5, 0, 43] },
];
const RECORDS = [
  extraRecord('deviation', 1),
  extraRecord('height', 4, -9999),
  lasRecord('Maker', 1, Buffer.from('kept')),
];
const tile = (options = {}) =>
  lasFile(POINTS, {
    format: 7,
    offset: 500000,
    encoding: 17,
    records: RECORDS,
    after: [wktRecord(UTM, true)],
    ...options,
  });

/** Writes all the points of some files, and reads them again. */
async function rewrite(extension, inputs, more = {}, options = {}) {
  const loaded = await Promise.all(inputs.map((input) => load(input, options)));
  const parts = loaded.map(({ points, table, rowNumbers, origin }) => ({
    name: 'in',
    points,
    table,
    rows: rowNumbers,
    origin,
  }));
  const [{ dimensions, geographic }] = loaded;
  const [pieces, said] = [[], []];
  await formatOfPath(`a${extension}`).cloudWriter(
    async (piece) => void pieces.push(Buffer.from(piece)),
    {
      parts,
      dimensions,
      geographic,
      warn: (line) => said.push(line),
      ...more,
    },
  );
  const bytes = Buffer.concat(pieces);
  return {
    ...(await read(bytes, { geographic: false })),
    bytes,
    said: said.join('\n'),
    origin: (await load(bytes, { geographic: false })).origin,
  };
}
const rowsOf = async (...files) =>
  (await Promise.all(files.map((file) => read(file)))).flatMap(({ rows }) => rows);
const labels = (...values) => ({ added: [{ name: 'cluster', values: Int32Array.from(values) }] });

describe('LAS from LAS', () => {
  it.each([4, 5])(
    'of version 1.%i keeps every attribute, the scale and the records',
    async (minor) => {
      const source = tile({ minor });
      const { rows, bytes, said, origin } = await rewrite('.las', [source]);
      expect([rows, said, origin.crs]).toEqual([await rowsOf(source), '', UTM]);
      for (const [start, end] of [
        [4, 26],
        [131, 227],
        [247, 255],
      ])
        expect(bytes.subarray(start, end)).toEqual(source.subarray(start, end));
      expect(bytes.includes('kept')).toBe(true);
      expect(bytes.readUInt32LE(255)).toBe(2);
    },
  );

  it('adds a label after bytes that nothing describes, and beside an earlier label', async () => {
    const once = await rewrite('.las', [tile()], labels(-1, 5));
    expect(once.rows).toMatchObject([
      { height: null, cluster: -1 },
      { height: 5, cluster: 5 },
    ]);
    const twice = await rewrite('.las', [once.bytes], labels(8, 9));
    expect(twice.rows[1]).toMatchObject({ data_cluster: 5, cluster: 9 });
  });

  it.each([{ offset: 500100 }, { scale: 0.001 }])(
    'joins a tile with %j exactly',
    async (options) => {
      const { rows, said } = await rewrite('.las', [tile(), tile(options)]);
      expect([rows, said]).toEqual([await rowsOf(tile(), tile(options)), '']);
    },
  );

  it.each([
    [500000.004, /becomes 0.001/, 1e-9],
    [500000 + Math.PI / 1000, /up to 0.0031/, 0.005],
    [30_000_000, /^$/, 1e-8],
  ])('says what it does to join a tile with the offset %d', async (offset, message, tolerance) => {
    const { points, said } = await rewrite('.las', [tile(), tile({ offset })]);
    const expected = (await rowsOf(tile(), tile({ offset }))).flatMap(({ x, y, z }) => [x, y, z]);
    expect(said).toMatch(message);
    expect(Math.max(...expected.map((value, at) => Math.abs(value - points[at])))).toBeLessThan(
      tolerance,
    );
  });

  it('joins tiles of different point formats', async () => {
    const old = lasFile([{ at: [9, 9, 9], flags: 0x82 }], { minor: 2, format: 0, offset: 500000 });
    const { rows, said, origin } = await rewrite('.las', [old, tile()], labels(1, 2, 3));
    const [first, , last] = await rowsOf(old, tile());
    expect([rows[0], rows[2]]).toMatchObject([first, { ...last, cluster: 3 }]);
    expect([said, origin.crs]).toEqual([expect.stringMatching(/not every file has .*"red"/), UTM]);
  });

  it('keeps heights and keys in degrees, unless another system is named', async () => {
    const source = lasFile(POINTS, {
      minor: 2,
      format: 3,
      records: [keysRecord({ 1024: 2, 2048: 4269 })],
    });
    const { rows, origin } = await rewrite('.las', [source], {}, { geographic: true });
    expect([rows, origin.crs]).toEqual([await rowsOf(source), 'EPSG:4269']);
    const named = { crs: { name: 'EPSG:25832', kind: 'projected' }, replacesCrs: true };
    expect((await rewrite('.las', [source], named)).origin.crs).toBe('EPSG:25832');
  });
});

describe('a table', () => {
  const table =
    'name,lon,lat,elevation,Intensity,classification,depth,code\na,8.12345678,47.5,410.25,7,40,0.1,007\nb,9,48,395,8,2,,008\n';

  it.each(['.las', '.ply', '.pcd'])(
    'keeps its numbers and heights in %s, and names the rest',
    async (extension) => {
      const { rows, said, origin } = await rewrite(extension, [table], labels(3, -1));
      const intensity = extension === '.las' ? 'intensity' : 'Intensity';
      expect(rows).toMatchObject([
        {
          x: 8.12345678,
          y: 47.5,
          z: 410.25,
          [intensity]: 7,
          classification: 40,
          depth: 0.1,
          cluster: 3,
        },
        { x: 9, depth: NaN, cluster: -1 },
      ]);
      expect([said, origin.crs]).toEqual([
        expect.stringMatching(/leaves out "name", "code"/),
        // Class 40 takes a point format that allows only WKT.
        extension === '.las' ? expect.stringMatching(/^GEOGCS.*"4326"/) : 'EPSG:4326',
      ]);
    },
  );

  it('has only coordinates and labels in XYZ', async () => {
    const { bytes, said } = await rewrite('.xyz', [table], labels(3, -1));
    expect(String(bytes)).toBe('8.12345678 47.5 410.25 3\n9 48 395 -1\n');
    expect(said).toMatch(/leaves out "Intensity".*\n.*EPSG:4326 is left out/);
    expect(await rewrite('.xyz', ['x,y\n1,2\n'], labels(3))).toMatchObject({
      points: [1, 2],
      rows: [{ cluster: '3' }],
    });
  });

  it.each(['.las', '.ply', '.pcd', '.xyz'])('without rows gives an empty %s', async (extension) =>
    expect((await rewrite(extension, ['x,y,z,a\n'])).points).toEqual([]),
  );
});

describe('PLY and PCD', () => {
  it('have colours as viewers expect them, and all their bits too', async () => {
    const ply = await rewrite('.ply', [tile()]);
    expect(ply.rows[0]).toMatchObject({
      red: 255,
      green: 1,
      blue: 0,
      blue16: 1,
      withheld: 1,
      deviation: 7,
    });
    expect(ply.origin.crs).toBe(UTM);
    const packed = await rewrite('.pcd', [ply.bytes]);
    expect(packed.rows[0].rgb).toBe(0xff0100);
    expect((await rewrite('.ply', [packed.bytes])).rows[0]).toMatchObject({ red: 255, green: 1 });
    expect((await rewrite('.las', [packed.bytes])).rows[0]).toMatchObject({
      red: 0xff00,
      green: 0x100,
    });
  });

  it.each([
    ['x,y,z\n1.5,2.5,3.5\n', 4],
    [pcd('ascii'), 4],
    ['x,y,z\n500000.01,2.5,3.5\n', 8],
  ])('PCD has float32 only where nothing is lost (%#)', async (source, size) => {
    const { bytes, said } = await rewrite('.pcd', [source]);
    expect(String(bytes)).toContain(`SIZE ${size} ${size} ${size}`);
    expect(said.includes('Open3D')).toBe(size === 8);
  });
});
