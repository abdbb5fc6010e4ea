import { Bvh, MeshBvh, Ray } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { seededRandom } from '../../support/random.js';
import { scanHits } from '../../search/hierarchy/scans.js';
import {
  makeBall,
  makeCube,
  makeRays,
  makeTriangles,
  rayOf,
} from '../../search/hierarchy/scenes.js';

const alongX = new Ray([0, 0, 0], [1, 0, 0]);
const cases = backends.flatMap((backend) =>
  ['float32', 'float64'].map((precision) => [backend, precision]),
);

describe.each(cases)('hard cases on %s in %s', (backend, precision) => {
  const meshOf = (positions, indices?) =>
    new MeshBvh({ positions, indices }, { backend, precision });
  const bvhOf = (boxes) => new Bvh(boxes, { backend, precision });
  const single = precision === 'float32';

  it('hits a shared edge', () => {
    const corners = [0.1, 0.1, 0, 3, 0.2, 0, 2.9, 2.9, 0, 0.3, 3, 0];
    const hit = meshOf(corners, [1, 2, 0, 3, 0, 2]).castRay(new Ray([0.4, 0.4, 2], [0.7, 0.7, -2]));
    expect(hit).toMatchObject({ timeOfImpact: 1, normal: [0, 0, 1] });
  });

  it.each([
    [0, 1],
    [single ? 1000 : 4_500_000, 1],
    [0, single ? 1e16 : 1e149],
    [0, single ? 1e-25 : 1e-140],
  ])('lets no ray out of a ball at %d of radius %d', (offset, radius) => {
    const centre = [offset, -offset, offset / 3];
    const { positions, indices } = makeBall(10, 1, centre, radius);
    const stored = positions.map((vertex) => vertex.map(single ? Math.fround : Number));
    const onEdges = indices.flatMap((corners) =>
      corners.map((from, i) =>
        stored[from].map((value, axis) => (value + stored[corners[(i + 1) % 3]][axis]) / 2),
      ),
    );
    const rays = [...stored, ...onEdges].map((target) => [
      ...centre,
      ...target.map((value, axis) => value - centre[axis]),
    ]);
    const mesh = meshOf(positions, indices);
    const errors = mesh.castRayBatch(rays).times.map((time) => Math.abs(time - 1));
    expect(Math.max(...errors)).toBeLessThan(single ? 1e-3 : 1e-8);
    expect(mesh.containsPoint(centre)).toBe(true);
    expect(mesh.closestPoint(centre).distance / radius).toBeCloseTo(1, 1);
  });

  it('looks past the first box for the first hit', () => {
    const mesh = meshOf([1, -8, -4, 1, -8, 4, 11, 2, 0, 5, -1, -1, 5, 1, -1, 5, 0, 1]);
    expect(mesh.castRay(alongX)).toMatchObject({ id: 1, timeOfImpact: 5, normal: [-1, 0, 0] });
    expect(mesh.castRay(alongX, { near: 6 })).toMatchObject({ id: 0, timeOfImpact: 9 });
    expect(mesh.castRay(alongX, { far: 4 })).toBeUndefined();
  });

  it('treats degenerate triangles as the segments and points that they are', () => {
    const mesh = meshOf([0, 0, 0, 4, 4, 0, 4, 4, 0, 9, 9, 9, 9, 9, 9, 9, 9, 9]);
    const distance = single ? Math.fround(Math.sqrt(8)) : Math.sqrt(8);
    expect(mesh.closestPoint([4, 0, 0])).toEqual({ id: 0, distance, point: [2, 2, 0] });
    expect(mesh.closestPoint([9, 9, 12])).toEqual({ id: 1, distance: 3, point: [9, 9, 9] });
    expect(mesh.castRayAll(new Ray([2, 2, 1], [0, 0, -1]))).toEqual([]);
    expect(mesh.castRayAll(new Ray([0, 0, 0], [1, 1, 1]))).toEqual([]);
  });

  it('misses with a ray in the plane of a triangle, or one that goes nowhere', () => {
    const mesh = meshOf([1, -1, 0, 1, 1, 0, 3, 0, 0]);
    expect(mesh.occluded(alongX)).toBe(false);
    expect(mesh.occluded(new Ray([2, 0, 0], [0, 0, 0]))).toBe(false);
    expect(mesh.castRay(new Ray([2, 0, 0], [0, 0, -1])).timeOfImpact).toBe(0);
  });

  it('gives the lowest id among many equal triangles and boxes', () => {
    const mesh = meshOf(
      [5, -1, -1, 5, 1, -1, 5, 0, 1],
      Uint32Array.from({ length: 60_000 }, (_, at) => at % 3),
    );
    expect(mesh.byteLength).toBeLessThan(120 * mesh.size);
    expect([mesh.castRay(alongX).id, mesh.closestPoint([0, 0, 0]).id]).toEqual([0, 0]);
    expect(mesh.castRayAll(alongX)).toHaveLength(20_000);
    const bvh = bvhOf(Array(20_000).fill([1, -1, -1, 2, 1, 1]));
    expect(bvh.traverse(alongX).every((id, at) => id === at)).toBe(true);
    expect(bvh.intersecting([2, 1, 1, 2, 1, 1])).toHaveLength(20_000);
  });

  it('is not misled by a far outlier, or by very slow and very fast rays', () => {
    const triangles = [...makeTriangles(200, 1), [1e9, 0, 0, 0, 1e9, 0, 0, 0, 1e9]];
    const mesh = meshOf(triangles.flat());
    for (const speed of single ? [1, 1e-25, 1e16, 1e-42] : [1, 1e-280, 1e149]) {
      for (const row of makeRays(15, 2)) {
        const ray = row.map((value, at) => (at < 3 ? value : value * speed));
        const hit = mesh.castRay(rayOf(ray));
        expect(hit && [hit.id, hit.timeOfImpact]).toEqual(scanHits(triangles, ray, precision)[0]);
      }
    }
  });

  it('tells inside from outside where its ray meets edges and vertices', () => {
    const cube = makeCube(4);
    const octahedron = [2, 2, 0, 2, 2, 4, 0, 2, 2, 2, 0, 2, 4, 2, 2, 2, 4, 2];
    const fans = [2, 3, 4, 5].flatMap((at) => [0, 1].map((pole) => [pole, at, 2 + ((at - 1) % 4)]));
    const solids = [
      [meshOf(cube.positions, cube.indices), (offsets) => Math.max(...offsets) <= 2],
      [meshOf(octahedron, fans), (offsets) => offsets[0] + offsets[1] + offsets[2] <= 2],
    ];
    const steps = [-1, 0, 0.5, 1, 2, 3, 4, 5];
    const points = steps.flatMap((x) => steps.flatMap((y) => steps.map((z) => [x, y, z])));
    for (const [mesh, holds] of solids) {
      expect(points.filter((point) => mesh.containsPoint(point))).toEqual(
        points.filter((point) => holds(point.map((value) => Math.abs(value - 2)))),
      );
    }
    const random = seededRandom(1);
    for (let i = 0; i < 50; i++)
      expect(solids[0][0].containsPoint([4, 4 * random(), 4 * random()])).toBe(true);
  });

  it('handles no items and one', () => {
    const mesh = meshOf([]);
    expect([mesh.castRay(alongX), mesh.closestPoint([0, 0, 0])]).toEqual([undefined, undefined]);
    expect([mesh.containsPoint([0, 0, 0]), mesh.intersectsSphere([0, 0, 0], Infinity)]).toEqual([
      false,
      false,
    ]);
    const empty = bvhOf([]);
    expect([empty.traverse(alongX), empty.intersecting([0, 0, 1, 1]), empty.flatten()]).toEqual([
      [],
      [],
      [],
    ]);
    expect(empty.castRay(alongX)).toBeUndefined();
    expect([...empty.traverseBatch([[0, 0, 1, 1]]).offsets]).toEqual([0, 0]);
    expect(bvhOf([[5, 5, 5, 6, 6, 6]]).traverse(new Ray([0, 0, 0], [-1, 0, 0]))).toEqual([]);
  });

  it('hits a flat box, and a box along its face', () => {
    const flat = bvhOf([[2, 2, 5, 4, 4, 5]]).castRay(new Ray([3, 3, 0], [0, 0, 1]));
    expect(flat).toMatchObject({ id: 0, timeOfImpact: 5, normal: [0, 0, -1] });
    const bvh = bvhOf([[0, 0, 0, 2, 2, 2]]);
    for (const zero of [0, -0]) {
      const ray = new Ray([-3, 0, 1], [1, zero, zero]);
      const ranges = [{ far: 2.9 }, { far: 3 }, { near: 5 }, { near: 5.1 }];
      expect(ranges.map((range) => bvh.traverse(ray, range))).toEqual([[], [0], [0], []]);
      expect(bvh.castRay(ray).timeOfImpact).toBe(3);
    }
  });

  it('stays shallow over boxes at ever greater distances', () => {
    for (const [base, count] of [[2, 50], single ? [1.5, 90] : [2, 490]]) {
      const bvh = bvhOf(
        Array.from({ length: count }, (_, i) => [base ** i, -1, -1, base ** i + 1, 1, 1]),
      );
      bvh.validate();
      expect(bvh.traverse(alongX)).toEqual([...Array(count).keys()]);
    }
  });
});

it('refuses a mesh whose indices have another name', () => {
  const positions = [0, 0, 0, 1, 0, 0, 0, 1, 0];
  for (const key of ['index', 'indexes', 'cells', 'faces']) {
    const create = () => new MeshBvh({ positions, [key]: [0, 1, 2] });
    expectError(create, TypeError, 'ERR_UNKNOWN_OPTION', new RegExp(key));
  }
  expect(new MeshBvh({ positions, normals: positions, indices: undefined }).size).toBe(1);
});
