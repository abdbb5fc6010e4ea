import {
  Ball,
  Capsule,
  Cuboid,
  Cylinder,
  FeatureId,
  Isometry,
  Point,
  Ray,
  Segment,
  Triangle,
} from 'orthant';
import { describe, expect, it } from 'vitest';
import { expectError } from '../support/expectations.js';
import { expectNear, forSamples } from './support.js';

const { vertex, edge, face, unknown } = FeatureId;
const hit = (timeOfImpact, normal, feature) => ({ timeOfImpact, normal, feature });
const hollow = { solid: false };
const alongX = (...origin) => new Ray(origin, Point.origin(origin.length).with(0, 1));

describe('Cuboid', () => {
  const cube = new Cuboid([1, 1, 1]);

  it('is hit from outside and inside', () => {
    expect(cube.castRay(alongX(-5, 0, 0))).toEqual(hit(4, [-1, 0, 0], face(3)));
    expect(cube.castRay(alongX(-1, 0, 0))).toEqual(hit(0, [-1, 0, 0], face(3)));
    expect(cube.castRay(alongX(0, 0, 0))).toEqual(hit(0, [0, 0, 0], unknown));
    expect(cube.castRay(alongX(0, 0, 0), hollow)).toEqual(hit(1, [-1, 0, 0], face(0)));
    expect(cube.castRay(alongX(2, 0, 0))).toBeUndefined();
  });

  it('is hit between near and far, in units of the direction', () => {
    const time = (options, step = 1) =>
      cube.castRay(new Ray([-5, 1, 0], [step, -0, 0]), options)?.timeOfImpact;
    const windows = [{ far: 4 }, { far: 3.9 }, { near: 5 }, { near: 5, solid: false }, { near: 7 }];
    expect(windows.map((options) => time(options))).toEqual([4, undefined, 5, 6, undefined]);
    expect([2, 2 ** 1000, 2 ** -1000, 0].map((step) => time({}, step))).toEqual([
      2,
      2 ** -998,
      2 ** 1002,
      undefined,
    ]);
    expect(cube.intersectsRay(new Ray([0, 0, 0], [0, 0, 0]))).toBe(true);
    expect(time({ pose: Isometry.fromTranslation([1, 0, 0]) })).toBe(5);
  });

  it.each([
    [[3, 0, 0], [1, 0, 0], face(0)],
    [[0, 3, -3], [0, 1, -1], edge(6)],
    [[3, -3, 3], [1, -1, 1], vertex(5)],
    [[0, -0.5, 0], [0, -1, 0], face(4)],
  ])('projects %j to its boundary', (query, point, feature) => {
    expect(cube.projectPoint(query, hollow)).toMatchObject({ point, feature, location: point });
  });
});

describe('Ball and Capsule', () => {
  const disc = new Ball([1, 0], 1);

  it('measure distances to the true shape', () => {
    expect([-1, -2, 1].map((x) => disc.squaredDistanceToPoint([x, 0]))).toEqual([1, 4, 0]);
    expect([4, 3.9].map((most) => disc.squaredDistanceIfWithin([-2, 0], most))).toEqual([
      4,
      undefined,
    ]);
    expect([1, 2, 2.1].map((x) => disc.containsPoint([x, 0]))).toEqual([true, true, false]);
    expect(disc.signedDistanceToPoint([1, 0])).toBe(-1);
    expect(disc.projectPoint([5, 0], { maxDistance: 3 }).point).toEqual([2, 0]);
    expect(disc.projectPoint([5, 0], { maxDistance: 2.9 })).toBeUndefined();
  });

  it('are never nearer than their boxes', () => {
    expect(disc.containsPoint([-1e-20, 0])).toBe(false);
    expect(disc.squaredDistanceToPoint([-1e-20, 0])).toBe(1e-20 * 1e-20);
  });

  it('are hit from far away, and at a tangent', () => {
    expect(disc.castRay(alongX(-1e9, 0))).toEqual(hit(1e9, [-1, 0], face(0)));
    expect(disc.castRay(alongX(-1e9, 1.001))).toBeUndefined();
    expect(disc.castRay(alongX(-3, 1))).toEqual(hit(4, [0, 1], face(0)));
    expect(new Ball([1, 0], 0).castRay(alongX(0, 0))).toEqual(hit(1, [-1, 0], face(0)));
  });

  it.each([0, 1e-20])('are hit through the core of a capsule of radius %d', (radius) =>
    forSamples(2, (some) => {
      const [capsule, origin] = [new Capsule(some.point(), some.point(), radius), some.point(9)];
      const ray = new Ray(origin, Point.subtract(capsule.segment.pointAt(0.3), origin));
      const expected = capsule.segment.castRay(ray);
      const found = capsule.castRay(ray);
      expectNear([found.timeOfImpact, ...found.normal], [1, ...expected.normal], 1e-6);
      expect(found.feature).toEqual(face(0));
    }),
  );

  it('handle queries on the axis of a capsule', () => {
    const capsule = new Capsule([0, 0, 0], [4, 0, 0], 1);
    expect(capsule.castRay(alongX(-3, 0, 0))).toEqual(hit(2, [-1, 0, 0], face(0)));
    expect(capsule.castRay(alongX(2, 0, 0), hollow).timeOfImpact).toBe(3);
    expect(capsule.projectPoint([1, 0, 0], hollow)).toMatchObject({
      point: [1, 1, 0],
      location: [0.75, 0.25],
    });
    forSamples(3, (some) => {
      const slanted = some.shape(Capsule);
      const { point } = slanted.projectPoint(slanted.segment.pointAt(some.random()), hollow);
      expectNear(slanted.signedDistanceToPoint(point), 0);
    });
    expect(new Capsule([0], [4], 1).signedDistanceToPoint([1])).toBe(-2);
    expect(new Capsule([1, 0], [1, 0], 1).massProperties()).toEqual(disc.massProperties());
  });
});

describe('Cylinder', () => {
  const can = new Cylinder([0, 0, 0], [4, 0, 0], 1);

  it.each([
    [[1, 3, 0], [1, 1, 0], face(0), 2],
    [[-2, 0.5, 0], [0, 0.5, 0], face(1), 2],
    [[7, 0, 5], [4, 0, 1], edge(1), 5],
    [[3.75, 0.5, 0], [4, 0.5, 0], face(2), -0.25],
    [[2, 0, 0], [2, 1, 0], face(0), -1],
  ])('projects %j to its boundary', (query, point, feature, signed) => {
    const location = [1 - point[0] / 4, point[0] / 4];
    expect(can.projectPoint(query, hollow)).toMatchObject({ point, feature, location });
    expect(can.signedDistanceToPoint(query)).toBe(signed);
  });

  it('is hit along its axis, along its side and across its ends', () => {
    expect(can.castRay(alongX(-3, 1, 0))).toEqual(hit(3, [-1, 0, 0], face(1)));
    expect(can.castRay(alongX(1, 0, 0), hollow)).toEqual(hit(3, [-1, 0, 0], face(2)));
    expect(can.castRay(alongX(-3, 1.001, 0))).toBeUndefined();
    expect(can.castRay(new Ray([4, 3, 0], [0, -1, 0]))).toEqual(hit(2, [0, 1, 0], face(0)));
    expect(can.castRay(new Ray([4.001, 3, 0], [0, -1, 0]))).toBeUndefined();
    const wire = new Cylinder([3, -1, -1], [3, 2, 2], 0);
    expect(wire.castRay(alongX(0, 0, 0)).timeOfImpact).toBe(3);
  });

  it('has the textbook inertia', () => {
    const { mass, inertia } = can.massProperties(1 / Math.PI);
    expectNear([mass, ...inertia], [4, 2, 0, 0, 0, 19 / 3, 0, 0, 0, 19 / 3]);
  });

  it('needs an axis, and room around it', () => {
    expectError(() => new Cylinder([1, 2], [1, 2], 1), RangeError, 'ERR_OUT_OF_RANGE', /a to b/);
    expectError(() => new Cylinder([1], [2], 1), RangeError, 'ERR_DIMENSION_MISMATCH');
  });
});

describe('Segment', () => {
  const segment = new Segment([0, 0], [4, 0]);
  const dot = new Segment([6, 3], [6, 3]);

  it('has a direction and normals, unless it is degenerate', () => {
    expect([segment.length, segment.direction, segment.normal]).toEqual([4, [1, 0], [0, -1]]);
    expect(segment.reversed().scaledDirection).toEqual([-4, 0]);
    expect(segment.scaled([2, 5]).b).toEqual([8, 0]);
    expect([segment.pointAt(0.25), segment.pointAt([0.25, 0.75])].flat()).toEqual([1, 0, 3, 0]);
    const normals = [vertex(0), vertex(1), face(0), face(1)].map((id) => segment.featureNormal(id));
    expect(normals.flat()).toEqual([-1, 0, 1, 0, 0, -1, 0, 1]);
    expect(new Segment([0, 0, 0], [0, 0, 2]).featureNormal(edge(0))).toEqual([1, 0, 0]);
    const missing = [dot.direction, dot.normal, dot.featureNormal(face(0))];
    expect([...missing, segment.featureNormal(unknown)]).toEqual(Array(4).fill(undefined));
  });

  it('is hit across, end on, and as a point', () => {
    expect(segment.castRay(new Ray([1, 2], [0, -1]))).toEqual(hit(2, [0, 1], face(1)));
    expect(segment.castRay(new Ray([1, -2], [0, 1]))).toEqual(hit(2, [0, -1], face(0)));
    expect(segment.castRay(alongX(-2, 0))).toEqual(hit(2, [-1, 0], vertex(0)));
    expect(segment.castRay(alongX(-2, 1))).toBeUndefined();
    expect(dot.castRay(alongX(0, 0))).toBeUndefined();
    expect(dot.castRay(alongX(0, 3)).timeOfImpact).toBe(6);
    const post = new Segment([3, 0, -1], [3, 0, 2]);
    expect(post.castRay(alongX(0, 0, 0))).toEqual(hit(3, [-1, 0, 0], edge(0)));
    expect(post.castRay(alongX(0, 1e-9, 0))).toBeUndefined();
  });

  it('holds the points that are exactly on it', () => {
    const diagonal = new Segment([0, 0, 0], [49, 49, 49]);
    for (let i = 0; i <= 50; i++) expect(diagonal.containsPoint([i, i, i])).toBe(i < 50);
    expect(segment.projectPoint([1, 3])).toMatchObject({
      feature: face(1),
      location: [0.75, 0.25],
    });
  });

  it('is split by a plane or an axis', () => {
    const [left, right] = [new Segment([0, 0], [1, 0]), new Segment([1, 0], [4, 0])];
    const cut = { kind: 'both', crossing: [1, 0], fraction: 0.25 };
    expect(segment.splitByAxis(0, 1)).toEqual({ ...cut, negative: left, positive: right });
    expect(segment.splitByPlane([-2, 0], -2)).toEqual({ ...cut, negative: right, positive: left });
    const kinds = [-1, 0.1, 0.2, 3.95].map((x) => segment.splitByPlane([8, 0], 8 * x, 0.1).kind);
    expect(kinds).toEqual(['positive', 'positive', 'both', 'negative']);
    expect(segment.splitByAxis(1, 0).kind).toBe('negative');
    expect(new Segment([0], [49]).splitByAxis(0, 1).crossing).toEqual([1]);
  });

  it.each([2 ** 1023, 2 ** -1074])('is split by a plane whose normal has length %d', (length) => {
    expect(new Segment([-0.25, 0], [3.75, 0]).splitByPlane([length, 0], 0).fraction).toBe(1 / 16);
  });
});

describe('Triangle', () => {
  const flat = new Triangle([0, 0, 0], [4, 0, 0], [0, 4, 0]);

  it.each([
    [[1, 1, 3], face(0), [0.5, 0.25, 0.25]],
    [[1, 1, -3], face(1), [0.5, 0.25, 0.25]],
    [[3, 3, 1e9], edge(1), [0, 0.5, 0.5]],
    [[-1, 1, 0], edge(2), [0.75, 0, 0.25]],
    [[9, -1, 0], vertex(1), [0, 1, 0]],
  ])('projects %j', (query, feature, location) => {
    const point = flat.pointAt(location);
    expect(flat.projectPoint(query)).toMatchObject({ point, feature, location });
  });

  it('is two-sided', () => {
    expect([flat.area, flat.normal]).toEqual([8, [0, 0, 1]]);
    expect(flat.castRay(new Ray([1, 1, 2], [0, 0, -1]))).toEqual(hit(2, [0, 0, 1], face(0)));
    expect(flat.castRay(new Ray([1, 1, -2], [0, 0, 1]))).toEqual(hit(2, [0, 0, -1], face(1)));
    expect(flat.castRay(alongX(-1, 1, 0))).toBeUndefined();
    expect(new Triangle([3, 0, 0], [0, 3, 0], [0, 0, 3]).containsPoint([1, 1, 1])).toBe(true);
  });

  it('is harmless when degenerate', () => {
    const needle = new Triangle([0, 0, 0], [4, 4, 0], [4, 4, 0]);
    expect([needle.distanceToPoint([4, 0, 0]), needle.area]).toEqual([Math.sqrt(8), 0]);
    expect(needle.castRay(new Ray([2, 2, 1], [0, 0, -1]))).toBeUndefined();
    forSamples(3, (some) => {
      const [line, query] = [some.shape(Segment), some.point()];
      for (const third of [line.a, line.b, line.pointAt(some.random())]) {
        const thin = new Triangle(line.a, line.b, third);
        expectNear([thin.distanceToPoint(query), thin.area], [line.distanceToPoint(query), 0]);
      }
    });
    const speck = new Triangle([1, 1], [1, 1], [1, 1]);
    expect(speck.boundingSphere()).toEqual({ center: [1, 1], radius: 0 });
    expect([speck.containsPoint([1, 1]), speck.distanceToPoint([4, 5])]).toEqual([true, 5]);
  });

  it('lets no ray through a shared edge or vertex', () => {
    const [a, b, c, d] = [
      [0.1, 0.1, 0],
      [3, 0.2, 0],
      [2.9, 2.9, 0],
      [0.3, 3, 0],
    ];
    const ray = new Ray([0.4, 0.4, 2], [0.7, 0.7, -2]);
    const first = new Triangle(b, c, a).castRay(ray) ?? new Triangle(d, a, c).castRay(ray);
    expectNear(ray.pointAt(first.timeOfImpact), [1.1, 1.1, 0]);
    forSamples(3, (some) => {
      const pose = some.pose();
      const [hub, ...rim] = [[1.3, 1.7, 0], a, b, c, d].map((p) => pose.transformPoint(p));
      const fan = rim.map((p, at) => new Triangle(hub, p, rim[(at + 1) % 4]));
      const origin = some.point(9);
      for (const target of [hub, ...rim.map((p) => Point.lerp(hub, p, 0.9 * some.random()))]) {
        const aimed = new Ray(origin, Point.subtract(target, origin));
        expect(fan.some((triangle) => triangle.intersectsRay(aimed))).toBe(true);
      }
    });
  });

  it('is right at huge and tiny scales', () => {
    for (const unit of [2 ** 490, 2 ** -490]) {
      const scaled = new Triangle([0, 0, 0], [4 * unit, 0, 0], [0, 4 * unit, 0]);
      const above = [unit, unit, 3 * unit];
      expect(scaled.distanceToPoint(above)).toBe(3 * unit);
      expect(scaled.castRay(new Ray(above, [0, 0, -unit]))).toEqual(hit(3, [0, 0, 1], face(0)));
    }
  });
});

it('gives the textbook mass properties', () => {
  const diagonal = (x, y, z) => [x, 0, 0, 0, y, 0, 0, 0, z];
  const brick = new Cuboid([1, 2, 3]).massProperties(2);
  expectNear([brick.mass, ...brick.inertia], [96, ...diagonal(416, 320, 160)]);
  const ball = new Ball([0, 0, 0], 3).massProperties(1 / Math.PI);
  expectNear([ball.mass, ball.inertia[0]], [36, 0.4 * 36 * 9]);
  expectNear(new Ball([0, 0], 2).massProperties().polarMoment, 8 * Math.PI);
  const rod = new Segment([0, 0, 0], [6, 0, 0]).massProperties();
  expectNear([rod.mass, ...rod.centerOfMass, ...rod.inertia], [6, 3, 0, 0, ...diagonal(0, 18, 18)]);
  const plate = new Triangle([0, 0], [6, 0], [0, 6]).massProperties();
  expectNear([plate.mass, ...plate.centerOfMass, ...plate.inertia], [18, 2, 2, 36, 18, 18, 36]);
  const pill = new Capsule([0, 0, -1], [0, 0, 1], 1).massProperties(1 / Math.PI);
  const across = 2 * (1 / 4 + 4 / 12) + (4 / 3) * (2 / 5 + 1 + 6 / 8);
  expectNear([pill.mass, ...pill.inertia], [10 / 3, ...diagonal(across, across, 1 + 8 / 15)]);
});

it('refuses bad shapes and queries', () => {
  const ball = new Ball([0, 0], 1);
  expectError(() => new Ball([0], -1), RangeError, 'ERR_OUT_OF_RANGE');
  expectError(() => new Cuboid([1, NaN]), RangeError, 'ERR_NON_FINITE');
  expectError(() => new Segment([0], [1.2e308]), RangeError, 'ERR_OUT_OF_RANGE', /1e\+150/);
  expectError(() => ball.distanceToPoint([0, 0, 0]), RangeError, 'ERR_DIMENSION_MISMATCH');
  expectError(() => ball.castRay(alongX(0, 0), { max: 1 }), TypeError, 'ERR_UNKNOWN_OPTION');
  expectError(() => ball.castRay(alongX(0, 0), { far: NaN }), RangeError, 'ERR_NON_FINITE');
  expectError(() => ball.aabb({ pose: [1, 2] }), TypeError, 'ERR_INVALID_TYPE');
  expectError(() => ball.supportPoint([0, 0]), RangeError, 'ERR_OUT_OF_RANGE');
});
