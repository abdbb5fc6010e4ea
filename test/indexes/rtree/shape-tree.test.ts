import {
  Aabb,
  Ball,
  Capsule,
  Cuboid,
  FormatError,
  KdTree,
  Ray,
  RTree,
  Segment,
  ShapeTree,
  Triangle,
} from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { describeNeighbors, pointScenes } from '../../support/neighbor-suite.js';
import { makePoints } from '../../support/points.js';
import { scan } from '../../support/scan.js';
import { ascending, idsWhere, sortedPairs } from './boxes.js';

/** A user's own shape: only the two required methods, and no care over rounding. */
class Disc {
  constructor(
    public center,
    public radius,
  ) {}

  aabb() {
    const { center, radius } = this;
    return new Aabb(
      center.map((at) => at - radius),
      center.map((at) => at + radius),
    );
  }

  squaredDistanceToPoint(point) {
    const distance = Math.hypot(...this.center.map((at, axis) => at - point[axis]));
    return Math.max(0, distance - this.radius) ** 2;
  }
}

const model = { key: (shape, point) => shape.squaredDistanceToPoint(point), distance: Math.sqrt };

function shapesAt(points) {
  return points.map((point, row) => {
    const moved = (axis) => point.map((at, each) => at + (each === axis ? 0.3 : -0.1));
    return [
      () => new Disc(point, 0.3),
      () => new Ball(point, 0.2),
      () => new Segment(point, moved(0)),
      () => new Capsule(point, moved(1), 0.1),
      () => new Triangle(point, moved(0), moved(1)),
      () =>
        new Cuboid(
          point.map(() => 0.1),
          point,
        ),
      () => Aabb.fromCorners(point, moved(0)),
    ][row % 7]();
  });
}

describeNeighbors('ShapeTree', {
  create: (shapes, options) => new ShapeTree(shapes, options),
  scenes: pointScenes({
    counts: [0, 1, 17, 90, 260],
    dimensions: [2, 3],
    shapes: ['uniform', 'tenths', 'offset'],
  }).map((scene) => ({ ...scene, items: shapesAt(scene.items) })),
  model,
  runs: 4,
});

describe.each(backends)('ShapeTree on %s', (backend) => {
  const create = (shapes, options = {}) => new ShapeTree(shapes, { ...options, backend });
  const discsAlongX = (length) => Array.from({ length }, (_, i) => new Disc([3 * i, 0], 1));

  it.each([Disc, Ball])('measures to the true shape', (Round) => {
    const disc = new Round([1, 0], 1);
    const tree = create([disc], { values: ['disc'] });
    expect(tree.nearest([-1, 0])).toEqual({ id: 0, distance: 1, value: 'disc' });
    expect(tree.nearest([-2, 0]).distance).toBe(2);
    expect(tree.containing([1, 0])).toEqual([0]);
    expect(tree.containing([0.1, 0.9])).toEqual([]);
    expect(tree.get(0)).toBe(disc);
  });

  it('answers other queries by box', () => {
    const tree = create(discsAlongX(3));
    expect(tree.containing([0.9, 0.9, 1, 1])).toEqual([0]);
    expect(tree.containing(new Ball([3, 0], 0.5))).toEqual([1]);
    expect(ascending(tree.intersecting([1, 1, 2, 2]))).toEqual([0, 1]);
    expect(ascending(tree.crossedBy(new Ray([2, 1], [1, 0])))).toEqual([1, 2]);
    expect(sortedPairs(tree.join(new RTree([[5, 0, 5, 0]])))).toEqual([[2, 0]]);
  });

  it('finds a shape that rounding puts nearer than its box', () => {
    const disc = new Disc([-0.3, 0], 0.4);
    const point = [0.10000000000000005, 0];
    expect([disc.aabb().containsPoint(point), disc.squaredDistanceToPoint(point)]).toEqual([
      false,
      0,
    ]);
    expect(create([disc]).containing(point)).toEqual([0]);
    expect(create([disc]).countWithin(point, 0)).toBe(1);
  });

  it('asks few shapes, and prefers their optional methods', () => {
    const asked = [];
    const shapes = discsAlongX(500).map((disc, id) => ({
      aabb: () => disc.aabb(),
      squaredDistanceToPoint: () => expect.unreachable(),
      containsPoint: ([, y]) => y > 0,
      squaredDistanceIfWithin(point, most) {
        asked.push(id);
        const squared = disc.squaredDistanceToPoint(point);
        return squared <= most ? squared : undefined;
      },
    }));
    const tree = create(shapes);
    expect(tree.nearest([300, 2])).toEqual({ id: 100, distance: 1 });
    expect([tree.containing([300.9, 0.9]), tree.containing([300, 0])]).toEqual([[100], []]);
    expect(asked).toEqual([100]);
  });

  it('agrees with a plain model as it changes', () => {
    const pool = shapesAt(makePoints(500, 2, 1, 'tenths'));
    const shapes = new Map(pool.slice(0, 100).entries());
    const tree = create([...shapes.values()]);
    const before = tree.clone();
    tree.addAll(pool.slice(100, 200)).forEach((id, row) => shapes.set(id, pool[100 + row]));
    for (let step = 200; step < 500; step++) {
      const id = [...shapes.keys()][(step * 31) % shapes.size];
      if (step % 3 === 0) shapes.set(tree.add(pool[step], step * 1e6), pool[step]);
      else if (step % 3 === 1) tree.update(id, shapes.set(id, pool[step]).get(id));
      else expect(tree.remove(id)).toBe(shapes.delete(id));
    }
    tree.validate();
    const opened = ShapeTree.fromBytes(tree.toBytes(), { shapes, backend });
    for (const each of [tree, opened]) {
      expect(new Map(each.entries())).toEqual(shapes);
      for (const point of makePoints(5, 2, 2).map((at) => at.map((value) => value + 1.5))) {
        expect(each.kNearest(point, 9)).toEqual(scan(shapes, point, model).slice(0, 9));
        expect(ascending(each.containing(point))).toEqual(
          idsWhere(
            shapes,
            (shape) => shape.containsPoint?.(point) ?? model.key(shape, point) === 0,
          ),
        );
      }
    }
    expect([...before.entries()]).toEqual([...pool.slice(0, 100).entries()]);
    tree.clear();
    expect([tree.get(0), tree.nearest([0, 0]), tree.add(pool[0])]).toEqual([
      undefined,
      undefined,
      0,
    ]);
  });

  it('lets a shape query other indexes and its own tree, but not change it', () => {
    const cloud = new KdTree([
      [10, 5],
      [12, 5],
    ]);
    let meddle = () => tree.nearest([0, 0]);
    const tree = create([
      ...discsAlongX(3),
      {
        aabb: () => new Aabb([10, 5], [12, 5]),
        squaredDistanceToPoint(point) {
          meddle();
          return cloud.nearest(point).distance ** 2;
        },
      },
    ]);
    expect(tree.kNearest([12, 8], 2)).toEqual([
      { id: 3, distance: 3 },
      { id: 2, distance: 9 },
    ]);
    expect([
      ...tree.withinBatch(
        [
          [0, 0],
          [12, 8],
          [6, 1],
        ],
        3,
      ).ids,
    ]).toEqual([0, 1, 3, 2, 1]);
    meddle = () => tree.remove(0);
    expectError(() => tree.nearest([12, 8]), TypeError, 'ERR_INDEX_CHANGED');
    expect(tree.nearest([12, 8])).toEqual({ id: 3, distance: 3 });
  });

  it('finishes an async batch on the shapes that it started with', async () => {
    const tree = await ShapeTree.buildAsync(discsAlongX(40), { backend });
    const queries = makePoints(300, 2, 1);
    const expected = tree.nearestBatch(queries);
    const running = tree.nearestBatchAsync(queries);
    tree.update(0, new Disc([0, 0], 0.1));
    tree.remove(1);
    expect(await running).toEqual(expected);
    expect(tree.nearest([0, 1.1]).distance).toBeCloseTo(1);
  });

  it('refuses what is no shape, and stays as it was', () => {
    const discs = discsAlongX(2);
    const tree = create(discs);
    const bytes = tree.toBytes();
    expectError(() => create([discs[0], [0, 0, 1, 1]]), TypeError, 'ERR_INVALID_TYPE', /row 1/);
    expectError(() => create(discs, { precision: 'float32' }), TypeError, 'ERR_UNKNOWN_OPTION');
    expectError(() => tree.add({ aabb: () => discs[0].aabb() }), TypeError, 'ERR_INVALID_TYPE');
    expectError(() => tree.add(new Ball([0, 0, 0], 1)), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(
      () => tree.addAll([discs[0], Aabb.empty(2)]),
      RangeError,
      'ERR_NON_FINITE',
      /row 1/,
    );
    expectError(() => tree.add(discs[1], 0), RangeError, 'ERR_DUPLICATE_ID');
    expect([...tree.entries()]).toEqual([...discs.entries()]);

    const broken = create([{ aabb: () => discs[0].aabb(), squaredDistanceToPoint: () => NaN }]);
    expectError(() => broken.nearest([0, 0]), RangeError, 'ERR_OUT_OF_RANGE', /squared distance/);
    const open = (options?) => () => ShapeTree.fromBytes(bytes, options);
    expectError(open(), TypeError, 'ERR_MISSING_OPTION');
    expectError(open({ shapes: [discs[0]] }), TypeError, 'ERR_INVALID_TYPE', /id 1/);
    expectError(open({ shapes: discs.toReversed() }), RangeError, 'ERR_OUT_OF_RANGE', /saved box/);
    const single = new RTree([], { precision: 'float32' }).toBytes();
    expectError(() => ShapeTree.fromBytes(single, { shapes: [] }), FormatError, 'ERR_FORMAT');
  });
});
