import * as orthant from 'orthant';
import { describe, expect, it } from 'vitest';
import { expectError } from '../support/expectations.js';

const { Aabb, Ball, Capsule, Cuboid, FeatureId, Isometry, Point, Ray, Rect } = orthant;
const { Cylinder, Rotation, Segment, Similarity, Transform, Triangle, Vector } = orthant;

describe('Point and Vector', () => {
  it('do arithmetic on any array of numbers', () => {
    expect(Point.origin(3)).toEqual([0, 0, 0]);
    expect(Point.add(Float32Array.of(1, 2), [3, 4])).toEqual([4, 6]);
    expect(Point.subtract([1, 2], [3, 5])).toEqual([-2, -3]);
    expect(Point.scale([1, 0], -2)).toEqual([-2, 0]);
    expect(Point.divide([1, 3], 2)).toEqual([0.5, 1.5]);
    expect(Point.multiply([1, 3], [2, 4])).toEqual([2, 12]);
    expect(Vector.negate([1, 0])).toEqual([-1, 0]);
    expect(Point.min([1, 5], [2, 4])).toEqual([1, 4]);
    expect(Point.max([1, 5], [2, 4])).toEqual([2, 5]);
    expect(Point.distance([1, 1], [4, 5])).toBe(5);
    expect(Point.squaredDistance([1, 1], [4, 5])).toBe(25);
    expect(Vector.dot([1, 2, 3], [4, 5, 6])).toBe(32);
    expect(Vector.cross([1, 0, 0], [0, 1, 0])).toEqual([0, 0, 1]);
    expect(Vector.squaredLength([3, 4])).toBe(25);
    expect(Vector.normalize([3, 4])).toEqual([0.6, 0.8]);
    expect(Vector.normalize(Vector.zero(2))).toBeUndefined();
  });

  it('measure vectors whose squares overflow or underflow', () => {
    for (const unit of [2 ** 1000, 2 ** -1070]) {
      expect(Vector.length([3 * unit, 4 * unit])).toBe(5 * unit);
      expect(Vector.normalize([3 * unit, 4 * unit])).toEqual([0.6, 0.8]);
    }
  });

  it('interpolate exactly at the ends', () => {
    expect(Point.lerp([0, 2], [4, 6], 0.25)).toEqual([1, 3]);
    expect(Point.lerp([1e16], [0.1], 1)).toEqual([0.1]);
    expect(Point.lerp([-1.5e308], [1.5e308], 0.5)).toEqual([0]);
  });

  it('swizzle', () => {
    expect(Point.swizzle([1, 2, 3], 'zyx')).toEqual([3, 2, 1]);
    expect(Point.swizzle([1, 2], 'xxyx')).toEqual([1, 1, 2, 1]);
    expectError(() => Point.swizzle([1, 2], 'xz'), RangeError, 'ERR_OUT_OF_RANGE', /"xy"/);
  });

  it('go to and from homogeneous coordinates', () => {
    expect(Point.fromHomogeneous([1, 2, 3, 2])).toEqual([0.5, 1, 1.5]);
    expect(Point.fromHomogeneous([1, 2, 3, 0])).toBeUndefined();
    expect(Point.toHomogeneous([1, 2])).toEqual([1, 2, 1]);
    expect(Vector.toHomogeneous([1, 2])).toEqual([1, 2, 0]);
    expect(Vector.fromHomogeneous([1, 2, 0])).toEqual([1, 2]);
    expect(Vector.fromHomogeneous([1, 2, 1])).toBeUndefined();
  });

  it.each([
    [1, 1.5, { absolute: 0.5 }, true],
    [1, 1.5, { absolute: 0.4 }, false],
    [1000, 1001, { relative: 1e-3 }, true],
    [0, 1e-300, { relative: 1e-3 }, false],
    [1, 1 + 2 ** -51, { ulps: 2 }, true],
    [1, 1 + 2 ** -51, { ulps: 1 }, false],
    [-5e-324, 5e-324, { ulps: 2 }, true],
    [-1, 1, { ulps: 1000 }, false],
    [Infinity, Number.MAX_VALUE, { ulps: 1, relative: 1 }, false],
    [NaN, NaN, undefined, false],
    [0.1 + 0.2, 0.3, undefined, true],
  ])('compare %d and %d within %o: %s', (a, b, tolerance, expected) => {
    expect(Point.approxEquals([7, a], [7, b], tolerance)).toBe(expected);
    expect(Point.equals([7, a], [7, b])).toBe(false);
  });

  it('refuse bad input', () => {
    expectError(() => Point.add([1, 2], [1]), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => Point.add([1, NaN], [1, 2]), RangeError, 'ERR_NON_FINITE');
    expectError(() => Point.add('12', [1, 2]), TypeError, 'ERR_INVALID_TYPE');
    expectError(() => Point.divide([1], 0), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => Point.approxEquals([1], [1], { ulp: 1 }), TypeError, 'ERR_UNKNOWN_OPTION');
  });
});

describe('FeatureId', () => {
  it('packs into a uint32 without loss', () => {
    const features = [FeatureId.unknown];
    for (const make of [FeatureId.vertex, FeatureId.edge, FeatureId.face])
      features.push(make(0), make(5), make(2 ** 30 - 1));
    const packed = Uint32Array.from(features, FeatureId.pack);
    expect(Array.from(packed, FeatureId.unpack)).toEqual(features);
    expect(features.filter((feature) => FeatureId.equals(feature, features[2]))).toHaveLength(1);
    expectError(() => FeatureId.face(2 ** 30), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => FeatureId.unpack(1), RangeError, 'ERR_OUT_OF_RANGE');
  });

  it('unwraps only the right kind', () => {
    expect(FeatureId.unwrapVertex(FeatureId.vertex(1))).toBe(1);
    expect(FeatureId.unwrapEdge(FeatureId.edge(2))).toBe(2);
    expect(FeatureId.unwrapFace(FeatureId.face(3))).toBe(3);
    expectError(() => FeatureId.unwrapFace(FeatureId.edge(2)), TypeError, 'ERR_INVALID_TYPE');
  });
});

const turn = (p) => Rotation.fromAxisAngle(p, 1);
const makers = [
  (p) => new Aabb([-Infinity, 0, 0], p),
  (p) => new Rect(p.slice(0, 2), [0, Infinity]),
  (p) => new Ray(p, p),
  (p) => new Ball(p, 1),
  (p) => new Cuboid(p),
  (p) => new Cuboid([1, 1, 1], p, turn(p)),
  (p) => new Capsule([0, 0, 0], p, 1),
  (p) => new Cylinder([0, 0, 0], p, 1),
  (p) => new Segment([0, 0, 0], p),
  (p) => new Triangle([0, 0, 0], [1, 0, 0], p),
  turn,
  (p) => new Isometry(p, turn(p)),
  (p) => new Similarity(p, turn(p), 3),
  (p) => new Transform([...p, 0, 1, 0, 0, 0, 1]),
];

describe.each(makers.map((make) => [make([1, 2, 3]).constructor.name, make]))(
  '%s',
  (name, make) => {
    const value = make([0.1, 2, 3]);

    it('makes the round trip through JSON', () => {
      const copy = orthant[name].fromJSON(JSON.parse(JSON.stringify(value)));
      expect(copy).toEqual(value);
      expect(copy.equals(value)).toBe(true);
      expectError(() => orthant[name].fromJSON(null), TypeError, 'ERR_INVALID_TYPE');
      expectError(() => orthant[name].fromJSON({}), TypeError, 'ERR_INVALID_TYPE');
    });

    it('compares exactly and approximately', () => {
      const close = make([0.1 + 1e-13, 2, 3]);
      expect([value.equals(close), value.approxEquals(close)]).toEqual([false, true]);
      expect(value.approxEquals(close, { absolute: 1e-15 })).toBe(false);
      expect(value.approxEquals(make([0.2, 2, 3]))).toBe(false);
      expect(value.equals(value.toJSON())).toBe(false);
    });

    it('shares no array with its caller', () => {
      const given = [0.1, 2, 3];
      const own = make(given);
      for (const array of [given, ...Object.values(own.toJSON()).filter(Array.isArray)])
        array.fill(9);
      expect(own.equals(value)).toBe(true);
    });

    it('prints its name', () => expect(String(value)).toMatch(new RegExp(`^${name}\\(.+\\)$`)));
  },
);

it('prints fields, and tells classes with the same numbers apart', () => {
  expect(`${new Ball([0, 1], 2)}`).toBe('Ball(center: [0, 1], radius: 2)');
  expect(`${Aabb.empty(1)}`).toBe('Aabb(min: [Infinity], max: [-Infinity])');
  expect(Aabb.fromJSON(JSON.parse(JSON.stringify(Aabb.empty(2)))).isEmpty).toBe(true);
  expect(new Segment([0, 0], [1, 1]).equals(new Ray([0, 0], [1, 1]))).toBe(false);
});
