import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import sqlite from 'node-sqlite3-wasm';
import { describe, expect, it } from 'vitest';
import { readFeatures, readMesh, readPoints } from '../../../dist/io/index.js';
import { dribble, pack } from '../fixtures.js';
import { folderOf, heard, made, unzip, zip } from './files.js';

/** By pyproj. */
const PLACES = [2.162997864, 41.368470295, 2.174840023, 41.377563355, 2.18669146, 41.386655254];
const near = (values) => values.map((value) => expect.closeTo(value, 8));
const json = (value) => Buffer.from(JSON.stringify(value));

describe.each(['shp.zip', 'fgb', 'parquet', 'gpkg'])('%s', (extension) => {
  const fileOf = (layer) => (extension === 'gpkg' ? 'city.gpkg' : `${layer}.${extension}`);
  const optionsOf = (layer) => (extension === 'gpkg' ? { layer } : {});

  it('gives longitude, latitude and typed columns, however it arrives', async () => {
    const bytes = made(fileOf('places'));
    const folder = folderOf({ unnamed: bytes });
    for (const input of [join(folder, 'unnamed'), bytes, dribble(bytes, 999), gzipSync(bytes)]) {
      const file = await readPoints(input, {
        ...optionsOf('places'),
        onWarning: expect.unreachable,
      });
      expect([...file.points]).toEqual(near(PLACES));
      expect(file).toMatchObject({ geographic: true, crs: { name: 'EPSG:25831', unit: 'metre' } });
      expect(file.fields(0)).toMatchObject({
        name: 'Gràcia',
        big: '72057594037927937',
        share: 0.25,
        open: true,
      });
      expect(file.fields(1)).toMatchObject({ name: 'Łódź', big: 2, share: null, open: false });
      expect(file.columns.filter((name) => name !== 'id')).toEqual([
        'name',
        'big',
        'share',
        'open',
      ]);
    }
    expect(readdirSync(folder)).toEqual(['unnamed']);
  });

  it('keeps heights, and gives each hole to its own shell', async () => {
    const read = (layer) =>
      readFeatures(made(fileOf(layer)), { ...optionsOf(layer), geographic: false });
    expect((await read('places'))[2].geometry.coordinates).toEqual([432000.5, 4582000, 3]);
    const [{ geometry }] = await read('parcels');
    const westOf = (ring) => Math.min(...ring.map(([x]) => x));
    expect(geometry.coordinates.map((rings) => rings.map(westOf))).toEqual([
      [980000, 982000],
      [983000, 984000],
    ]);
  });

  it('knows a system in feet', async () => {
    const [{ geometry }] = await readFeatures(made(fileOf('parcels')), optionsOf('parcels'));
    expect(geometry.coordinates[0][0][0]).toEqual(near([-74.015324705, 40.688181821]));
  });

  it('is refused when cut short', async () => {
    const bytes = made(fileOf('places'));
    for (const length of [20, bytes.length >> 1])
      await expect(
        readPoints(bytes.subarray(0, length), optionsOf('places')),
      ).rejects.toMatchObject({ name: 'FormatError' });
  });
});

describe('Shapefile', () => {
  const parts = () => unzip(made('places.shp.zip'));

  it('finds its parts on the disk, whatever their case', async () => {
    const { 'places.dbf': table, ...rest } = await parts();
    const file = await readPoints(join(folderOf({ ...rest, 'PLACES.DBF': table }), 'places.shp'));
    expect([file.crs.name, file.fields(0).name]).toEqual(['EPSG:25831', 'Gràcia']);
  });

  it('says what it lacks', async () => {
    const { 'places.shp': shapes } = await parts();
    await expect(heard(readPoints, shapes)).rejects.toThrow(/latitude 4580000.*crs option/);
    const [file, warnings] = await heard(readPoints, shapes, { crs: '25831' });
    expect([...file.points]).toEqual(near(PLACES));
    expect(warnings).toMatch(/no \.dbf/);
  });

  it('follows its code page, leaves deleted rows out, and counts its rows', async () => {
    const files = await parts();
    const table = files['places.dbf'];
    table.write('\xcc\xe8\xf0    ', table.indexOf('Gràcia'), 'latin1');
    table[table.readUInt16LE(8) + table.readUInt16LE(10)] = 0x2a;
    const names = async (codePage) => {
      const [features, warnings] = await heard(
        readFeatures,
        zip({ ...files, 'places.cpg': codePage }),
      );
      return [features.map(({ properties }) => properties.name), warnings];
    };
    expect(await names('ANSI 1251')).toEqual([['Мир', null], '']);
    expect(await names('')).toEqual([
      ['Ìèð', null],
      expect.stringMatching(/windows-1252.*encoding/),
    ]);
    table.writeUInt32LE(2, 4);
    await expect(names('1251')).rejects.toThrow(/more shapes than the 2 rows/);
  });
});

describe('an archive', () => {
  it('lists its layers, and takes one by name, path or number', async () => {
    const archive = zip({
      'a/one.csv': 'x,y\n500,2',
      'a/two.csv': 'x,y\n600,4',
      '__MACOSX/a/._one.csv': '',
      'readme.txt': '',
    });
    await expect(readPoints(archive)).rejects.toThrow(/2 layers.*layer option among "one", "two"$/);
    await expect(readPoints(archive, { layer: 'three' })).rejects.toThrow(/no layer "three"/);
    for (const layer of ['TWO', 'a/two.csv', 2])
      expect((await readPoints(archive, { layer })).points[0]).toBe(600);
  });

  it('passes the layer on to its only file', async () => {
    expect(
      await readFeatures(zip({ 'city.gpkg': made('city.gpkg') }), { layer: 'parcels' }),
    ).toHaveLength(1);
  });

  it('is checked against its checksums', async () => {
    const archive = zip({ 'a.csv': 'x,y\n500,2' });
    archive[archive.indexOf('PK\x01\x02') + 16] ^= 1;
    await expect(readPoints(archive)).rejects.toThrow(/checksum/);
  });

  it('is the only kind of text file that has a layer', async () => {
    await expect(readPoints(Buffer.from('x,y\n500,2'), { layer: 'a' })).rejects.toThrow(
      /no layer "a"/,
    );
  });
});

describe('GeoPackage', () => {
  it('lists its layers', async () => {
    await expect(readPoints(made('city.gpkg'))).rejects.toThrow(/among "places", "parcels"/);
  });

  it('reads changes that are still in the write-ahead log', async () => {
    const path = join(folderOf({ 'city.gpkg': made('city.gpkg') }), 'city.gpkg');
    const database = new sqlite.Database(path);
    database.exec(
      'pragma locking_mode = exclusive; pragma journal_mode = wal; delete from places where fid = 1',
    );
    const features = await readFeatures(path, { layer: 'places' }).finally(() => database.close());
    expect(features.map(({ id }) => id)).toEqual([2, 3]);
  });
});

it('reads plain Parquet as a table, across row groups', async () => {
  const file = await readPoints(made('plain.parquet'));
  expect([[...file.points], file.skippedAt]).toEqual([[8.5, 47.3, 6.1, 46.2], [2]]);
  expect(file.fields(1)).toEqual({ name: 'c', lat: 46.2, lon: 6.1, at: '2020-01-02T03:04:05' });
});

it('refuses Parquet whose chunks belong to no column, before decoding any', async () => {
  const bytes = made('plain.parquet');
  bytes.write('LON', bytes.lastIndexOf('lon'));
  await expect(readPoints(bytes)).rejects.toThrow(/do not fit its schema/);
});

describe('a workbook', () => {
  it('is read as people typed it', async () => {
    const file = await readPoints(made('sites.xlsx'));
    expect([[...file.points], file.skippedAt]).toEqual([
      near([8.5, 47.3, 151.2, -33 - 52 / 60]),
      [5],
    ]);
    expect(file.fields(0)).toMatchObject({
      name: 'a, "b"',
      when: '2020-01-02T03:04:05',
      zip: '00007',
    });
    expect(file.fields(1)).toMatchObject({ when: '2021-03-04', column_6: 'note' });
  });

  it('lists its sheets if several are filled', async () => {
    const files = await unzip(made('sites.xlsx'));
    const book = zip({ ...files, 'xl/worksheets/sheet2.xml': files['xl/worksheets/sheet1.xml'] });
    await expect(readPoints(book)).rejects.toThrow(/2 sheets.*"Sites", "Empty"/);
    expect((await readPoints(book, { layer: 'Empty' })).points).toHaveLength(4);
  });
});

describe('glTF', () => {
  const corners = pack('f32', [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0]);
  const scene = (more = {}, uri = `data:;base64,${corners.toString('base64')}`) =>
    json({
      asset: { version: '2.0' },
      buffers: [{ uri, byteLength: 48 }],
      bufferViews: [{ buffer: 0, byteLength: 48 }],
      accessors: [{ bufferView: 0, componentType: 5126, count: 4, type: 'VEC3' }],
      meshes: [{ primitives: [{ attributes: { POSITION: 0 }, mode: 5 }] }],
      nodes: [{ mesh: 0 }],
      ...more,
    });

  it('places nested and mirrored meshes as trimesh does, still facing outwards', async () => {
    const { positions, indices } = await readMesh(made('boxes.glb'));
    let volume = 0;
    for (let at = 0; at < indices.length; at += 3) {
      const [a, b, c] = [0, 1, 2].map((corner) => positions.subarray(3 * indices[at + corner]));
      for (const [i, j, k] of [
        [0, 1, 2],
        [1, 2, 0],
        [2, 0, 1],
      ])
        volume += (a[i] * (b[j] * c[k] - b[k] * c[j])) / 6;
    }
    expect([volume, Math.min(...positions), Math.max(...positions)]).toEqual(
      near([3, -2.064275095, 5.347030411]),
    );
  });

  it('cuts up a strip, and scales, turns and moves in that order', async () => {
    expect(await readMesh(scene())).toEqual({
      positions: Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0),
      indices: Uint32Array.of(0, 1, 2, 1, 3, 2),
    });
    const node = {
      mesh: 0,
      scale: [2, 1, 1],
      rotation: [0, 0, Math.SQRT1_2, Math.SQRT1_2],
      translation: [10, 0, 0],
    };
    expect([...(await readMesh(scene({ nodes: [node] }))).positions.subarray(3, 6)]).toEqual(
      near([10, 2, 0]),
    );
  });

  it('reads a buffer beside it, and no other', async () => {
    const read = (uri) =>
      readMesh(join(folderOf({ 'a.gltf': scene({}, uri), 'a b.bin': corners }), 'a.gltf'));
    expect((await read('a%20b.bin')).indices).toHaveLength(6);
    for (const uri of ['../a.bin', '/a.bin', 'file:a.bin'])
      await expect(read(uri)).rejects.toThrow(/not fetched/);
  });

  it('refuses compressed meshes, and a node inside itself', async () => {
    await expect(
      readMesh(scene({ extensionsRequired: ['KHR_draco_mesh_compression'] })),
    ).rejects.toThrow(/Draco.*gltf-transform/);
    await expect(
      readMesh(scene({ scenes: [{ nodes: [0] }], nodes: [{ children: [0] }] })),
    ).rejects.toThrow(/two parents/);
  });
});
