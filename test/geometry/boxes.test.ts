import { Aabb, Isometry, KdTree, Point, Ray, Rect, Transform } from 'orthant';
import { describe, expect, it } from 'vitest';
import { expectError } from '../support/expectations.js';
import { expectNear, forSamples } from './support.js';

const boxOf = (...bounds) => Aabb.fromArray(bounds);
const box = boxOf(1, 2, 5, 4);
const empty = Aabb.empty(2);
const everything = Aabb.everything(2);

describe('Aabb', () => {
  it('is made in many ways', () => {
    const made = [
      Aabb.fromCorners([5, 2], [1, 4]),
      Aabb.fromMinMax([1, 2], [5, 4]),
      Aabb.from({ min: [1, 2], max: [5, 4] }),
      Aabb.fromPoints(box.corners()),
      Aabb.fromPoints(Float32Array.of(1, 4, 3, 3, 5, 2), 2),
      Aabb.fromCenterSize([3, 3], [4, 2]),
      Aabb.fromMinSize([1, 2], [4, 2]),
      Aabb.fromRanges([Float64Array.of(1, 5), [2, 4]]),
      Aabb.fromHalfSpaces(2, [
        { axis: 0, min: 1 },
        { axis: 0, max: 5 },
        { axis: 1, min: 2, max: 4 },
      ]),
    ];
    for (const each of made) expect(each.toArray()).toEqual([1, 2, 5, 4]);
    expect(Aabb.zero(2)).toEqual(boxOf(0, 0, 0, 0));
    expect(Aabb.fromPoints([], 2)).toEqual(empty);
    expect(Aabb.fromHalfSpaces(2, [])).toEqual(everything);
  });

  it('refuses bad bounds', () => {
    expectError(() => new Aabb([0, 2], [1, 1]), RangeError, 'ERR_INVALID_BOX', /axis 1/);
    expectError(() => boxOf(0, NaN), RangeError, 'ERR_NON_FINITE');
    expectError(() => boxOf(Infinity, Infinity), RangeError, 'ERR_NON_FINITE');
    expectError(() => boxOf(0, 0, 1), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => Aabb.fromPoints([0, 0, 1, NaN], 2), RangeError, 'ERR_NON_FINITE', /row 1/);
    expectError(() => Aabb.fromMinSize([0], -1), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => box.union(Aabb.zero(3)), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => box.withMin(0, 6), RangeError, 'ERR_INVALID_BOX');
  });

  it('has measures in any dimension', () => {
    const brick = boxOf(0, 0, 0, 2, 4, 3);
    expect([brick.volume, brick.surfaceArea, brick.largestAxis]).toEqual([24, 52, 1]);
    expect([box.center, box.size, box.volume, box.surfaceArea]).toEqual([[3, 3], [4, 2], 8, 12]);
    expect(box.corners().flat()).toEqual([1, 2, 5, 2, 1, 4, 5, 4]);
    expect(brick.corner(0b101)).toEqual([2, 0, 3]);
    expect([box.faceCoordinate(1, 'min'), box.faceCoordinate(0, 'max')]).toEqual([2, 5]);
    expect([everything.center, everything.volume]).toEqual([[0, 0], Infinity]);
    expect(boxOf(0, -Infinity, 0, Infinity).volume).toBe(0);
    expect(boxOf(1.2e308, 1.4e308).center).toEqual([1.3e308]);
  });

  it('treats the empty box as no points', () => {
    expect([empty.union(box), box.union(empty)]).toEqual([box, box]);
    expect(box.intersection([6, 2, 7, 4])).toEqual(empty);
    expect([box.containsBox(empty), empty.containsBox(box)]).toEqual([true, false]);
    expect([everything.intersects(empty), empty.containsPoint([0, 0])]).toEqual([false, false]);
    for (const method of ['distanceToPoint', 'squaredDistanceToPoint', 'signedDistanceToPoint'])
      expect(empty[method]([0, 0])).toBe(Infinity);
    for (const direction of [[1, 1], [-1, 0], Point.origin(2)])
      expect(empty.intersectsRay(new Ray([0, 0], direction), { near: -Infinity })).toBe(false);
    const moved = [empty.translate([1, 1]), empty.scale(-1), empty.expand(9), empty.roundOut()];
    moved.push(empty.scaleAboutCenter(2), empty.transformBy(Isometry.identity(2)));
    for (const each of moved) expect(each).toEqual(empty);
    for (const name of ['center', 'size', 'volume', 'surfaceArea', 'largestAxis'])
      expectError(() => empty[name], RangeError, 'ERR_INVALID_BOX', /empty/);
    for (const method of ['corner', 'corners', 'faceCoordinate', 'clamp', 'lerpInside'])
      expectError(() => empty[method](0), RangeError, 'ERR_INVALID_BOX', /empty/);
  });

  it('is closed', () => {
    expect(box.intersection([5, 4, 6, 6])).toEqual(boxOf(5, 4, 5, 4));
    expect([box.intersects([5, 4, 6, 6]), box.containsPoint([5, 4])]).toEqual([true, true]);
    expect([box.containsBox(box), box.containsBox([1, 2, 5, 4.1])]).toEqual([true, false]);
  });

  it('grows to a point, ignoring NaN axes', () => {
    expect(box.grow([NaN, 9])).toEqual(boxOf(1, 2, 5, 9));
    const half = empty.grow([1, NaN]);
    expect([half.isEmpty, half.union(box)]).toEqual([true, box]);
    expect(half.grow([NaN, 2])).toEqual(boxOf(1, 2, 1, 2));
  });

  it.each([
    ['translate', [[1, -1]], [2, 1, 6, 3]],
    ['scale', [[2, -1]], [2, -4, 10, -2]],
    ['scaleAboutCenter', [2], [-1, 1, 7, 5]],
    ['expand', [[1, 0]], [0, 2, 6, 4]],
    ['shrink', [1.5], [2.5, 3, 3.5, 3]],
    ['withMin', [[0, 0]], [0, 0, 5, 4]],
    ['withMax', [1, 9], [1, 2, 5, 9]],
    ['withSize', [6], [0, 0, 6, 6]],
    ['withCenter', [[0, 0]], [-2, -1, 2, 1]],
    ['lerpTowards', [[3, 4, 5, 8], 0.5], [2, 3, 5, 6]],
  ])('has %s', (method, args, expected) => {
    expect(box[method](...args).toArray()).toEqual(expected);
  });

  it('measures distances', () => {
    const square = boxOf(0, 0, 1, 1);
    const signed = [0.5, 0.75, 1, 1.5].map((x) => square.signedDistanceToPoint([x, 0.5]));
    expect(signed).toEqual([-0.5, -0.25, 0, 0.5]);
    expect(box.clamp([8, 3])).toEqual([5, 3]);
    expect([box.distanceToPoint([8, 8]), box.squaredDistanceToPoint([8, 8])]).toEqual([5, 25]);
    expect(square.distanceToPoint([1.2e308, 1])).toBe(1.2e308);
  });

  it('interpolates, splits and samples', () => {
    expect(box.lerpInside([0.25, 1])).toEqual([2, 4]);
    expect(box.randomPoint(() => 0.5)).toEqual([3, 3]);
    expect(box.containsPoint(box.randomPoint())).toBe(true);
    expectError(() => everything.randomPoint(), RangeError, 'ERR_NON_FINITE', /unbounded/);
    expect(box.split(0, 2)).toEqual([boxOf(1, 2, 2, 4), boxOf(2, 2, 5, 4)]);
    expect(box.splitAtFraction(0, 0.25)).toEqual(box.split(0, 2));
    expect(box.split(1, 9)).toEqual([box, empty]);
  });

  it('rounds out to int32', () => {
    expect(boxOf(3, 0.5, 0, 5, 1.5, 1).roundOut()).toEqual(boxOf(3, 0, 0, 5, 2, 1));
    expect(boxOf(-Infinity, -1.5, 1e10, -0.5).roundOut()).toEqual(
      boxOf(-(2 ** 31), -2, 2 ** 31 - 1, 0),
    );
  });

  it('bounds its transformed corners exactly', () => {
    forSamples(3, (some) => {
      const [own, pose] = [Aabb.fromCorners(some.point(), some.point()), some.pose()];
      const images = own.corners().map((corner) => pose.transformPoint(corner));
      expect(own.transformBy(pose)).toEqual(Aabb.fromPoints(images));
    });
    expect(everything.transformBy(Isometry.identity(2))).toEqual(everything);
    const overY = new Transform([1, 0, 0, 0, 0, 1, 0, 1, 0]);
    expect(box.transformBy(overY)).toEqual(boxOf(0.25, 0.25, 2.5, 0.5));
    expect(boxOf(1, -1, 2, 1).transformBy(overY)).toEqual(everything);
  });

  it('clips rays through flat boxes and along faces', () => {
    expect(boxOf(2, 2, 5, 4, 4, 5).clipRay(new Ray([3, 3, 0], [0, 0, 1]))).toEqual([5, 5]);
    const cube = boxOf(0, 0, 0, 2, 2, 2);
    for (const zero of [0, -0]) {
      const ray = new Ray([-3, 0, 1], [1, zero, zero]);
      expect(cube.clipRay(ray)).toEqual([3, 5]);
      expect(cube.clipRay(ray, { near: 4, far: 4.5 })).toEqual([4, 4.5]);
      const windows = [{ far: 3 }, { far: 2.9 }, { near: 5.1 }, { near: 4.5, far: 4 }];
      expect(windows.map((times) => cube.intersectsRay(ray, times))).toEqual([
        true,
        false,
        false,
        false,
      ]);
    }
    const ray = new Ray([0, 0, 0], [1, 0, 0]);
    expectError(() => cube.clipRay(ray, 1), TypeError, 'ERR_INVALID_TYPE');
    expectError(() => cube.clipRay(ray, { solid: false }), TypeError, 'ERR_UNKNOWN_OPTION');
    expect(boxOf(5, 5, 5, 6, 6, 6).intersectsRay(new Ray([0, 0, 0], [-1, 0, 0]))).toBe(false);
    expect(everything.clipRay(new Ray([0, 0], [1, 0]))).toEqual([0, Infinity]);
    expect(boxOf(1e308, 1e308).clipRay(new Ray([-1e308], [4]))).toEqual([5e307, 5e307]);
  });

  it('never loses a ray that only touches a corner', () =>
    forSamples(3, (some) => {
      const [own, origin] = [Aabb.fromCorners(some.point(), some.point()), some.point(9)];
      for (const corner of own.corners())
        expect(own.intersectsRay(new Ray(origin, Point.subtract(corner, origin)))).toBe(true);
    }));

  it('serves as the box of a query', () => {
    const tree = new KdTree([0, 0, 3, 3], { dimensions: 2 });
    expect([tree.range(box), tree.range(empty)]).toEqual([[1], []]);
  });
});

describe('Rect', () => {
  const rect = Rect.from(box);

  it('has y pointing down', () => {
    const expected = {
      ...{ left: 1, right: 5, top: 2, bottom: 4, xRange: [1, 5], yRange: [2, 4] },
      ...{ width: 4, height: 2, area: 8, aspectRatio: 2, squareProportions: [2, 1] },
      ...{ leftTop: [1, 2], centerTop: [3, 2], rightTop: [5, 2] },
      ...{ leftCenter: [1, 3], center: [3, 3], rightCenter: [5, 3] },
      ...{ leftBottom: [1, 4], centerBottom: [3, 4], rightBottom: [5, 4] },
    };
    for (const [name, value] of Object.entries(expected)) expect(rect[name], name).toEqual(value);
    expect(Rect.from([0, 0, 1, 3]).squareProportions).toEqual([1, 3]);
  });

  it('may be negative, flat or infinite', () => {
    const flags = ({ isNegative, isPositive, isFinite }) => [isNegative, isPositive, isFinite];
    const negative = new Rect([3, 3], [1, 1]);
    expect(flags(rect)).toEqual([false, true, true]);
    expect(flags(negative)).toEqual([true, false, true]);
    expect(flags(new Rect([0, 0], [0, Infinity]))).toEqual([false, false, false]);
    expect([negative.width, negative.area, negative.aabb()]).toEqual([-2, 0, empty]);
    expect([Rect.from(negative), Rect.from([3, 3, 1, 1])]).toEqual([negative, negative]);
    const column = Rect.from([0, 0, 4, Infinity]);
    expect(column.splitLeftRightAtFraction(0.25)).toEqual(column.splitLeftRight(1));
    expectError(() => column.splitTopBottomAtFraction(0.5), RangeError, 'ERR_NON_FINITE');
    expectError(() => Rect.from(empty).leftTop, RangeError, 'ERR_INVALID_BOX');
    expectError(() => Rect.from(Aabb.zero(3)), RangeError, 'ERR_DIMENSION_MISMATCH');
  });

  it('splits, rotates and meets rays', () => {
    expect(rect.splitLeftRight(2)).toEqual([Rect.from([1, 2, 2, 4]), Rect.from([2, 2, 5, 4])]);
    expect(rect.splitTopBottom(3)).toEqual([Rect.from([1, 2, 5, 3]), Rect.from([1, 3, 5, 4])]);
    expect(rect.splitLeftRightAtFraction(0.25)).toEqual(rect.splitLeftRight(2));
    expect(rect.splitTopBottomAtFraction(0.5)).toEqual(rect.splitTopBottom(3));
    expectNear(
      rect
        .rotatedBounds(Math.PI / 2)
        .aabb()
        .toArray(),
      [-4, 1, -2, 5],
    );
    expectNear(
      rect
        .rotatedBounds(Math.PI / 2, rect.center)
        .aabb()
        .toArray(),
      [2, 1, 4, 5],
    );
    expect([1, -1].map((x) => rect.intersectsRay(new Ray([0, 3], [x, 0])))).toEqual([true, false]);
    expect(rect.intersectsRay(new Ray([0, 3], [1, 0]), { far: 0.5 })).toBe(false);
  });
});
