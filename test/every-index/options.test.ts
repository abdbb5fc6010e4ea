import * as orthant from 'orthant';
import { describe, expect, it } from 'vitest';
import { makeCube } from '../search/hierarchy/scenes.js';
import { backends } from '../support/backends.js';
import { ascending, expectError } from '../support/expectations.js';

const {
  Aabb,
  Ball,
  Bvh,
  Capsule,
  Cuboid,
  Isometry,
  MeshBvh,
  Ray,
  Rect,
  Rotation,
  Segment,
  Triangle,
} = orthant;
const point = [1, 1];
const box = [0, 0, 9, 9];
const ray = new Ray([0, 0], [1, 1]);
const points = [
  [0, 0],
  [1, 0],
  [2, 0],
  [3, 0],
];
const NEIGHBORS = {
  nearest: [point],
  kNearest: [point, 2],
  within: [point, 1],
  countWithin: [point, 1],
  bestWithin: [point, 1, 1],
  neighbors: [point],
  nearestBatch: [points],
  kNearestBatch: [points, 2],
  withinBatch: [points, 1],
};
const POINTS = { ...NEIGHBORS, range: [box], entries: [] };
const CLOUD = {
  neighborGraph: [1],
  pairsWithin: [1],
  clusters: [1],
  countWithinBatch: [points, 1],
};
const BOXES = {
  ...NEIGHBORS,
  intersecting: [box],
  intersects: [box],
  containedIn: [box],
  containing: [point],
  crossedBy: [ray],
  intersectingBatch: [[box]],
  join: [new orthant.RTree([box])],
  entries: [],
};
const SPHERES = {
  collides: [point, 1],
  collidesAny: [points, 1],
  collidesBatch: [points, 1],
  collidesGroupsBatch: [points, 1, 2],
};
const TREES = { aabb: [], toBinaryNodes: [] };
const SOLID = {
  aabb: [],
  containsPoint: [point],
  distanceToPoint: [point],
  squaredDistanceToPoint: [point],
  signedDistanceToPoint: [point],
  intersectsRay: [ray],
};
const SHAPE = {
  ...SOLID,
  boundingSphere: [],
  projectPoint: [point],
  squaredDistanceIfWithin: [point, 1],
  castRay: [ray],
  supportPoint: [point],
  massProperties: [1],
};
const cube = makeCube(2);
const down = new Ray([1, 1, 9], [0, 0, -1]);
const rays = [1, 1, 9, 0, 0, -1];
const POINT_INDEXES = ['KdTree', 'MutableKdTree', 'GeoIndex', 'MutableGeoIndex'];

/** Each class, with good arguments for its queries. */
const SUBJECTS = [
  ...POINT_INDEXES.map((name) => [new orthant[name](points), POINTS]),
  [new orthant.KdTree(points), CLOUD],
  [new orthant.KdTree(cube.positions, { dimensions: 3 }), { normals: [] }],
  [new orthant.GeoIndex(points), CLOUD],
  [new orthant.BallTree(points), NEIGHBORS],
  [new orthant.VpTree(points), NEIGHBORS],
  [new orthant.RTree([box]), BOXES],
  [new orthant.ShapeTree([new Ball(point, 1)]), BOXES],
  [new orthant.PolygonIndex([]), { containing: [point], locateBatch: [points] }],
  [
    new orthant.FeatureIndex(),
    {
      ...Object.fromEntries(Object.entries(NEIGHBORS).filter(([name]) => name !== 'bestWithin')),
      containing: [point],
      containingBatch: [points],
      intersecting: [box],
      intersectingBatch: [[]],
      join: [new orthant.FeatureIndex()],
      overlapAreas: [new orthant.FeatureIndex(), []],
      snapCandidates: [point, 1],
      snapCandidatesBatch: [points, 1],
    },
  ],
  [new orthant.Capt(points, { radiusRange: [0, 1] }), SPHERES],
  [new orthant.VoxelTable(points), SPHERES],
  [
    new Bvh([box]),
    {
      ...TREES,
      traverse: [ray],
      traverseIterator: [ray],
      intersecting: [box],
      castRay: [ray],
      traverseBatch: [[box]],
      intersectingBatch: [[box]],
      update: [[0], [box]],
    },
  ],
  [
    new MeshBvh(cube),
    {
      ...TREES,
      castRay: [down],
      castRayAll: [down],
      occluded: [down],
      castRayBatch: [rays],
      occludedBatch: [rays],
      closestPoint: [[1, 1, 1]],
      closestPointBatch: [rays],
      intersectsSphere: [[1, 1, 1], 1],
      intersectsMesh: [new MeshBvh(cube)],
      distanceToMesh: [new MeshBvh(cube)],
      containsPoint: [[1, 1, 1]],
      containsPointBatch: [rays],
      signedDistance: [[1, 1, 1]],
      signedDistanceBatch: [rays],
      refit: [cube.positions],
    },
  ],
  [Aabb.fromArray(box), { ...SOLID, clamp: [point], clipRay: [ray] }],
  [Rect.from(box), { aabb: [], intersectsRay: [ray] }],
  ...[
    new Ball(point, 1),
    new Capsule([0, 0], point, 1),
    new orthant.Cylinder([0, 0], point, 1),
    new Cuboid(point),
    new Segment([0, 0], point),
    new Triangle([0, 0], [0, 1], point),
  ].map((shape) => [shape, SHAPE]),
];

it.each(SUBJECTS.map(([subject, calls]) => [subject.constructor.name, subject, calls]))(
  'every query of %s refuses an option that it does not know',
  async (_, subject, calls) => {
    for (const [method, args] of Object.entries(calls)) {
      subject[method](...args);
      expectError(
        () => subject[method](...args, { surprise: 1 }),
        TypeError,
        'ERR_UNKNOWN_OPTION',
        /surprise/,
      );
      if (method.endsWith('Batch'))
        await expect(subject[`${method}Async`](...args, { surprise: 1 })).rejects.toThrow(
          'surprise',
        );
    }
  },
);

it('methods can be the callbacks of arrays and sets', () => {
  const [tree, boxes, mesh] = [
    new orthant.KdTree(points),
    new orthant.RTree([box]),
    new MeshBvh(cube),
  ];
  expect([box].map(tree.range, tree).map(ascending)).toEqual([[0, 1, 2, 3]]);
  expect([box, [20, 20, 21, 21]].filter(boxes.intersects, boxes)).toEqual([box]);
  expect(
    [
      [1, 1, 1],
      [1, 1, 3],
    ].map(mesh.containsPoint, mesh),
  ).toEqual([true, false]);
  expect(() => new Set([Aabb.fromArray(box)]).forEach(boxes.intersecting, boxes)).not.toThrow();
});

describe.each(backends)('options on %s', (backend) => {
  it.each(POINT_INDEXES)('every query of %s honours a filter, and gives it the value', (name) => {
    const index = new orthant[name](points, { backend, values: [...'abab'] });
    const options = { filter: (id, value) => value === 'b' && id > 0 };
    const idsOf = (found) => Array.from(found, ({ id }) => id);
    const origin = [0, 0];
    expect(index.nearest(origin, options).id).toBe(1);
    expect(idsOf(index.kNearest(origin, 3, options))).toEqual([1, 3]);
    expect(idsOf(index.neighbors(origin, options))).toEqual([1, 3]);
    expect(idsOf(index.within(origin, Infinity, options))).toEqual([1, 3]);
    expect(idsOf(index.bestWithin([3, 0], Infinity, 1, options))).toEqual([1]);
    expect(index.countWithin(origin, Infinity, options)).toBe(2);
    expect(ascending(index.range(box, options))).toEqual([1, 3]);

    const maxDistance = index.kNearest(origin, 2)[1].distance;
    expect(index.countWithin(origin, Infinity, { maxDistance })).toBe(2);
    expect(index.countWithin(origin, Infinity, { ...options, maxDistance })).toBe(1);
    expect(idsOf(index.bestWithin(origin, Infinity, 9, { maxDistance }))).toEqual([0, 1]);
  });

  it('a mesh and a Bvh honour a pose', () => {
    const mesh = new MeshBvh(cube, { backend });
    const pose = Isometry.fromTranslation([10, 0, 0]);
    expect(
      [
        [1, 1, 1],
        [11, 1, 1],
      ].map((at) => mesh.containsPoint(at, { pose })),
    ).toEqual([false, true]);
    expect(mesh.aabb({ pose }).toArray()).toEqual([10, 0, 0, 12, 2, 2]);

    const turned = { pose: new Isometry([1, 2, 3], Rotation.fromAxisAngle([1, 2, 3], 1)) };
    const corners = [
      [0, 0, 0],
      [4, 0, 1],
      [0, 3, 2],
    ];
    const expected = new Triangle(...corners).aabb(turned);
    expect(new MeshBvh({ positions: corners }, { backend }).aabb(turned)).toEqual(expected);
    const item = new Aabb([0, 0, 0], [1, 2, 3]);
    expect(new Bvh([item, Aabb.empty(3)], { backend }).aabb(turned)).toEqual(
      item.transformBy(turned.pose),
    );
  });
});
