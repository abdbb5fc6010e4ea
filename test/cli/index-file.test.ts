import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { arrayFallback } from '../../dist/core/backend/fallback/kernels.js';
import * as make from '../io/fixtures.js';
import { seededRandom } from '../support/random.js';
import { orthant, results, scratchFolder } from './harness.js';
import { savedFolder, SOURCES } from './saved.js';

const { file } = scratchFolder();
const CSV = 'code,lat,lon\n007,1,2\nnone,,\n"é,",3,4\n';
const NEAR = ['--lon', 4, '--lat', 3, '-k', 2];

async function built(stdin) {
  expect(await orthant('build', '-', '-o', file('index'), { stdin })).toHaveProperty('status', 0);
  return readFileSync(file('index'));
}

/** Makes every checksum right again, as docs/format/index-file.md describes them. */
function resealed(bytes, sections) {
  for (const [at, length] of sections) {
    const padded = new Uint8Array(bytes.subarray(at + 16, at + 16 + 8 * Math.ceil(length / 8)));
    const sums = new Uint32Array(2);
    arrayFallback.kernel.checksum(new Int32Array(padded.buffer), sums);
    const [even, odd] = sums;
    bytes.set(make.pack('u32', [even ^ length, odd]), at + 8);
  }
  return bytes;
}

describe('an index file', () => {
  it.each([
    ['CSV', CSV, NEAR],
    [
      'GeoJSON',
      make.collection([make.feature(null), make.feature(make.point(1, 2), { a: [1] })]),
      NEAR,
    ],
    ['LAS', make.las(4, 7), ['--at', '0,0,0', '-k', 2]],
    ['PCD', make.pcd('binary_compressed'), ['--at', '0,0,0', '-k', 9]],
    ['no points', 'x,y\n', ['--at', '0,0']],
  ])('of %s answers as its source does, fields included', async (_, stdin, query) => {
    const index = await built(stdin);
    for (const format of ['csv', 'geojson']) {
      const args = ['nearest', '-', ...query, '--format', format];
      const { stdout } = await orthant(...args, { stdin });
      for (const saved of [index, gzipSync(index)])
        expect(await orthant(...args, { stdin: saved })).toEqual({ status: 0, stdout, stderr: '' });
    }
    const info = async (stdin) =>
      JSON.parse((await orthant('info', '-', '--json', { stdin })).stdout);
    expect(await info(index)).toMatchObject(await info(stdin));
  });

  it('shows any changed byte, cut or addition', async () => {
    const index = await built(CSV);
    const damaged = [Buffer.concat([index, Buffer.of(0)])];
    for (let at = 8; at < index.length; at += 7)
      damaged.push(
        index.subarray(0, at),
        index.map((byte, place) => (place === at ? byte ^ 4 : byte)),
      );
    for (const stdin of damaged)
      expect(await orthant('info', '-', { stdin })).toMatchObject({ status: 1, stdout: '' });
  });

  it('survives mutations under valid checksums', async () => {
    const index = await built(CSV);
    const sections = [];
    for (let at = 16; at < index.length; at += 16 + 8 * Math.ceil(index.readDoubleLE(at) / 8))
      sections.push([at, index.readDoubleLE(at)]);
    expect(resealed(Buffer.from(index), sections)).toEqual(index);
    const random = seededRandom(1);
    for (let round = 0; round < 150; round++) {
      const [at, length] = sections[round % sections.length];
      const bytes = Buffer.from(index);
      bytes[at + 16 + Math.floor(random() * length)] = random() * 256;
      const { status, stderr } = await orthant('nearest', '-', ...NEAR, {
        stdin: resealed(bytes, sections),
      });
      if (status !== 0) expect(stderr).toMatch(/^error: .*(index|Cartesian).*\n$/);
    }
  });

  it('from a later version asks for an upgrade', async () => {
    const stdin = await built(CSV);
    stdin[8] = 3;
    expect((await orthant('info', '-', { stdin })).stderr).toMatch(/version 3.*upgrade/);
  });

  it.each([
    ['nearest', '--cartesian', '--at', '1,2'],
    ['nearest', '--encoding', 'utf-8', ...NEAR],
    ['info', '--x', 'lat'],
  ])('refuses to be read in another way by %s %s', async (command, flag, ...rest) => {
    expect(await orthant(command, '-', flag, ...rest, { stdin: await built(CSV) })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(flag),
    });
  });
});

describe.each(readdirSync(savedFolder))('an index file of %s', (version) => {
  it.each(Object.keys(SOURCES))('still answers as its source does: %s', async (name) => {
    const [source, line] = SOURCES[name];
    const rays = file('rays.csv', 'x,y,z,dx,dy,dz\n0.2,0.7,3,0,0,-1\n');
    const [command, ...flags] = line.split(' ').map((word) => (word === 'RAYS' ? rays : word));
    const text = readFileSync(new URL(`${version}/${name}.base64`, savedFolder), 'utf8');
    const answer = (stdin) => results(command, '-', ...flags, { stdin });
    const expected = await answer(source);
    expect(expected[0].id).toBeGreaterThanOrEqual(0);
    const found = await answer(Buffer.from(text, 'base64'));
    // A source may have gained columns since, which come last.
    const known = (fields, row) =>
      Object.entries(fields).slice(0, Object.keys(found[row].fields).length);
    if (expected[0].fields) expect(found[0].fields).not.toEqual({});
    expect(found).toEqual(
      expected.map((result, row) =>
        result.fields
          ? { ...result, fields: Object.fromEntries(known(result.fields, row)) }
          : result,
      ),
    );
  });
});
