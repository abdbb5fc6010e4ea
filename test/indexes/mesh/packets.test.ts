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
});
