import {
  Aabb,
  Ball,
  Capsule,
  Capt,
  Cuboid,
  Cylinder,
  Isometry,
  MeshBvh,
  Obstacles,
  Triangle,
  VoxelTable,
} from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { expectError } from '../support/expectations.js';
import { boxMesh } from './plain.js';

const soupOf = ({ positions, indices }) =>
  Array.from({ length: indices.length / 3 }, (_, at) =>
    indices.slice(3 * at, 3 * at + 3).map((corner) => positions[corner]),
  );
const CUBE = soupOf(boxMesh([1, 1, 1]));

/** A sphere of rings, with the seam that rounding leaves at a full turn. */
function globe(rings) {
  const at = (ring, slice) => {
    const [down, around] = [(Math.PI * ring) / rings, (Math.PI * slice) / rings];
    return [Math.sin(down) * Math.cos(around), Math.sin(down) * Math.sin(around), Math.cos(down)];
  };
  return Array.from({ length: 2 * rings * rings }, (_, quad) => {
    const [i, j] = [quad % rings, Math.floor(quad / rings)];
    return [
      [at(i, j), at(i + 1, j), at(i + 1, j + 1)],
      [at(i, j), at(i + 1, j + 1), at(i, j + 1)],
    ];
  }).flat();
}

describe.each(backends)('obstacles on %s', (backend) => {
  const make = (...obstacles) => new Obstacles(obstacles, { backend });

  it.each([
    ['closed', CUBE, true],
    ['inside out', CUBE.map((corners) => corners.toReversed()), true],
    [
      'facing both ways',
      CUBE.map((corners, at) => (at % 3 ? corners : corners.toReversed())),
      true,
    ],
    ['of overlapping parts', [...CUBE, ...soupOf(boxMesh([1, 1, 1], [0.3, 0.2, 0.1]))], true],
    [
      'closed, beside a sheet',
      [
        ...CUBE,
        [
          [-9, -9, 3],
          [9, -9, 3],
          [0, 9, 3],
        ],
      ],
      true,
    ],
    ['with a seam', globe(8), true],
    [
      'with a small hole overhead',
      globe(12)
        .filter(([[, , z]]) => z < 1)
        .concat(globe(12).filter(([[, , z], [x]]) => z === 1 && x < 0)),
      true,
    ],
    [
      'an open tube, plugged by two boxes',
      [...CUBE.slice(0, 8), ...[-1, 1].flatMap((z) => soupOf(boxMesh([1.1, 1.1, 0.1], [0, 0, z])))],
      true,
    ],
    ['a deep bin', soupOf(boxMesh([0.4, 0.4, 1.2])).slice(0, 10), false],
    ['a sheet', CUBE.slice(10), false],
    ['a bin', CUBE.slice(0, 10), false],
    ['a hood', CUBE.toSpliced(8, 2), false],
  ])('know whether a mesh that is %s is solid', (_, triangles, isSolid) => {
    const world = make(new MeshBvh({ positions: triangles.flat() }));
    const centers = [
      [0, 0, 0],
      [0.1, -1e-17, -0.5],
      [0.1, 0.05, 0.2],
      [0, 0, -1.5],
      [0, 0, 2],
    ];
    const expected = [+isSolid, +isSolid, +isSolid, 0, 0];
    expect([...world.collidesBatch(centers, 0.1)]).toEqual(expected);
    expect(Array.from(world.clearanceBatch(centers, 0).distances, (gap) => +(gap < 0))).toEqual(
      expected,
    );
  });

  it('keep a mesh as it was, and see a refit when made anew', () => {
    const mesh = new MeshBvh(boxMesh([1, 1, 1]));
    const before = make(mesh, { shape: mesh, pose: new Isometry([0, 9, 0]) });
    mesh.refit(boxMesh([1, 1, 1], [5, 0, 0]).positions);
    const centers = [0, 0, 0, 0, 9, 0, 5, 0, 0];
    expect([...before.collidesBatch(centers, 0)]).toEqual([1, 1, 0]);
    expect([...make(mesh).collidesBatch(centers, 0)]).toEqual([0, 0, 1]);
  });

  it.each([
    [new Ball([0, 0, 0], 1)],
    [new Cuboid([1, 2, 3])],
    [new Aabb([-5, -5, -5], [1, 5, 5])],
    [new Capsule([0, 0, 0], [0, 0, 0], 1)],
    [new Cylinder([0, 0, 1], [0, 0, -1], 1)],
    [new Capt([[1, 0, 0]], { radiusRange: [0, 1] })],
    [new MeshBvh(boxMesh([1, 1, 1]))],
  ])('count touching, in case %#', (obstacle) => {
    const world = make(obstacle);
    expect([1, 1 - 1e-15, Infinity].map((radius) => world.collides([2, 0, 0], radius))).toEqual([
      true,
      false,
      true,
    ]);
    expect(world.clearanceBatch([2, 0, 0], 1, { maxDistance: 0 })).toEqual({
      distances: Float64Array.of(0),
      directions: Float64Array.of(1, 0, 0),
    });
    expect([world.collidesAny([9, 9, 9, 2, 0, 0], 1), world.collidesAny([], 1)]).toEqual([
      true,
      false,
    ]);
  });

  it('lead out of a shape from its very middle, and break ties among points', () => {
    const wayFrom = (obstacle) => [...make(obstacle).clearanceBatch([0, 0, 0], 0).directions];
    expect(wayFrom(new Cylinder([0, 0, -2], [0, 0, 2], 1))).toEqual([1, 0, 0]);
    expect(wayFrom(new Cuboid([3, 2, 1]))).toEqual([0, 0, 1]);
    expect(
      wayFrom(
        new VoxelTable([
          [1, 0, 0],
          [0, 1, 0],
          [-1, 0, 0],
        ]),
      ),
    ).toEqual([1, 0, 0]);
  });

  it('may be many, or none', () => {
    const row = make(...Array.from({ length: 100 }, (_, x) => new Ball([x, 0, 0], 0.1)));
    const centers = Array.from({ length: 202 }, (_, half) => [half / 2, 0, 0]);
    expect([...row.collidesBatch(centers, 0.1)]).toEqual(
      centers.map(([x]) => +(x % 1 === 0 && x < 100)),
    );
    const none = make(new VoxelTable([]), new MeshBvh({ positions: [] }), Aabb.empty(3));
    expect([none.size, none.collides([0, 0, 0], Infinity)]).toEqual([3, false]);
    expect([...none.clearanceBatch([0, 0, 0], 1).distances]).toEqual([Infinity]);
  });

  it('refuse bad input', () => {
    const ball = new Ball([0, 0, 0], 1);
    const triangle = new Triangle([0, 0, 0], [1, 0, 0], [0, 1, 0]);
    for (const bad of [triangle, { shape: triangle }, null, { shape: ball, pose: [0, 0, 0] }])
      expectError(() => make(ball, bad), TypeError, 'ERR_INVALID_TYPE', /obstacle 1/);
    expectError(() => make({ shape: ball, position: [1, 0, 0] }), TypeError, 'ERR_UNKNOWN_OPTION');
    expectError(() => make(new Ball([0, 0], 1)), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => make(Aabb.everything(3)), RangeError, 'ERR_NON_FINITE');
    const world = make(ball);
    for (const method of ['collides', 'collidesAny', 'collidesBatch', 'clearanceBatch']) {
      expectError(() => world[method]([0, NaN, 0], 1), RangeError, 'ERR_NON_FINITE');
      expectError(() => world[method]([0, 0], 1), RangeError, 'ERR_DIMENSION_MISMATCH');
      expectError(() => world[method]([0, 0, 0], -1), RangeError, 'ERR_OUT_OF_RANGE');
      expectError(() => world[method]([0, 0, 0], 1, { pose: 1 }), TypeError, 'ERR_UNKNOWN_OPTION');
    }
    expectError(
      () => world.collidesGroupsBatch([0, 0, 0], 1, 2),
      RangeError,
      'ERR_DIMENSION_MISMATCH',
    );
  });
});
