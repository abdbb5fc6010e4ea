import { Ball, Isometry, Obstacles, Point, Rotation, SphereRobot } from 'orthant';
import { planPath } from 'orthant/planning';
import { describe, expect, it } from 'vitest';
import * as plain from '../robot/plain.js';
import { backends } from '../support/backends.js';
import { expectError } from '../support/expectations.js';
import { seededRandom } from '../support/random.js';
import {
  boom,
  chainOf,
  clearanceOf,
  expectSound,
  gap,
  puck,
  sceneOf,
  shelfScene,
  wall,
} from './scenes.js';

const TURN = 2 * Math.PI;

it('plans for random trees in every kind of world, alike on every backend', () => {
  let detours = 0;
  for (let seed = 1; seed <= 12; seed++) {
    const random = seededRandom(seed);
    const model = plain.withDisabledPairs(plain.randomModel(random, 8, 2));
    const { obstacles, distanceTo } = plain.randomWorld(random, [0, 1, 2, 3, 4 + (seed % 6)], 0.5);
    const precision = seed % 3 ? 'float32' : 'float64';
    const robots = backends.map((backend) => new SphereRobot(model, { backend, precision }));
    const scene = { model, robot: robots[0], world: new Obstacles(obstacles), distanceTo };
    const [start, ...free] = Array.from({ length: 60 }, () =>
      plain.randomConfiguration(random, scene.robot.joints),
    ).filter((q) => !scene.robot.collides(q, scene.world));
    const goal = free.find((q) => scene.robot.motionCollides(start, q, scene.world));
    if (goal === undefined) continue;
    const [plan, ...others] = robots.map((robot) =>
      planPath(robot, start, goal, scene.world, { seed, maxSamples: 400 }),
    );
    for (const other of others) expect(other).toEqual(plan);
    if (plan.reason === 'limit') continue;
    expectSound(scene, plan, start, 0.05);
    const [reached, wanted] = [plan.path.at(-1), goal].map((q) => [...robots[0].centersAt(q)]);
    expect(gap(reached, wanted)).toBeLessThan(1e-5);
    if (plan.path.length > 2) detours++;
  }
  expect(detours).toBeGreaterThanOrEqual(4);
});

describe('an arm at a shelf', () => {
  const scene = shelfScene();
  const { robot, world, left, right } = scene;

  it('goes round the divider, by a path that shortening improves', () => {
    expect(robot.motionCollides(left, right, world)).toBe(true);
    const lengths = [1, 2, 3].map((seed) => {
      const [raw, short] = [false, true].map((shorten) =>
        planPath(robot, left, right, world, { seed, shorten }),
      );
      for (const plan of [raw, short]) {
        expectSound(scene, plan, left, 0.02);
        expect(plan.path.at(-1)).toEqual(right);
      }
      expect(short.length).toBeLessThan(raw.length);
      return short.length;
    });
    expect(new Set(lengths).size).toBe(3);
  });

  it.each([{}, { margin: 0.0005 }, { step: 0.2 }])('passes the check that %o asks for', (check) => {
    for (let seed = 0; seed < 100; seed++) {
      const { path } = planPath(robot, left, right, world, { ...check, seed });
      const flags = robot.motionCollidesBatch(path.slice(0, -1), path.slice(1), world, check);
      expect(flags.indexOf(1)).toBe(-1);
    }
  });

  it('reaches a pose or a point, alike on every backend', () => {
    const wanted = robot.linkPose(right, 'link7');
    for (const pose of [wanted, wanted.translation]) {
      const [plan, ...others] = backends.map((backend) =>
        planPath(shelfScene({ backend }).robot, left, { link: 'link7', pose }, world, { seed: 4 }),
      );
      for (const other of others) expect(other).toEqual(plan);
      expectSound(scene, plan, left, 0.02);
      const reached = robot.linkPose(plan.path.at(-1), 'link7');
      expect(gap(reached.translation, wanted.translation)).toBeLessThan(1e-4);
      if (pose === wanted)
        expect(reached.rotation.compose(wanted.rotation.inverse()).angle).toBeLessThan(1e-3);
    }
  });

  it('gives one answer for a seed, whatever was planned before', () => {
    const first = planPath(robot, left, right, world, { seed: -7 });
    planPath(new SphereRobot(boom()), [0], [1]);
    planPath(robot, right, left, world);
    expect(planPath(robot, Float64Array.from(left), right, world, { seed: -7 })).toEqual(first);
  });

  it('says what a start or a goal touches', () => {
    const inside = left.with(0, 0);
    const contacts = robot.contacts(inside, world);
    expect(contacts).not.toEqual([]);
    const refused = (reason) => ({ path: undefined, reason, contacts });
    expect(planPath(robot, inside, inside, world)).toEqual(refused('start'));
    expect(planPath(robot, left, inside, world)).toEqual(refused('goal'));
    expect(planPath(robot, left, [inside, inside], world)).toEqual(refused('goal'));
  });

  it('tells a pose that is blocked from one that is out of reach', () => {
    const blocked = planPath(robot, left, { link: 'link7', pose: [0.5, 0, 0.5] }, world);
    expect(blocked.reason).toBe('goal');
    expect(blocked.contacts.map(({ obstacle }) => obstacle)).toContain(2);
    for (const pose of [[5, 0, 0], new Isometry([0, 0, 1.14])]) {
      const plan = planPath(robot, left, { link: 'link7', pose }, world);
      expect(plan).toEqual({ path: undefined, reason: 'unreachable' });
    }
  });
});

describe('a joint that turns', () => {
  const post = (angle) => new Ball([Math.cos(angle), Math.sin(angle), 0], 0.05);
  const endOf = (scene, start, goal) => {
    const plan = planPath(scene.robot, start, goal, scene.world);
    expectSound(scene, plan, start);
    return plan.path.at(-1)[0];
  };

  it('goes the short way if it is continuous, however far it has wound up', () => {
    const scene = sceneOf(boom(), []);
    expect(endOf(scene, [3], [-3])).toBe(TURN - 3);
    expect(endOf(scene, [100 * TURN], [0.5])).toBeCloseTo(100 * TURN + 0.5, 9);
  });

  it('goes the long way if the short one is blocked', () => {
    expect(endOf(sceneOf(boom(), [post(0)]), [-0.5], [0.5])).toBe(0.5 - TURN);
    for (const side of [1, -1])
      expect(endOf(sceneOf(boom(), [post(side)]), [0], [Math.PI])).toBe(-side * Math.PI);
  });

  it('does not wrap if it has limits', () => {
    const model = boom({ type: 'revolute', min: -7, max: 7 });
    expect(endOf(sceneOf(model, []), [3], [-3])).toBe(-3);
    const { robot, world } = sceneOf(model, [post(0)]);
    expect(planPath(robot, [-0.5], [0.5], world, { maxSamples: 2000 }).reason).toBe('limit');
  });

  it('reaches a pose by the other turn that its limits allow', () => {
    const model = boom({ type: 'revolute', min: -7, max: 7 });
    const goal = {
      link: 'tip',
      pose: new Isometry([0, 0, 0], Rotation.fromAxisAngle([0, 0, 1], 0.5)),
    };
    expect(endOf(sceneOf(model, []), [-0.5], goal)).toBeCloseTo(0.5, 3);
    expect(endOf(sceneOf(model, [post(0)]), [-0.5], goal)).toBeCloseTo(0.5 - TURN, 3);
  });

  it('does not wrap if it drives a screw', () => {
    const lift = {
      type: 'prismatic',
      axis: [0, 0, 1],
      mimic: { joint: 'joint1', multiplier: 0.1 },
    };
    const screw = chainOf([{ type: 'continuous', axis: [0, 0, 1] }, lift], [1, 0, 0], 0.1);
    expect(endOf(sceneOf(screw, []), [0], [20])).toBe(20);
  });
});

describe('joints that slide', () => {
  it.each([1, 1000])('find the way through a maze of thin walls, at a scale of %i', (scale) => {
    const walls = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((x) =>
      wall(...[x, x % 2 ? -1 : 0.4, x + 0.001, x % 2 ? 9.6 : 11].map((value) => value * scale)),
    );
    const scene = sceneOf(puck(10 * scale, 0.05 * scale), walls);
    const [start, goal] = [0.5, 9.5].map((x) => [x * scale, 0.5 * scale]);
    const plan = planPath(scene.robot, start, goal, scene.world);
    expectSound(scene, plan, start, 0.02 * scale);
    // No way is shorter than ten lanes of 9.1.
    expect(plan.length).toBeLessThan(1.15 * 91 * scale);
  });

  const room = [wall(4, 4, 6, 4.1), wall(4, 5.9, 6, 6), wall(4, 4, 4.1, 6), wall(5.9, 4, 6, 6)];
  const { robot, world } = sceneOf(puck(10, 0.1), room);

  it('take the nearest goal of a list, or a farther one if that is shut in', () => {
    const endOf = (goals, options?) => planPath(robot, [3, 5], goals, world, options).path.at(-1);
    const [shutIn, inWall, near, far] = [[5, 5], [4, 5], [0, 5], [9, 5]]; // prettier-ignore
    expect(endOf([far, inWall, near])).toEqual(near);
    expect(endOf([shutIn, far, inWall])).toEqual(far);
    expect(endOf([shutIn, near], { maxSamples: 0 })).toEqual(near);
  });

  it('stop a hopeless search at either limit', () => {
    for (const limit of [{ maxSamples: 5000 }, { maxSamples: Infinity, timeout: 20 }]) {
      const plan = planPath(robot, [1, 1], [5, 5], world, limit);
      expect(plan).toEqual({ path: undefined, reason: 'limit' });
    }
  });

  it('refuse an end beyond a limit, but for the error of a sensor', () => {
    expect(planPath(robot, [-0.1, 1], [1, 1], world)).toMatchObject({
      reason: 'start',
      contacts: [],
    });
    expect(planPath(robot, [1, 1], [1, 10.1], world)).toMatchObject({
      reason: 'goal',
      contacts: [],
    });
    expect(planPath(robot, [-1e-5, 5], [9, 5], world).path[0]).toEqual([-1e-5, 5]);
  });

  it('leave and reach ends that are nearer to a wall than the margin', () => {
    const slot = sceneOf(puck(10, 0.1), [wall(4, 0, 4.899, 2), wall(5.101, 0, 6, 2)]);
    const [inside, outside] = [[5, 1], [5, 8]]; // prettier-ignore
    expect(robot.motionCollides(inside, outside, slot.world)).toBe(true);
    expectSound(slot, planPath(robot, inside, outside, slot.world), inside);
    expectSound(slot, planPath(robot, outside, inside, slot.world), outside);
  });

  it('keep the padding, and pass through what is allowed', () => {
    const [start, goal] = [[1, 5], [9, 5]]; // prettier-ignore
    const { path } = planPath(robot, start, goal, world, { padding: 0.5 });
    expect(clearanceOf(sceneOf(puck(10, 0.1), room), path)).toBeGreaterThan(0.5);
    expect(planPath(robot, start, [3.5, 5], world, { padding: 0.5 })).toMatchObject({
      reason: 'goal',
      contacts: [{ link: 'tip', obstacle: 2 }],
    });
    const allow = [{ link: 'tip', obstacle: 2 }];
    const inWall = { link: 'tip', pose: [4, 5, 0] };
    expect(planPath(robot, start, inWall, world).reason).toBe('goal');
    expect(planPath(robot, start, inWall, world, { allow }).path).toHaveLength(2);
  });

  it('take a detour of any length if they have no limits', () => {
    const model = chainOf([{ type: 'planar', axis: [0, 0, 1] }], [0.2, 0, 0], 0.1);
    const rover = new SphereRobot(model);
    const fence = wall(0, -30, 0.01, 30);
    const { path } = planPath(rover, [-1, 0, 0], [1, 0, 0], new Obstacles([fence]), {
      maxSamples: 20_000,
    });
    const track = path
      .slice(1)
      .flatMap((to, edge) =>
        Array.from({ length: 2001 }, (_, at) => Point.lerp(path[edge], to, at / 2000)),
      );
    const gaps = track.map(([x, y, angle]) =>
      fence.distanceToPoint([x + 0.2 * Math.cos(angle), y + 0.2 * Math.sin(angle), 0]),
    );
    expect(gaps.reduce((a, b) => Math.min(a, b))).toBeGreaterThan(0.1);
    expect(path.at(-1).slice(0, 2)).toEqual([1, 0]);
  });

  it('stay where they are if that is the goal', () => {
    const q = [1, 1];
    expect(planPath(robot, q, q, world)).toEqual({ path: [q, q], length: 0 });
  });
});

it('refuses bad input', () => {
  const robot = new SphereRobot(boom());
  const cases = [
    [[{}, [0], [1]], TypeError, 'ERR_INVALID_TYPE', /robot/],
    [[robot, [0, 0], [1]], RangeError, 'ERR_DIMENSION_MISMATCH', /start/],
    [[robot, [0], [NaN]], RangeError, 'ERR_NON_FINITE', /goal/],
    [[robot, [0], [[1], [1, 2]]], RangeError, 'ERR_DIMENSION_MISMATCH', /goal 1/],
    [[robot, [0], []], RangeError, 'ERR_OUT_OF_RANGE', /goals/],
    [[robot, [0], undefined], TypeError, 'ERR_INVALID_TYPE', /goal/],
    [
      [robot, [0], { link: 'tip', position: [0, 0, 0] }],
      TypeError,
      'ERR_UNKNOWN_OPTION',
      /position/,
    ],
    [[robot, [0], [1], { seed: 1 }], TypeError, 'ERR_INVALID_TYPE', /world/],
    ...[
      [null, TypeError, 'ERR_INVALID_TYPE', /options/],
      [{ signal: undefined }, TypeError, 'ERR_UNKNOWN_OPTION', /signal/],
      [{ step: 1, margin: 1 }, TypeError, 'ERR_UNKNOWN_OPTION', /not both/],
      [{ step: 1e-12 }, RangeError, 'ERR_TOO_LARGE', /greater step/],
      [{ seed: 0.5 }, RangeError, 'ERR_OUT_OF_RANGE', /seed/],
      [{ maxSamples: -1 }, RangeError, 'ERR_OUT_OF_RANGE', /maxSamples/],
      [{ timeout: NaN }, RangeError, 'ERR_OUT_OF_RANGE', /timeout/],
      [{ shorten: 1 }, TypeError, 'ERR_INVALID_TYPE', /shorten/],
    ].map(([options, ...error]) => [[robot, [0], [1], undefined, options], ...error]),
  ];
  for (const [args, ...error] of cases) expectError(() => planPath(...args), ...error);
});
