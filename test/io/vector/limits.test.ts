import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readFeatures, readPoints } from '../../../dist/io/index.js';
import { runNode } from '../../support/expectations.js';
import { text } from '../fixtures.js';
import { folderOf, heard, made, unzip, zip } from './files.js';

const topology = (uses) =>
  JSON.stringify({
    type: 'Topology',
    arcs: [Array(5000).fill([1, 2])],
    objects: { a: { type: 'LineString', arcs: Array(uses).fill(0) } },
  });

describe('expansion', () => {
  it.each([
    ['an archive', () => zip({ 'a.csv': `x,y\n${'500,2\n'.repeat(999)}` })],
    ['a Shapefile', () => made('places.shp.zip')],
    ['a workbook', () => made('sites.xlsx')],
    ['a gzipped GeoPackage', () => gzipSync(made('city.gpkg'))],
    ['Parquet', () => made('places.parquet')],
    ['a topology', () => text(topology(1))],
    ['a scene', () => made('boxes.glb')],
  ])('of %s is limited', async (_, bytes) => {
    await expect(readFeatures(bytes(), { maxDecompressedBytes: 300 })).rejects.toThrow(
      /limit of 300 bytes/,
    );
  });

  it('is not hidden by a false size, or by archives in archives', async () => {
    const archive = zip({ 'a.csv': `x,y\n${'500,2\n'.repeat(999)}` });
    await expect(readPoints(zip({ 'b.zip': zip({ 'a.zip': archive }) }))).rejects.toThrow(
      /within archives/,
    );
    archive.writeUInt32LE(10, archive.indexOf('PK\x01\x02') + 24);
    await expect(readPoints(archive, { maxDecompressedBytes: 300 })).rejects.toThrow(/damaged/);
  });

  it('of one feature, and nesting, are limited', async () => {
    await expect(readFeatures(text(topology(5000)))).rejects.toThrow(/256 MiB/);
    await expect(readFeatures(text(`<kml>${'<a>'.repeat(200)}`))).rejects.toThrow(
      /nested more than 128/,
    );
  });

  it('ends in an error, not a crash, on a small heap', async () => {
    const folder = folderOf({
      'arcs.topojson': topology(1000),
      'elements.kmz': zip({ 'doc.kml': `<kml><Placemark>${'<a/>'.repeat(2e6)}` }),
    });
    const program = `
      import { readFeatures } from '${new URL('../../../dist/io/index.js', import.meta.url)}';
      for (const path of process.argv.slice(1)) await readFeatures(path).catch((error) => console.log(error.message));`;
    const paths = ['arcs.topojson', 'elements.kmz'].map((name) => join(folder, name));
    const { stdout } = await runNode([
      '--max-old-space-size=64',
      '--input-type=module',
      '-e',
      program,
      ...paths,
    ]);
    expect(stdout.match(/limit of the JavaScript heap/g)).toHaveLength(2);
  });
});

describe('damage', () => {
  const numRuns = Number(process.env.ORTHANT_FUZZ_ROUNDS ?? 40);
  const changes = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 0x30, 0x7f, 0x80, 0xff)), {
    minLength: 1,
    maxLength: 4,
  });

  it.each([
    ['places.fgb'],
    ['parcels.fgb'],
    ['places.parquet'],
    ['parcels.parquet'],
    ['plain.parquet'],
    ['boxes.glb'],
    ['places.shp.zip'],
    ['parcels.shp.zip', 'parcels.shp'],
    ['places.shp.zip', 'places.dbf'],
    ['places.shp.zip', 'places.prj'],
    ['sites.xlsx', 'xl/worksheets/sheet1.xml'],
  ])('to %s %s is read or refused', async (name, member) => {
    const files = typeof member === 'string' && (await unzip(made(name)));
    const property = fc.asyncProperty(changes, async (list) => {
      const bytes = files ? Buffer.from(files[member]) : made(name);
      for (const [at, value] of list) bytes[at % bytes.length] = value;
      await heard(readFeatures, files ? zip({ ...files, [member]: bytes }) : bytes).catch(
        (error) => {
          expect(error.name, error.stack).toBe('FormatError');
        },
      );
    });
    await fc.assert(property, { numRuns, seed: 1, endOnFailure: true });
  });
});
