import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readPoints } from '../../dist/io/index.js';
import { orthant } from './harness.js';

const SAMPLES = process.env.ORTHANT_SAMPLES;
const expected = SAMPLES ? JSON.parse(readFileSync(join(SAMPLES, 'expected.json'), 'utf8')) : {};

describe.skipIf(!SAMPLES)('the public sample files', () => {
  it.each(Object.keys(expected))(
    '%s is what expected.json says, also gzipped and nameless',
    async (name) => {
      const path = join(SAMPLES, name);
      const stdin = gzipSync(readFileSync(path), { level: 0 });
      for (const { stdout, stderr } of [
        await orthant('info', path, '--json'),
        await orthant('info', '-', '--json', { stdin }),
      ]) {
        expect(stderr).not.toMatch(/^error/);
        expect(JSON.parse(stdout)).toMatchObject(expected[name]);
      }
    },
  );

  it.each(['1_4_w_evlr', 'autzen_trim'])(
    '%s has the same points and fields as LAS and as LAZ',
    async (name) => {
      const [plain, packed] = await Promise.all(
        ['las', 'laz'].map((type) => readPoints(join(SAMPLES, type, `${name}.${type}`))),
      );
      expect(packed.points.every((value, at) => value === plain.points[at])).toBe(true);
      expect(packed.fields(999)).toEqual(plain.fields(999));
    },
  );

  it('reads the attributes in extra bytes, and warns of LAS in degrees', async () => {
    const fields = (await readPoints(join(SAMPLES, 'las/extrabytes.las'))).fields(0);
    expect([fields.Colors_0, fields.Intensity]).toEqual([fields.red, fields.intensity]);
    expect((await orthant('info', join(SAMPLES, 'las/epsg_4326.las'))).stderr).toMatch(
      /degrees.*--geographic/,
    );
  });
});
