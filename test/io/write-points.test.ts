import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readPoints, writePoints } from 'orthant/io';
import { afterAll, expect, it } from 'vitest';
import { makePoints } from '../support/points.js';

const folder = mkdtempSync(join(tmpdir(), 'orthant-'));
afterAll(() => rmSync(folder, { recursive: true }));
const rows = makePoints(50, 3, 1, 'offset');

it.each(['ply', 'pcd', 'xyz'])('writePoints keeps every bit in %s', async (extension) => {
  const path = join(folder, `cloud.${extension}`);
  for (const points of [rows, Float32Array.from(rows.flat())]) {
    await writePoints(path, points, { dimensions: 3 });
    expect([...(await readPoints(path)).points]).toEqual([...points].flat());
  }
});

it('writePoints refuses what it cannot write, and leaves no file', async () => {
  await expect(writePoints(join(folder, 'bad.las'), rows)).rejects.toThrow(/\.ply, \.pcd, \.xyz/);
  await expect(writePoints(join(folder, 'bad.ply'), [[1, 2, 3, 4]])).rejects.toThrow(/2 or 3/);
  for (const value of [NaN, -Infinity, 1e200])
    await expect(writePoints(join(folder, 'bad.xyz'), [rows[0], [0, value, 0]])).rejects.toThrow(
      /row 1/,
    );
  expect(readdirSync(folder).filter((file) => file.includes('bad'))).toEqual([]);
});
