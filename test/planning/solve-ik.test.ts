import { Ball, Isometry, Rotation, SphereRobot } from 'orthant';
import { solveIk } from 'orthant/planning';
import { describe, expect, it } from 'vitest';
import * as plain from '../robot/plain.js';
import { backends } from '../support/backends.js';
import { expectError } from '../support/expectations.js';
import { seededRandom } from '../support/random.js';
import { chainOf, clearanceAt, gap, isWithinLimits, puck, sceneOf, shelfScene } from './scenes.js';

/** By the plain kinematics: how far a link's origin is from a pose, and how far its axes are at most. */
function errorsOf(model, robot, q, link, pose, base = Isometry.identity(3)) {
  const place = (point) =>
    base.transformPoint(plain.toRoot(model, plain.valuesOf(robot.joints, q), link, point));
  const origin = place([0, 0, 0]);
  const axes = [0, 1, 2].map((axis) => {
    const unit = [0, 0, 0].with(axis, 1);
    const turned = place(unit).map((value, at) => value - origin[at]);
    return gap(turned, pose.transformVector(unit));
  });
  return { distance: gap(origin, pose.translation), angle: Math.max(...axes) };
}

it('solves every link of random trees, alike on every backend', () => {
  let solved = 0;
  for (let seed = 1; seed <= 12; seed++) {
    const random = seededRandom(seed);
    const model = plain.withDisabledPairs(plain.randomModel(random, 9, 1));
    const base = plain.randomPose(random, 2);
    const robots = backends.map((backend) => new SphereRobot(model, { backend, base }));
    const [robot] = robots;
    const from = robot.joints.map(({ type }) => (type === 'prismatic' ? 0.2 : 2) * random());
    if (robot.collides(from)) continue;
    for (const { name: link } of model.links) {
      const rates = robot.jacobian(from, link);
      const q = from.map((value, joint) =>
        rates.some((row) => row[joint] !== 0) ? -value : value,
      );
      if (robot.collides(q)) continue;
      const pose = robot.linkPose(q, link);
      const [found, ...others] = robots.map((each) =>
        solveIk(each, { link, pose }, undefined, { from, seed }),
      );
      for (const other of others) expect(other).toEqual(found);
      expect(found).toHaveLength(1);
      const { distance, angle } = errorsOf(model, robot, found[0], link, pose, base);
      expect(distance).toBeLessThan(1e-4);
      expect(angle).toBeLessThan(1e-3);
      expect(isWithinLimits(robot, found[0])).toBe(true);
      solved++;
    }
  }
  expect(solved).toBeGreaterThan(50);
});

describe('an arm at a shelf', () => {
  const scene = shelfScene();
  const { model, robot, world, left } = scene;
  const link = 'link7';

  it('reaches the pose of every free configuration, without touching anything', () => {
    const random = seededRandom(1);
    const free = Array.from({ length: 200 }, () =>
      plain.randomConfiguration(random, robot.joints),
    ).filter((q) => !robot.collides(q, world));
    expect(free.length).toBeGreaterThan(100);
    for (const wanted of free) {
      const pose = robot.linkPose(wanted, link);
      const [q] = solveIk(robot, { link, pose }, world);
      expect(errorsOf(model, robot, q, link, pose).distance).toBeLessThan(1e-4);
      expect(clearanceAt(scene, q)).toBeGreaterThan(0);
      expect(isWithinLimits(robot, q)).toBe(true);
    }
  });

  it('gives distinct solutions, the nearest first', () => {
    const from = left.map((value) => value + 0.02);
    const goal = { link, pose: robot.linkPose(left, link) };
    const found = solveIk(robot, goal, world, { from, solutions: 12 });
    const gaps = found.map((q) => gap(q, from));
    expect(gaps).toHaveLength(12);
    expect(gaps).toEqual(gaps.toSorted((a, b) => a - b));
    expect(gaps[0]).toBeLessThan(0.1);
    expect(found.filter((q, at) => found.slice(at + 1).some((r) => gap(q, r) < 0.05))).toEqual([]);
  });

  it.each([1e-10, { distance: 1e-9, angle: 1e-9 }])('keeps a tolerance of %o', (tolerance) => {
    const pose = robot.linkPose(left, link);
    const [q] = solveIk(robot, { link, pose }, world, { tolerance });
    const { distance, angle } = errorsOf(model, robot, q, link, pose);
    expect(Math.max(distance, angle)).toBeLessThan(tolerance.angle ?? tolerance);
  });

  it('has no solution out of reach, or inside a board', () => {
    for (const pose of [
      [3, 0, 0],
      [0, 0, 1.16],
      [0.5, 0, 0.5],
    ])
      expect(solveIk(robot, { link, pose }, world)).toEqual([]);
    expect(solveIk(robot, { link, pose: [0.5, 0, 0.5] })).toHaveLength(1);
  });
});

describe('two links in a plane', () => {
  const planar = (limits) =>
    chainOf(
      [
        { axis: [0, 0, 1], ...limits },
        { axis: [0, 0, 1], xyz: [1, 0, 0], ...limits },
        { type: 'fixed', xyz: [1, 0, 0] },
      ],
      [-1, 0, 0],
      0.1,
    );
  const goal = { link: 'tip', pose: [1, 1, 0] };
  const quarters = (found) => found.map((q) => q.map((x) => Math.round(x / (Math.PI / 2)) + 0));
  const solve = (limits, shapes, options) => {
    const { robot, world } = sceneOf(planar(limits), shapes);
    return quarters(solveIk(robot, goal, world, { solutions: 5, ...options }));
  };

  // prettier-ignore
  it('have both elbows, less those that collide or break a limit', () => {
    expect(solve({ type: 'continuous' }, [])).toEqual([[0, 1], [1, -1]]);
    expect(solve({ type: 'continuous' }, [new Ball([1, 0, 0], 0.1)])).toEqual([[1, -1]]);
    expect(solve({ type: 'revolute', min: -1, max: 2 }, [])).toEqual([[0, 1]]);
  });

  // prettier-ignore
  it('take the turn that is nearest to where they are, within the limits', () => {
    const options = { from: [6.3, -5], solutions: 1 };
    expect(solve({ type: 'continuous' }, [], options)).toEqual([[4, -3]]);
    expect(solve({ type: 'revolute', min: -5, max: 6 }, [], { from: [6, -5] })).toEqual([[1, -1], [0, -3]]);
  });

  it('do not take a pose that is upside down for a solution', () => {
    const robot = new SphereRobot(planar({ type: 'continuous' }));
    const pose = new Isometry([2, 0, 0], Rotation.fromAxisAngle([1, 0, 0], Math.PI));
    expect(solveIk(robot, { link: 'tip', pose })).toEqual([]);
  });
});

it('slides a long way, in any unit', () => {
  const [q] = solveIk(new SphereRobot(puck(1e5, 50)), { link: 'tip', pose: [9e4, 123, 0] });
  expect(gap(q, [9e4, 123])).toBeLessThan(1e-4);
});

it('refuses bad input', () => {
  const robot = new SphereRobot(puck(1, 0.1));
  const goal = { link: 'tip', pose: [0, 0, 0] };
  const cases = [
    [[0, 0, 0], {}, TypeError, 'ERR_INVALID_TYPE', /goal/],
    [{ ...goal, link: 'hand' }, {}, RangeError, 'ERR_UNKNOWN_ID', /link/],
    [{ link: 'tip' }, {}, TypeError, 'ERR_INVALID_TYPE', /pose/],
    [{ ...goal, pose: [0, 0] }, {}, RangeError, 'ERR_DIMENSION_MISMATCH', /pose/],
    [{ ...goal, pose: new Isometry([0, 0]) }, {}, RangeError, 'ERR_DIMENSION_MISMATCH', /pose/],
    [goal, { from: [0] }, RangeError, 'ERR_DIMENSION_MISMATCH', /from/],
    [goal, { solutions: 0 }, RangeError, 'ERR_OUT_OF_RANGE', /solutions/],
    [goal, { tolerance: 0 }, RangeError, 'ERR_OUT_OF_RANGE', /tolerance/],
    [goal, { tolerance: { position: 1 } }, TypeError, 'ERR_UNKNOWN_OPTION', /position/],
    [goal, { margin: 1 }, TypeError, 'ERR_UNKNOWN_OPTION', /margin/],
  ];
  for (const [bad, options, ...error] of cases)
    expectError(() => solveIk(robot, bad, undefined, options), ...error);
});
