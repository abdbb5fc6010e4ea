import { describe, expect, it } from 'vitest';
import { readMesh } from '../../dist/io/index.js';
import { seededRandom } from '../support/random.js';
import * as make from './fixtures.js';

const objOf = (points, face) =>
  make.text(
    `f ${face.map((at) => at + 1).join(' ')}\n${points.map((point) => `v ${point.join(' ')}\n`).join('')}`,
  );

/** Twice the area, seen from above. */
const signedArea = (ring) =>
  ring.reduce(
    (sum, [x, y], at) =>
      sum + x * ring[(at + 1) % ring.length][1] - y * ring[(at + 1) % ring.length][0],
    0,
  );

describe('a face of many corners', () => {
  it('keeps its shape and its side, in any plane and from any corner', async () => {
    const random = seededRandom(3);
    for (let round = 0; round < 60; round++) {
      const count = 5 + (round % 9);
      const turn = round % 2 ? 1 : -1;
      const ring = Array.from({ length: count }, (_, at) => {
        const [angle, radius] = [(turn * 2 * Math.PI * at) / count, 0.1 + random()];
        return [radius * Math.cos(angle), radius * Math.sin(angle)];
      });
      const points = ring.map(
        ([u, v]) =>
          [
            [u, v, 5],
            [5, u, v],
            [v, u + v, u],
          ][round % 3],
      );
      const face = [...ring.keys()];
      for (const file of [
        objOf(points, face),
        make.ply(round % 4 ? 'binary_big_endian' : 'ascii', { points, faces: [face] }),
      ]) {
        const { indices } = await readMesh(file, { format: file[0] === 0x66 ? 'obj' : 'ply' });
        const areas = face
          .slice(2)
          .map(
            (_, at) =>
              turn *
              signedArea([...indices.subarray(3 * at, 3 * at + 3)].map((vertex) => ring[vertex])),
          );
        expect(indices).toHaveLength(3 * (count - 2));
        expect(Math.min(...areas)).toBeGreaterThan(-1e-5);
        expect(areas.reduce((sum, area) => sum + area)).toBeCloseTo(turn * signedArea(ring), 9);
      }
    }
  });

  it('is a fan if it is convex', async () => {
    const points = [
      [0, 0, 0],
      [1, 0, 0],
      [2, 0, 0],
      [2, 2, 0.1],
      [0, 2, 0],
    ];
    const { indices } = await readMesh(objOf(points, [0, 1, 2, 3, 4]));
    expect(indices.join('')).toBe('012023034');
  });
});

it('OBJ continues any line after a backslash, but not a comment', async () => {
  const continued =
    '# C:\\parts\\\nv 0 \\\n0\\\r\n 0\nv \\\n1 0 0 \\\n0.5\nv 1 1 0\nv 0 1 0\nf\\\n1 2 \\\n3 4\n';
  expect(await readMesh(make.text(continued))).toEqual(await readMesh(make.text(make.OBJ)));
  await expect(readMesh(make.text(`${make.OBJ}v 1 \\\n`))).rejects.toThrow(
    /where a number should be/,
  );
});

it('STL may join a name to its keyword', async () => {
  const joined = String(make.textStl()).replaceAll('solid vertex test', 'solidScene');
  expect(await readMesh(make.text(joined))).toEqual(await readMesh(make.textStl()));
});
