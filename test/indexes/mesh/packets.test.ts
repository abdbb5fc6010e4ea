// Rays that run side by side share a walk of the tree, and must find what each finds alone.
import { MeshBvh, NO_ID } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { seededRandom } from '../../support/random.js';

/** Corners on a lattice, so that many rays meet edges, and many triangles tie. */
function latticeTriangles(Type) {
  const random = seededRandom(1);
  const below = (count) => Math.floor(random() * count);
  return Type.from(
    Array.from({ length: 400 }, () => {
      const first = [below(14), below(14), below(14)];
      return [0, 1, 2].map(() => first.map((value) => value + below(3)));
    }).flat(2),
  );
}

const pixels = Array.from({ length: 128 * 17 }, (_, at) => [(at % 128) / 8, Math.floor(at / 128)]);
const CAMERAS = {
  parallel: ([x, y]) => [x, y, -4, 0, 0, 1],
  perspective: ([x, y]) => [8, 8, 40, x - 8, y - 8, -32],
  'inside the mesh': ([x, y]) => [7, 7, 7, x - 8, 4, y - 8],
};

describe.each(backends.filter((name) => name !== 'js'))('on %s', (backend) => {
  it.each(Object.entries(CAMERAS))('a camera that is %s sees what single rays do', (_, rayAt) => {
    for (const Type of [Float32Array, Float64Array]) {
      const positions = latticeTriangles(Type);
      const [mesh, singly] = [backend, 'js'].map(
        (name) => new MeshBvh({ positions }, { backend: name }),
      );
      const rays = Type.from(pixels.flatMap(rayAt));
      for (const range of [{}, { near: 1, far: 9 }, { far: 1 }]) {
        const expected = singly.castRayBatch(rays, range);
        expect(mesh.castRayBatch(rays, range)).toEqual(expected);
        expect(mesh.occludedBatch(rays, range)).toEqual(
          Uint8Array.from(expected.ids, (id) => id !== NO_ID),
        );
      }
      expect(new Set(mesh.castRayBatch(rays).ids).size).toBeGreaterThan(10);
    }
  });

  // From afar every triangle is small, and the lines of the image fill no whole number of tiles.
  it.each([
    [1, 1, 0],
    [2 ** -20, 2 ** 20, 0],
    [2 ** 15, 2 ** -25, 0],
    [1, 1, 2 ** 20],
    [2 ** -60, 1, 0],
    [2 ** 40, 2 ** 40, 0],
  ])(
    'so does a distant one, at a scale of %d, a speed of %d and %d aside',
    (scale, speed, aside) => {
      const [width, skipped] = [101, 37];
      for (const [turn, Type] of [Float32Array, Float64Array, Float32Array].entries()) {
        const place = (value) => value * scale + aside;
        const positions = latticeTriangles(Type).map(place);
        const turned = (vector) => vector.map((_, axis) => vector[(axis + turn) % 3]);
        const rays = Type.from(
          Array.from({ length: width * 23 }, (_, at) => [
            ...turned([8, 8, 512]).map(place),
            ...turned([(at % width) / 8 - 6, Math.floor(at / width) / 8 - 1, -504]).map(
              (value) => value * speed,
            ),
          ])
            .slice(skipped)
            .flat(),
        );
        const mesh = new MeshBvh({ positions }, { backend });
        const singly = new MeshBvh({ positions }, { backend: 'js' });
        const middle = scale / speed;
        for (const range of [{}, { near: middle }, { far: middle }]) {
          const expected = singly.castRayBatch(rays, range);
          expect(new Set(expected.ids).size).toBeGreaterThan(10);
          expect(mesh.castRayBatch(rays, { ...range, threads: 2 })).toEqual(expected);
          expect(mesh.occludedBatch(rays, range)).toEqual(
            Uint8Array.from(expected.ids, (id) => id !== NO_ID),
          );
        }
      }
    },
  );
});
