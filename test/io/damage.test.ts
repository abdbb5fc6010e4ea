import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { FormatError } from '../../dist/index.js';
import { readMesh, readPoints } from '../../dist/io/index.js';
import { seededRandom } from '../support/random.js';
import * as make from './fixtures.js';
import { collection, dribble, feature, point, text } from './fixtures.js';

const SAMPLES = process.env.ORTHANT_SAMPLES;
const ROUNDS = Number(process.env.ORTHANT_FUZZ_ROUNDS ?? 250);
const CSV = 'name;lat;lon\n"a\n""b""";47,25;8°30\'E\nc;1;2\n';
const GEOJSON = collection([feature(point(1, 2), { a: 'é' }), feature(make.square(0, 0, 1))]);

/** Formats in which every cut must show. */
const SEALED = [
  ['ply', make.ply('binary_little_endian')],
  ['ply', make.ply('binary_big_endian')],
  ['pcd', make.pcd('binary')],
  ['pcd', make.pcd('binary_compressed')],
  ['las', make.las(2, 3)],
  ['las', make.las(4, 6)],
  ['stl', make.binaryStl()],
  ['geojson', text(GEOJSON)],
  ['csv', gzipSync(CSV)],
];
const ALL = [
  ...SEALED,
  ['ply', make.ply('ascii')],
  ['pcd', make.pcd('ascii')],
  ['stl', make.textStl()],
  ['obj', text(make.OBJ)],
  ['csv', text(CSV)],
  ['xyz', text('1 2 3\n"4" 5 6\n')],
  ['ndjson', text(`${JSON.stringify(feature(point(1, 2)))}\n`.repeat(2))],
];
const TOKENS = [
  '"',
  '\n',
  '\r',
  ' ',
  ',',
  '-1',
  '0',
  '4294967295',
  '1e999',
  'nan',
  '[',
  '\xff\xff\xff\x7f',
  '\0',
];

function mutated(bytes, random) {
  const below = (limit) => Math.floor(random() * limit);
  let result = Buffer.from(bytes);
  for (let edits = 1 + below(3); edits > 0; edits--) {
    // Headers, where a lie does the most harm, get half of the edits.
    const at = below(random() < 0.5 ? Math.min(400, result.length) : result.length);
    const token = Buffer.from(TOKENS[below(TOKENS.length)], 'latin1');
    const kind = below(4);
    if (kind === 0) result[at] = below(256);
    else if (kind === 1) token.copy(result, at);
    else
      result = Buffer.concat([
        result.subarray(0, at),
        kind === 2 ? token : text(''),
        result.subarray(at + below(4)),
      ]);
  }
  return result;
}

/** A reader either returns something sound or throws `FormatError`. */
async function survives(input, format) {
  const options = { format, onWarning() {} };
  try {
    if (['ply', 'obj', 'stl'].includes(format)) {
      const { positions, indices } = await readMesh(input, options);
      return (
        positions.every(Number.isFinite) && indices.every((vertex) => 3 * vertex < positions.length)
      );
    }
    const file = await readPoints(input, options);
    if (file.points.length > 0) file.fields(0);
    return (
      file.points.every(Number.isFinite) &&
      file.points.length === file.dimensions * file.rowNumbers.length
    );
  } catch (error) {
    if (error instanceof FormatError) return true;
    throw error;
  }
}

describe('damaged files', () => {
  it.each(SEALED)('%s fails wherever it is cut (%#)', async (format, bytes) => {
    for (let length = 3; length < bytes.length; length += length < bytes.length - 60 ? 7 : 1) {
      for (const input of [bytes.subarray(0, length), dribble(bytes.subarray(0, length), 64)])
        await expect(readPoints(input, { format }), `${length} bytes`).rejects.toBeInstanceOf(
          FormatError,
        );
    }
  });

  it.each([
    ['ply', make.ply('ascii')],
    ['pcd', make.pcd('ascii')],
    ['stl', make.textStl()],
  ])('text %s fails without its last line', (_, bytes) =>
    expect(readPoints(bytes.subarray(0, bytes.lastIndexOf('\n', -2) + 1))).rejects.toThrow(
      /cut short/,
    ),
  );

  const overstated = (encoding) =>
    Buffer.from(
      make.ply(encoding).toString('latin1').replace('vertex 3', 'vertex 4000000000'),
      'latin1',
    );
  it.each([
    ['ply', overstated('ascii')],
    ['ply', overstated('binary_big_endian')],
    ['pcd', make.pcd('ascii', make.POINTS, 4e9)],
    ['pcd', make.pcd('binary', make.POINTS, 4e9)],
    ['pcd', make.pcd('binary_compressed', make.POINTS, 2e8)],
    ['las', make.las(4, 6, 4e9)],
    ['stl', make.binaryStl(make.SQUARE, 4e9)],
  ])('%s that claims gigabytes fails without taking memory (%#)', async (format, bytes) => {
    const before = process.memoryUsage().arrayBuffers;
    for (const input of [bytes, dribble(bytes)])
      await expect(readPoints(input, { format })).rejects.toBeInstanceOf(FormatError);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 24);
  });

  it.each(ALL)('%s survives seeded mutations (%#)', async (format, bytes) => {
    const random = seededRandom(bytes.length);
    for (let round = 0; round < ROUNDS; round++) {
      const input = mutated(bytes, random);
      const sound = await survives(
        round % 2 ? input : dribble(input, 50),
        round % 5 ? format : undefined,
      );
      expect(sound, input.toString('base64')).toBe(true);
    }
  });

  it.skipIf(!SAMPLES).each(['1_4_w_evlr.laz', 'simple.copc.laz', 'autzen_trim.laz'])(
    '%s survives cuts, lies and mutations',
    async (name) => {
      const bytes = readFileSync(join(SAMPLES, 'laz', name));
      const handlers = process.listenerCount('uncaughtException');
      await expect(readPoints(bytes.subarray(0, bytes.length / 2))).rejects.toThrow(/cut short/);
      for (const more of [100, 4e9]) {
        const lying = Buffer.from(bytes);
        const countAt = bytes[25] === 4 ? 247 : 107;
        lying.writeUInt32LE(bytes.readUInt32LE(countAt) + more, countAt);
        if (countAt === 247) lying.writeUInt32LE(0, 107);
        await expect(readPoints(lying)).rejects.toBeInstanceOf(FormatError);
      }
      const understated = Buffer.from(bytes).fill(0, 107, 111);
      understated.writeUInt32LE(5, bytes[25] === 4 ? 247 : 107);
      await expect(readPoints(understated, { strict: true })).rejects.toThrow(/counts 5 points/);
      const random = seededRandom(1);
      for (let round = 0; round < ROUNDS / (bytes.length > 1e5 ? 80 : 20); round++)
        expect(await survives(mutated(bytes, random), 'las')).toBe(true);
      expect(process.listenerCount('uncaughtException')).toBe(handlers);
    },
  );
});

describe('limits', () => {
  it('bound what gzip may expand to', () =>
    expect(
      readPoints(gzipSync('1 2 3\n'.repeat(1e4)), { maxDecompressedBytes: 1000 }),
    ).rejects.toThrow(/limit of 1000 bytes/));

  it('bound a line that never ends', async () => {
    const chunk = Buffer.alloc(2 ** 20, 'a');
    async function* endless() {
      for (;;) yield chunk;
    }
    await expect(readPoints(endless())).rejects.toThrow(/line is longer than the limit/);
  });

  it('bound the cells of a row', () =>
    expect(readPoints(text(`x,y\n${'1,'.repeat(70_000)}`))).rejects.toThrow(
      /limit of 65536 cells/,
    ));

  it('name a workbook and other binary files', async () => {
    await expect(readPoints(text('PK\x03\x04\0\0'))).rejects.toThrow(/ZIP archive is damaged/);
    await expect(readPoints(Buffer.alloc(999))).rejects.toThrow(/neither text nor/);
  });
});
