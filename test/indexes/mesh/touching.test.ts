// Small whole numbers make coplanar, collinear and touching cases common.
import { Aabb, Ball, Bvh, Capsule, Cuboid, MeshBvh, Ray, Segment, Triangle } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { cross, crossingTime, dot, isOnTriangle, minus } from '../../support/exact.js';
import { ascending, expectError } from '../../support/expectations.js';
import { seededRandom } from '../../support/random.js';

function dice(seed) {
  const random = seededRandom(seed);
  const roll = (sides) => Math.floor(random() * sides);
  const point = (sides, dimensions = 3) => Array.from({ length: dimensions }, () => roll(sides));
  return { roll, point };
}
const blend = (corners, weights) =>
  corners[0].map((_, axis) =>
    corners.reduce((sum, corner, at) => sum + weights[at] * corner[axis], 0),
  );

/** Triangles, a third without area, each with a ray in its plane or aimed at it, rounded or not. */
function encounters(count, seed) {
  const { roll, point } = dice(seed);
  return Array.from({ length: count }, (_, at) => {
    const corners = [point(10), point(10), point(10)];
    if (at % 3 === 0) corners[2] = blend(corners, [2, -1, 0]);
    const inPlane = () => {
      const [u, v] = [roll(9) / 4 - 0.5, roll(9) / 4 - 0.5];
      return blend(corners, [1 - u - v, u, v]);
    };
    const origin = [inPlane(), point(10), point(100).map((value) => value / 10)][roll(3)];
    const direction = minus(inPlane(), origin);
    return {
      corners,
      ray:
        roll(2) && direction.some(Boolean)
          ? Ray.normalized(origin, direction)
          : new Ray(origin, direction),
    };
  });
}

const ENCOUNTERS = [
  {
    corners: [
      [4, 5, 9],
      [7, 0, 7],
      [7, 1, 8],
    ],
    ray: Ray.normalized([4, 3, 7], [-3, 0, -3]),
  },
  {
    corners: [
      [2, 4, 6],
      [-7, 4, -3],
      [-1, 4, 3],
    ],
    ray: new Ray([2.9, 8.4, 0.3], [-6.9, -4.4, -0.3]),
  },
  ...encounters(2500, 1),
].filter(({ ray }) => ray.direction.some(Boolean));

function wrongHits(cast, round = Number, tolerance = 1e-9) {
  return ENCOUNTERS.filter(({ corners, ray }) => {
    const exact = crossingTime(corners, {
      origin: ray.origin.map(round),
      direction: ray.direction.map(round),
    });
    const time = cast(corners, ray)?.timeOfImpact;
    return exact >= 0 ? !(Math.abs(time - exact) <= tolerance * exact) : time !== undefined;
  });
}

it('a Triangle is hit just when exact arithmetic says so', () => {
  // A solid that holds the origin is hit at once, even by a ray in its plane.
  const cast = (corners, ray) => new Triangle(...corners).castRay(ray, { solid: false });
  expect(wrongHits(cast)).toEqual([]);
});

it('a Triangle contains just the points that are on it', () => {
  const wrong = ENCOUNTERS.filter(
    ({ corners, ray }) =>
      new Triangle(...corners).containsPoint(ray.origin) !== isOnTriangle(corners, ray.origin),
  );
  expect(wrong).toEqual([]);
});

it.each([2, 3])('a hit lies on its shape, and within its box, in %d-D', (dimensions) => {
  const { roll, point } = dice(dimensions);
  const at = () => point(4, dimensions);
  const wrong = [];
  for (let round = 0; round < 1500; round++) {
    const shapes = [
      new Segment(at(), at()),
      new Triangle(at(), at(), at()),
      new Ball(at(), roll(3)),
      new Capsule(at(), at(), roll(3)),
      new Cuboid(at()),
    ];
    const [origin, direction] = [at(), minus(at(), at())];
    if (!direction.some(Boolean)) continue;
    const ray = Ray.normalized(origin, direction);
    for (const shape of shapes) {
      const hit = shape.castRay(ray, { solid: false });
      if (hit && Math.abs(shape.signedDistanceToPoint(ray.pointAt(hit.timeOfImpact))) > 1e-7)
        wrong.push(`${shape} ${ray}`);
      if (shape.containsPoint(origin) && !shape.aabb().containsPoint(origin))
        wrong.push(`${shape} ${origin}`);
    }
  }
  expect(wrong).toEqual([]);
});

describe.each(
  backends.flatMap((backend) => ['float32', 'float64'].map((precision) => [backend, precision])),
)('MeshBvh on %s in %s', (backend, precision) => {
  const meshOf = (positions, indices?) =>
    new MeshBvh({ positions, indices }, { backend, precision });
  const single = precision === 'float32';

  it('is hit just when exact arithmetic says so', () => {
    const cast = (corners, ray) => meshOf(corners).castRay(ray);
    expect(single ? wrongHits(cast, Math.fround, 2e-7) : wrongHits(cast)).toEqual([]);
  });

  it('contains just the points on or in a tetrahedron', () => {
    const { roll, point } = dice(3);
    const faces = [
      [0, 1, 2],
      [0, 1, 3],
      [0, 2, 3],
      [1, 2, 3],
    ];
    const solids = [
      [
        [1, 8, 3],
        [7, 3, 6],
        [11, 0, 1],
        [2, 8, 0],
      ],
      ...Array.from({ length: 150 }, () => [0, 1, 2, 3].map(() => point(12))),
    ];
    for (const corners of solids) {
      const height = ([a, b, c], at) =>
        dot(
          cross(minus(corners[b], corners[a]), minus(corners[c], corners[a])),
          minus(at, corners[a]),
        );
      if (height(faces[0], corners[3]) === 0) continue;
      const depths = (at) =>
        faces.map((face, i) => height(face, at) * height(face, corners[3 - i]));
      const near = Array.from({ length: 40 }, () => {
        const weights = [roll(6) - 1, roll(4), roll(3)].map((weight) => weight / 8);
        return blend(corners, [...weights, 1 - weights[0] - weights[1] - weights[2]]);
      });
      const points = [...corners, ...near, point(12), point(12)];
      const mesh = meshOf(corners, faces);
      expect(points.filter(mesh.containsPoint, mesh)).toEqual(
        points.filter((at) => Math.min(...depths(at)) >= 0),
      );
      expect(points.filter((at) => mesh.intersectsSphere(at, 0))).toEqual(
        points.filter((at) => Math.min(...depths(at)) === 0),
      );
    }
  });

  it.each([0, 1, 2])(
    'is not misled by the seam of a sphere that was turned about axis %d',
    (axis) => {
      const [rings, sectors] = [12, 24];
      const [cosine, sine] = [Math.cos(Math.PI), Math.sin(Math.PI)];
      const vertex = (ring, sector) => {
        const [polar, azimuth] = [(Math.PI * ring) / rings, (2 * Math.PI * sector) / sectors];
        const at = [
          Math.sin(polar) * Math.cos(azimuth),
          Math.sin(polar) * Math.sin(azimuth),
          Math.cos(polar),
        ];
        const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
        [at[u], at[v]] = [cosine * at[u] - sine * at[v], sine * at[u] + cosine * at[v]];
        return at;
      };
      const positions = [];
      for (let ring = 0; ring < rings; ring++) {
        for (let sector = 0; sector < sectors; sector++)
          positions.push(
            ...[0, 1, 3, 0, 3, 2].map((bits) => vertex(ring + (bits & 1), sector + (bits >> 1))),
          );
      }
      const mesh = meshOf(positions);
      const steps = [-100, -0.99, -0.5, 0, 0.1, 0.5, 0.99];
      const points = steps
        .flatMap((x) => steps.flatMap((y) => steps.map((z) => [x, y, z])))
        .filter((at) => Math.abs(Math.hypot(...at) - 1) > 0.03);
      expect(points.filter(mesh.containsPoint, mesh)).toEqual(
        points.filter((at) => Math.hypot(...at) < 1),
      );
    },
  );

  it('is accepted by a Bvh when it is empty, and never found', () => {
    const balls = Array.from({ length: 200 }, (_, id) => new Ball([3 * id - 3, 0, 0], 1));
    const items = balls.map((ball, id) =>
      id % 3 === 1 || id > 150 ? [meshOf([]), Aabb.empty(3)][id % 2] : ball,
    );
    const bvh = new Bvh(items, { backend, precision });
    const ray = new Ray([-9, 0, 0], [1, 0, 0]);
    const check = (tree) => {
      const present = [...items.keys()].filter((id) => items[id] instanceof Ball);
      tree.validate();
      expect(tree.traverse(ray)).toEqual(present);
      expect(ascending(tree.intersecting(Aabb.everything(3)))).toEqual(present);
      expect(tree.castRay(ray).id).toBe(present[0]);
      expect(tree.flatten()).toHaveLength(2 * items.length - 1);
    };
    check(bvh);
    for (const id of [0, 1, 160, 2, 3, 4, 199, 1]) {
      bvh.update([id], [(items[id] = items[id] instanceof Ball ? meshOf([]) : balls[id])]);
      check(bvh);
    }
    check(Bvh.fromBytes(bvh.toBytes(), { backend, shapes: items }));
    expect(new Bvh([meshOf([])], { backend }).aabb().isEmpty).toBe(true);
  });
});

it('names what is wrong with faces and flat data', () => {
  const positions = [0, 0, 0, 1, 0, 0, 0, 1, 0];
  expectError(
    () => new MeshBvh({ positions, indices: [[0, 1, 2, 0]] }),
    TypeError,
    'ERR_INVALID_TYPE',
    /row 0 has 4 vertices/,
  );
  for (const first of [null, undefined]) {
    const message = new RegExp(`coordinate of \\w+ row 0 must be a number, got ${first}`);
    expectError(
      () => new MeshBvh({ positions: positions.with(0, first) }),
      TypeError,
      'ERR_INVALID_TYPE',
      message,
    );
    expectError(
      () => new Bvh([first, 0, 1, 1], { dimensions: 2 }),
      TypeError,
      'ERR_INVALID_TYPE',
      message,
    );
    expectError(
      () => new Bvh([first, [0, 0, 1, 1]]),
      TypeError,
      'ERR_INVALID_TYPE',
      /row 0 must be an array/,
    );
  }
});
