import {
  FeatureId,
  Isometry,
  Point,
  Ray,
  RayIntersection,
  Rotation,
  Similarity,
  Transform,
  Vector,
  WorldPoint,
} from 'orthant';
import { describe, expect, it } from 'vitest';
import { expectError } from '../support/expectations.js';
import { expectNear, forSamples } from './support.js';

const QUARTER = Math.PI / 2;
/** Divides by z. */
const perspective = new Transform([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0]);

const kinds = {
  Rotation: (some) => some.rotation(),
  Isometry: (some) => some.pose(),
  Similarity: (some) => new Similarity(some.point(), some.rotation(), 0.5 + some.random()),
  Transform: (some) =>
    new Transform(some.pose().matrix.map((value) => value + 0.02 * some.random())),
};

describe.each([2, 3])('in %i-D', (dimensions) => {
  it.each(Object.entries(kinds))('a %s composes, inverts and maps arrays', (_, make) =>
    forSamples(dimensions, (some) => {
      const [f, g, p, q] = [make(some), make(some), some.point(), some.point()];
      expectNear(f.compose(g).transformPoint(p), f.transformPoint(g.transformPoint(p)));
      expectNear(f.inverse().transformPoint(f.transformPoint(p)), p);
      expectNear(f.inverseTransformPoint(f.transformPoint(p)), p);
      expectNear(f.inverseTransformVector(f.transformVector(p)), p);
      expect(f.compose(f.inverse()).approxEquals(f.constructor.identity(dimensions))).toBe(true);
      expect(f.constructor.fromJSON(f.toJSON()).equals(f)).toBe(true);
      const flat = [...p, ...q];
      expect([...f.transformVectors(flat)]).toEqual([p, q].flatMap((v) => f.transformVector(v)));
      expect(f.transformPoints(flat, flat)).toEqual([p, q].flatMap((v) => f.transformPoint(v)));
    }),
  );

  it('composes with each narrower class as the matrices do', () =>
    forSamples(dimensions, (some) => {
      const maps = Object.values(kinds).map((make) => make(some));
      maps.forEach((f, at) => {
        for (const g of maps.slice(0, at)) {
          expect(f.compose(g)).toBeInstanceOf(f.constructor);
          expectNear(f.compose(g).matrix, Transform.from(f).compose(g).matrix);
        }
      });
    }));

  it('rotations about a point keep it, and distances to it', () =>
    forSamples(dimensions, (some) => {
      const [rotation, center, p] = [some.rotation(), some.point(), some.point()];
      const about = Isometry.rotationAbout(rotation, center);
      expectNear(about.transformPoint(center), center);
      expectNear(Point.distance(about.transformPoint(p), center), Point.distance(p, center));
      for (const f of [kinds.Isometry(some), kinds.Similarity(some), kinds.Transform(some)]) {
        const expected = about.transformPoint(f.transformPoint(p));
        expectNear(f.rotateAbout(rotation, center).transformPoint(p), expected);
      }
    }));

  it('Rotation.between joins any two directions, opposite ones too', () =>
    forSamples(dimensions, (some) => {
      const from = Vector.normalize(some.point());
      const back = Vector.negate(from);
      for (const to of [some.point(), from, back, Vector.add(back, some.point(1e-13))])
        expectNear(Rotation.between(from, to).transformVector(from), Vector.normalize(to));
    }));
});

describe('transformations', () => {
  it('turn x towards y, and scale and rotate before they translate', () => {
    expectNear(Rotation.fromAngle(QUARTER).transformPoint([1, 0]), [0, 1]);
    const turn = Rotation.fromAxisAngle([0, 0, 5], QUARTER);
    expectNear([turn.angle, ...turn.axis], [QUARTER, 0, 0, 1]);
    expectNear(Rotation.fromAngle(-1).angle, -1);
    expectNear(new Isometry([10, 0, 0], turn).transformPoint([1, 0, 0]), [10, 1, 0]);
    expectNear(new Similarity([10, 0, 0], turn, 2).transformPoint([1, 0, 0]), [10, 2, 0]);
    expectNear(new Similarity([10, 0, 0], turn, 2).transformVector([1, 0, 0]), [0, 2, 0]);
  });

  it('take opposite quaternions as one rotation', () => {
    const [q, negated] = [1, -1].map((sign) => Rotation.fromQuaternion([sign, 0, 0, sign]));
    expect(q.equals(negated)).toBe(true);
    expect([negated.angle, negated.axis]).toEqual([q.angle, q.axis]);
  });

  it('read column-major matrices, and project', () => {
    const shear = new Transform(Float32Array.of(1, 0, 0, 2, 1, 0, 5, 6, 1));
    expect(shear.transformPoint([1, 1])).toEqual([8, 7]);
    expect(shear.transformVector([1, 1])).toEqual([3, 1]);
    expect([shear.isAffine, perspective.isAffine]).toEqual([true, false]);
    expect(new Transform(shear.matrix.map((entry) => 2 * entry))).toEqual(shear);
    expect(perspective.transformPoint([2, 4, 2])).toEqual([1, 2, 0.5]);
    expectError(() => perspective.transformPoint([1, 1, 0]), RangeError, 'ERR_NON_FINITE');
  });

  it('tell singular matrices from badly scaled ones', () => {
    const singular = new Transform([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]);
    expect(singular.isInvertible).toBe(false);
    expectError(() => singular.inverse(), RangeError, 'ERR_OUT_OF_RANGE', /singular/);
    const squeeze = new Transform([2 ** -100, 0, 0, 0, 2 ** 100, 0, 0, 0, 1]);
    expect(squeeze.inverse().transformPoint([1, 1])).toEqual([2 ** 100, 2 ** -100]);
  });

  it('write to a view that overlaps their input', () => {
    const memory = Float32Array.of(1, 2, 3, 4, 5, 6, 0, 0, 0);
    Isometry.fromTranslation([10, 20, 30]).transformPoints(
      memory.subarray(0, 6),
      memory.subarray(3),
    );
    expect([...memory]).toEqual([1, 2, 3, 11, 22, 33, 14, 25, 36]);
  });

  it('refuse bad input, and leave `out` alone', () => {
    const move = Isometry.fromTranslation([1, 1]);
    const out = [1, 2, 3, NaN];
    expectError(() => move.transformPoints(out, out), RangeError, 'ERR_NON_FINITE', /row 1/);
    expect(out).toEqual([1, 2, 3, NaN]);
    expectError(() => move.transformPoints([1, 2, 3]), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => move.transformPoints([1, 2], [0]), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => move.compose(Rotation.identity(3)), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => move.compose(Similarity.identity(2)), TypeError, 'ERR_INVALID_TYPE');
    expectError(() => new Transform([1, 2, 3, 4, 5]), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => new Transform([1e200, 0, 0, 1e-200]), RangeError, 'ERR_NON_FINITE');
    expectError(() => Similarity.from(perspective), TypeError, 'ERR_INVALID_TYPE', /Similarity/);
    expectError(() => Similarity.fromScale(2, 0), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => Rotation.fromAxisAngle([0, 0, 0], 1), RangeError, 'ERR_OUT_OF_RANGE');
  });
});

it('WorldPoint finds the scale from a known distance', () => {
  const [a, b] = [WorldPoint.from([1, 0, 0]), WorldPoint.from([1, 3, 4])];
  expect(WorldPoint.similarityToRealUnits(a, b, 10).transformPoint(b)).toEqual([2, 6, 8]);
  expectError(() => WorldPoint.similarityToRealUnits(a, a, 1), RangeError, 'ERR_OUT_OF_RANGE');
  expectError(() => WorldPoint.from([1, 2]), RangeError, 'ERR_DIMENSION_MISMATCH');
});

describe('Ray', () => {
  it('keeps its direction unless it is normalized', () => {
    expect(new Ray([1, 1], [3, 4]).pointAt(2)).toEqual([7, 9]);
    expect(Ray.normalized([1, 1], [3, 4]).pointAt(5)).toEqual([4, 5]);
    expectError(() => Ray.normalized([1, 1], [0, 0]), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => Ray.normalized([1, 1], [Infinity, 0]), RangeError, 'ERR_NON_FINITE');
  });

  it('has a finite reciprocal direction that keeps signs', () => {
    const most = Number.MAX_VALUE;
    const { inverseDirection } = new Ray([0, 0, 0, 0], [-2, 0, -0, 5e-324]);
    expect(inverseDirection).toEqual([-0.5, most, -most, most]);
  });

  it('keeps times under affine transformations, and refuses others', () => {
    const ray = new Ray([1, 0, 0], [0, 1, 0]);
    expect(ray.inverseTransformBy(Isometry.fromTranslation([1, 0, 0])).origin).toEqual([0, 0, 0]);
    forSamples(3, (some) => {
      const map = kinds.Similarity(some);
      expectNear(ray.transformBy(map).pointAt(3), map.transformPoint(ray.pointAt(3)));
      expect(ray.transformBy(map).inverseTransformBy(map).approxEquals(ray)).toBe(true);
    });
    expectError(() => ray.transformBy(perspective), RangeError, 'ERR_UNSUPPORTED');
  });

  it('has hits whose normals stay perpendicular', () => {
    const hit = { timeOfImpact: 2, normal: [1, 0], feature: FeatureId.face(1), id: 7 };
    const turned = RayIntersection.transformBy(hit, new Isometry([5, 5], new Rotation([0, 1])));
    expect(turned).toEqual({ ...hit, normal: [0, 1] });
    const shear = new Transform([1, 0, 0, 1, 1, 0, 0, 0, 1]);
    expectNear(RayIntersection.transformBy(hit, shear).normal, [Math.SQRT1_2, -Math.SQRT1_2]);
  });
});
