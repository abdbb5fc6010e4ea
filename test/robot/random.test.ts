// Random robots in random worlds, against plain float64 kinematics and a scan.
import { Obstacles, Point, SphereRobot } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { runNode } from '../support/expectations.js';
import { seededRandom } from '../support/random.js';
import * as plain from './plain.js';

const SEED = Number(process.env.ORTHANT_TEST_SEED ?? 0);

/** Asks on every backend, and gives the one answer. */
function agreed(instances, ask) {
  const [first, ...others] = instances.map(ask);
  for (const other of others) expect(other).toEqual(first);
  return first;
}

const farthest = (a, b) => a.reduce((most, x, at) => Math.max(most, Math.abs(x - b[at])), 0);
const share = (flags) => flags.filter(Boolean).length / flags.length;

describe.each([
  ['float32', 1e-5],
  ['float64', 1e-13],
])('a robot in %s', (precision, tolerance) => {
  function setUp(seed, links, kinds, mostSpheres?) {
    const random = seededRandom(1000 * SEED + seed);
    const model = plain.withDisabledPairs(plain.randomModel(random, links, mostSpheres));
    const base = seed % 2 ? plain.randomPose(random, 0.2) : undefined;
    const robots = backends.map((backend) => new SphereRobot(model, { precision, backend, base }));
    const { joints } = robots[0];
    const scene = plain.randomWorld(random, kinds, 0.6);
    const spheresAt = (q) => plain.plainSpheres(model, plain.valuesOf(joints, q), base);
    return {
      ...{ random, model, base, robots, scene, spheresAt },
      world: new Obstacles(scene.obstacles),
      draw: (count) =>
        Array.from({ length: count }, () => plain.randomConfiguration(random, joints)),
      clearanceAt: (q) => plain.plainClearance(model, spheresAt(q), scene),
    };
  }

  it.each([2, 5, 9, 14, 45])('of %i links places its spheres and links', (links) => {
    const { model, base, robots, draw, spheresAt } = setUp(links, links, [], 6);
    const qs = draw(11);
    const centers = agreed(robots, (robot) => robot.centersBatch(qs));
    const expected = qs.flatMap(spheresAt);
    expect(centers).toHaveLength(3 * expected.length);
    expect(
      farthest(
        centers,
        expected.flatMap(({ center }) => center),
      ),
    ).toBeLessThan(tolerance);
    const [robot] = robots;
    expect([...robot.radii]).toEqual(spheresAt(qs[0]).map(({ radius }) => radius));
    expect(robot.centersAt(qs[0])).toEqual(centers.slice(0, 3 * robot.radii.length));
    for (const { name } of model.links) {
      const point = plain.toRoot(model, plain.valuesOf(robot.joints, qs[0]), name, [1, 2, 3]);
      const found = robot.linkPose(qs[0], name).transformPoint([1, 2, 3]);
      expect(farthest(found, base?.transformPoint(point) ?? point)).toBeLessThan(1e-12);
    }
  });

  it('collides just where a scan does, with each kind of obstacle and with itself', () => {
    const all = [];
    const worlds = [[], ...plain.EVERY_KIND.map((kind) => [kind, kind]), plain.EVERY_KIND];
    for (const [seed, kinds] of worlds.entries()) {
      const { robots, world, draw, clearanceAt } = setUp(seed, seed ? 7 : 4, kinds, seed ? 4 : 45);
      const qs = draw(75);
      const flags = agreed(robots, (robot) => robot.collidesBatch(qs, world));
      const isWrong = (q, row) => (flags[row] ? clearanceAt(q) > 1e-5 : clearanceAt(q) < -1e-5);
      expect(qs.filter(isWrong)).toEqual([]);
      expect(qs.map((q) => +robots[0].collides(q, world))).toEqual([...flags]);
      expect(qs.map((q) => +(robots[0].contacts(q, world).length > 0))).toEqual([...flags]);
      all.push(...flags);
    }
    expect(share(all)).toBeGreaterThan(0.1);
    expect(share(all)).toBeLessThan(0.9);
  });

  it('agrees on every backend at the last bit before a contact', () => {
    let found = 0;
    for (const kind of plain.EVERY_KIND) {
      const { robots, world, draw } = setUp(20 + kind, 6, [kind, kind, kind]);
      const qs = draw(60);
      const [free, hit] = [false, true].map((flag) =>
        qs.filter((q) => robots[0].collides(q, world) === flag),
      );
      for (let at = 0; at < Math.min(free.length, hit.length, 6); at++, found++) {
        const ends = [free[at], hit[at]];
        for (let step = 0; step < 55; step++) {
          const middle = Point.lerp(ends[0], ends[1], 0.5);
          ends[+robots[0].collides(middle, world)] = middle;
        }
        expect([...agreed(robots, (robot) => robot.collidesBatch(ends, world))]).toEqual([0, 1]);
        expect(ends.map((q) => robots[0].contacts(q, world).length > 0)).toEqual([false, true]);
        expect(robots[0].motionCollides(free[at], ends[1], world)).toBe(true);
      }
    }
    expect(found).toBeGreaterThan(15);
  });

  it('misses no collision of a motion, and reports none beyond the margin', () => {
    const all = [];
    for (let seed = 0; seed < plain.KINDS; seed++) {
      const { random, robots, world, draw } = setUp(40 + seed, 6, [seed, (seed + 3) % plain.KINDS]);
      const [robot] = robots;
      const from = draw(60)
        .filter((q) => !robot.collides(q, world))
        .slice(0, 16);
      const to = from.map((q) => q.map((value) => value + plain.between(random, -0.5, 0.5)));
      const margin = seed % 2 ? 0.02 : undefined;
      const flags = agreed(robots, (each) => each.motionCollidesBatch(from, to, world, { margin }));
      const fatter = fattened(
        robot,
        setUp(40 + seed, 6, []),
        margin ?? Math.min(...robot.radii) / 4,
      );
      from.forEach((q, row) => {
        const dense = Array.from({ length: 1001 }, (_, at) => Point.lerp(q, to[row], at / 1000));
        if (flags[row]) expect(fatter.collidesBatch(dense, world)).toContain(1);
        else expect(robot.collidesBatch(dense, world).includes(1)).toBe(false);
        expect(+robot.motionCollides(q, to[row], world, { margin })).toBe(flags[row]);
      });
      all.push(...flags);
    }
    expect(share(all)).toBeGreaterThan(0.05);
    expect(share(all)).toBeLessThan(0.9);
  });

  function fattened({ precision }, { model, base }, margin) {
    const links = model.links.map(({ name, spheres }) => ({
      name,
      spheres: spheres.map(({ center, radius }) => ({ center, radius: radius + margin })),
    }));
    return new SphereRobot({ ...model, links }, { precision, base });
  }

  it('tests just the configurations of a step', () => {
    const { robots, world, draw } = setUp(61, 7, [0, 1, 4]);
    const [from, to] = [draw(30), draw(30)];
    for (const step of [0.3, 2, 100]) {
      const flags = agreed(robots, (robot) => robot.motionCollidesBatch(from, to, world, { step }));
      const expected = from.map((q, row) => {
        const gaps = Math.ceil(Point.distance(q, to[row]) / step);
        const samples = Array.from({ length: gaps + 1 }, (_, at) =>
          Point.lerp(q, to[row], at / gaps),
        );
        return +robots[0].collidesBatch(samples, world).includes(1);
      });
      expect([...flags]).toEqual(expected);
    }
  });
});

describe('obstacles', () => {
  it.each([...plain.EVERY_KIND.map((kind) => [[kind, kind]]), [plain.EVERY_KIND]])(
    'of kinds %j give the clearances of a scan',
    (kinds) => {
      const random = seededRandom(SEED + kinds[0] + kinds.length);
      const scene = plain.randomWorld(random, kinds, 0.15);
      const worlds = backends.map((backend) => new Obstacles(scene.obstacles, { backend }));
      const centers = Array.from({ length: 210 }, () => plain.vector(random, 0.35));
      const radii = centers.map((_, row) => (row % 5 ? 0.1 * random() : 0));
      const { distances, directions } = agreed(worlds, (world) =>
        world.clearanceBatch(centers, radii),
      );
      const expected = centers.map((center, row) => scene.distanceTo(center) - radii[row]);
      expect(farthest(distances, expected)).toBeLessThan(1e-6);

      // A small step against the direction loses just that much, unless it passes a ridge.
      const slopes = centers.map((center, row) => {
        const moved = center.map((x, axis) => x - 1e-6 * directions[3 * row + axis]);
        return (scene.distanceTo(center) - scene.distanceTo(moved)) / 1e-6;
      });
      expect(slopes.filter((slope) => !(Math.abs(slope - 1) < 1e-3))).toEqual([]);

      const near = agreed(worlds, (world) =>
        world.clearanceBatch(centers, radii, { maxDistance: 0.05 }),
      );
      expect(near.distances).toEqual(distances.map((gap) => (gap <= 0.05 ? gap : Infinity)));
      expect(near.directions).toEqual(
        directions.map((x, at) => (distances[Math.floor(at / 3)] <= 0.05 ? x : 0)),
      );

      const flags = [...agreed(worlds, (world) => world.collidesBatch(centers, radii))];
      expect(flags).toEqual(Array.from(distances, (gap) => +(gap <= 0)));
      expect(flags).toContain(1);
      expect(centers.map((center, row) => +worlds[0].collides(center, radii[row]))).toEqual(flags);
      for (const size of [3, 21]) {
        const groups = agreed(worlds, (world) => world.collidesGroupsBatch(centers, radii, size));
        const anyOf = (group) => +flags.slice(group * size, (group + 1) * size).includes(1);
        expect([...groups]).toEqual(Array.from({ length: 210 / size }, (_, group) => anyOf(group)));
      }
    },
  );
});

it('passes the script for other machines', async () => {
  expect((await runNode(['test/robot/check.js'])).stdout).toMatch(/18 passed/);
});
