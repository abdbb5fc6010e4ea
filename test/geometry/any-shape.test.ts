// What holds for every shape, in every dimension that it has.
import { Ball, Capsule, Cuboid, Cylinder, Point, Ray, Segment, Triangle, Vector } from 'orthant';
import { describe, expect, it } from 'vitest';
import { expectNear, forSamples } from './support.js';

const hollow = { solid: false };

const cases = [Ball, Capsule, Cuboid, Cylinder, Segment, Triangle].flatMap((Type) =>
  [1, 2, 3, 5]
    .filter((dimensions) => ![Cylinder, Triangle].includes(Type) || dimensions > 1)
    .map((dimensions) => [Type.name, dimensions, Type]),
);

describe.each(cases)('any %s in %i-D', (_, dimensions, Type) => {
  const isSolid = Type === Triangle ? dimensions === 2 : Type !== Segment;

  it('has a nearest point beyond which the shape does not reach', () =>
    forSamples(dimensions, (some) => {
      const [shape, query] = [some.shape(Type), some.point()];
      const { point, distance, isInside } = shape.projectPoint(query);
      expectNear([Point.distance(query, point), shape.distanceToPoint(point)], [distance, 0]);
      expect([isInside, shape.containsPoint(query)]).toEqual([distance === 0, distance === 0]);
      const boundary = shape.projectPoint(query, hollow);
      expectNear(shape.signedDistanceToPoint(boundary.point), 0);
      expectNear(shape.signedDistanceToPoint(query), (isInside ? -1 : 1) * boundary.distance);
      if (boundary.distance === 0) return;
      const outward = Vector.scale(Point.subtract(query, boundary.point), isInside ? -1 : 1);
      expectNear(
        Vector.dot(Point.subtract(shape.supportPoint(outward), boundary.point), outward),
        0,
      );
    }));

  it('has tight bounds', () =>
    forSamples(
      dimensions,
      (some) => {
        const shape = some.shape(Type);
        const { center, radius } = shape.boundingSphere();
        const reach = (sign) =>
          center.map(
            (_, axis) => shape.supportPoint(center.map((_, at) => sign * +(at === axis)))[axis],
          );
        expectNear(shape.aabb().toArray(), [...reach(-1), ...reach(1)]);
        const gaps = Array.from({ length: 60 }, () =>
          Point.distance(center, shape.supportPoint(some.point())),
        );
        expect(Math.max(...gaps)).toBeLessThanOrEqual(radius + 1e-9);
        expect(Math.max(...gaps)).toBeGreaterThan(0.9 * radius);
      },
      10,
    ));

  if (Type !== Triangle || dimensions < 4)
    it('stops a ray where it first touches', () =>
      forSamples(dimensions, (some) => {
        const [shape, origin] = [some.shape(Type), some.point(3)];
        const inner = Point.lerp(
          shape.massProperties().centerOfMass,
          shape.supportPoint(some.point()),
          some.random(),
        );
        const aimed = new Ray(origin, Point.subtract(inner, origin));
        expect(shape.castRay(aimed).timeOfImpact).toBeLessThanOrEqual(1 + 1e-9);
        for (const ray of [aimed, new Ray(origin, some.point())]) {
          const found = shape.castRay(ray, { solid: !isSolid });
          const end = found?.timeOfImpact ?? 9;
          for (let step = 1; step < 10; step++)
            expect(shape.containsPoint(ray.pointAt((end * step) / 10))).toBe(
              shape.containsPoint(origin),
            );
          if (found === undefined || end === 0) continue;
          expectNear(
            [shape.signedDistanceToPoint(ray.pointAt(end)), Vector.length(found.normal)],
            [0, 1],
          );
          expect(Vector.dot(found.normal, ray.direction)).toBeLessThanOrEqual(0);
          const lifted = Point.add(ray.pointAt(end), Vector.scale(found.normal, 1e-6));
          expectNear(shape.distanceToPoint(lifted, hollow), 1e-6);
        }
      }));

  if ([2, 3].includes(dimensions))
    it('answers alike under a pose', () =>
      forSamples(
        dimensions,
        (some) => {
          const [shape, pose, query] = [some.shape(Type), some.pose(), some.point()];
          const [moved, turned] = [pose.transformPoint(query), pose.transformVector(query)];
          const same = (posed, own) => expectNear(posed, pose.transformPoint(own));
          same(shape.projectPoint(moved, { pose }).point, shape.projectPoint(query).point);
          same(shape.supportPoint(turned, { pose }), shape.supportPoint(query));
          same(shape.boundingSphere({ pose }).center, shape.boundingSphere().center);
          expect(shape.containsPoint(moved, { pose })).toBe(shape.containsPoint(query));
          const moment = ({ inertia }, axis) =>
            inertia.reduce(
              (sum, entry, at) =>
                sum + entry * axis[at % dimensions] * axis[Math.floor(at / dimensions)],
              0,
            );
          expectNear(
            moment(shape.massProperties(2, { pose }), turned),
            moment(shape.massProperties(2), query),
          );
          const ray = new Ray(query, Vector.negate(query));
          expectNear(
            shape.castRay(ray.transformBy(pose), { pose })?.timeOfImpact ?? -1,
            shape.castRay(ray)?.timeOfImpact ?? -1,
          );
        },
        15,
      ));
});
