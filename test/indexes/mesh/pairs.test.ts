import { Isometry, MeshBvh, Point, Rotation, Triangle } from 'orthant';
import { describe, expect, it } from 'vitest';
import { makeBall, makeCube } from '../../search/hierarchy/scenes.js';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { seededRandom } from '../../support/random.js';
import { placedTriangles, soupDistance, triangleDistance } from './plain-distance.js';

const poseFrom = (random, reach) =>
  new Isometry(
    [0, 0, 0].map(() => reach * (random() - 0.5)),
    Rotation.fromQuaternion([0, 0, 0, 0].map(() => random() - 0.5)),
  );

it('finds the distance that a scan does, with the same answer on every backend', () => {
  const random = seededRandom(1);
  const [one, other] = [makeBall(5, 1), makeBall(4, 2, [0.1, 0, 0], 0.6)];
  const meshes = backends.map((backend) =>
    [one, other].map((data) => new MeshBvh(data, { backend })),
  );
  let crossings = 0;
  for (let trial = 0; trial < 40; trial++) {
    const poses = { pose: poseFrom(random, 3), otherPose: poseFrom(random, 3) };
    const [ours, theirs] = [
      placedTriangles(one, poses.pose),
      placedTriangles(other, poses.otherPose),
    ];
    const expected = soupDistance(ours, theirs);
    const found = meshes[0][0].distanceToMesh(meshes[0][1], poses);
    crossings += +(expected === 0);
    expect(found.distance).toBeCloseTo(expected, 11);
    expect(Point.distance(found.point, found.otherPoint)).toBeCloseTo(expected, 11);
    expect(new Triangle(...ours[found.id]).distanceToPoint(found.point)).toBeLessThan(1e-9);
    expect(new Triangle(...theirs[found.otherId]).distanceToPoint(found.otherPoint)).toBeLessThan(
      1e-9,
    );
    for (const [a, b] of meshes) {
      const within = (maxDistance) => a.distanceToMesh(b, { ...poses, maxDistance });
      expect([within(undefined), within(found.distance)]).toEqual([found, found]);
      expect(a.intersectsMesh(b, poses)).toBe(expected === 0);
      if (expected > 0) expect(within(0.999 * expected)).toBeUndefined();
    }
  }
  expect(Math.min(crossings, 40 - crossings)).toBeGreaterThan(5);
});

describe.each(backends)('two meshes on %s', (backend) => {
  const meshOf = (positions, options?) => new MeshBvh({ positions }, { backend, ...options });

  it('are right for triangles on a lattice, which are often flat, parallel or touching', () => {
    const random = seededRandom(2);
    const triangle = () => [0, 0, 0].map(() => [0, 0, 0].map(() => Math.floor(3 * random())));
    for (let trial = 0; trial < 1500; trial++) {
      const [one, other] = [triangle(), triangle()];
      const expected = triangleDistance(one, other);
      const [a, b] = [meshOf(one), meshOf(other, { precision: 'float32' })];
      expect(a.distanceToMesh(b).distance).toBeCloseTo(expected, 12);
      expect(a.intersectsMesh(b)).toBe(expected < 1e-9);
    }
  });

  it.each([1e-100, 1e-6, 1, 1e100])(
    'tell touching from nearly touching at a size of %d',
    (size) => {
      const cube = new MeshBvh(makeCube(size), { backend });
      const beside = (gap) => ({ otherPose: new Isometry([size * (1 + gap), size / 3, 0]) });
      expect(cube.intersectsMesh(cube, beside(0))).toBe(true);
      expect(cube.intersectsMesh(cube, beside(1e-7))).toBe(false);
      expect(cube.distanceToMesh(cube, beside(0.5)).distance / size).toBeCloseTo(0.5, 12);
    },
  );

  it('compare surfaces, and find nothing in an empty mesh', () => {
    const [large, small] = [5, 1].map((side) => new MeshBvh(makeCube(side), { backend }));
    const otherPose = new Isometry([2, 2, 1]);
    expect(large.intersectsMesh(small, { otherPose })).toBe(false);
    expect(large.distanceToMesh(small, { otherPose }).distance).toBe(1);
    expect(large.distanceToMesh(meshOf([]))).toBeUndefined();
    expect(meshOf([]).intersectsMesh(large)).toBe(false);
  });

  it('refuse what is no mesh, pose or distance', () => {
    const cube = new MeshBvh(makeCube(1), { backend });
    const ask = (other, options?) => () => cube.distanceToMesh(other, options);
    expectError(ask(makeCube(1)), TypeError, 'ERR_INVALID_TYPE', /other/);
    expectError(ask(cube, { otherPose: [0, 0, 1] }), TypeError, 'ERR_INVALID_TYPE', /otherPose/);
    expectError(ask(cube, { pose: new Isometry([0, 1]) }), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(ask(cube, { maxDistance: -1 }), RangeError, 'ERR_OUT_OF_RANGE');
  });
});
