// Paths to poses, for a robot of meshes, as Pinocchio and coal see them.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Cuboid, Obstacles, Point, Rotation, SphereRobot } from 'orthant';
import { readUrdf } from 'orthant/io';
import { planPath } from 'orthant/planning';
import { expect, it } from 'vitest';
import { randomConfiguration, valuesOf } from '../robot/plain.js';
import { seededRandom } from '../support/random.js';
import { robotsFolder } from './robots.js';

const PATHS = 12;
const link = 'tool0';
const boxes = [
  new Cuboid([0.2, 0.01, 0.4], [0.55, 0, 0.3]),
  new Cuboid([0.2, 0.5, 0.01], [0.55, 0, 0.71]),
  new Cuboid([0.02, 0.02, 0.6], [-0.3, 0.3, 0.3]),
];
const world = new Obstacles(boxes);

const samplesOf = (path) =>
  path.slice(1).flatMap((to, edge) => {
    const gaps = Math.ceil(Point.distance(path[edge], to) / 0.01);
    return Array.from({ length: gaps + 1 }, (_, at) => Point.lerp(path[edge], to, at / gaps));
  });

function judge(urdf, robot, samples, ends) {
  const given = {
    urdf,
    link,
    packages: [1, 2, 3, 4, 5, 6].map((steps) => resolve(urdf, '../'.repeat(steps))),
    ignored: robot.ignoredPairs.map(({ links }) => links),
    boxes: boxes.map(({ halfExtents, center }) => ({
      size: halfExtents.map((half) => 2 * half),
      pose: [...center, 0, 0, 0, 1],
    })),
    trials: samples.map((q) => ({ values: valuesOf(robot.joints, q), contacts: [] })),
    ends: ends.map((q) => valuesOf(robot.joints, q)),
  };
  const output = execFileSync(
    process.env.ORTHANT_PYTHON ?? 'python3',
    [join(import.meta.dirname, 'planning.py')],
    { input: JSON.stringify(given), encoding: 'utf8' },
  );
  return JSON.parse(output.trim().split('\n').at(-1));
}

async function expectFreePaths(urdf) {
  const robot = new SphereRobot(await readUrdf(urdf));
  const random = seededRandom(1);
  const jobs = [];
  let blocked;
  while (jobs.length < PATHS) {
    const [start, goal] = [0, 1].map(() => randomConfiguration(random, robot.joints));
    if (robot.collides(start, world) || robot.collides(goal, world)) continue;
    const pose = robot.linkPose(goal, link);
    const { path } = planPath(robot, start, { link, pose }, world);
    if (path.length === 2) continue;
    jobs.push({ path, pose });
    blocked ??= samplesOf([start, path.at(-1)]).find((q) => robot.collides(q, world));
  }
  // The first sample shows that the judge can see a collision.
  const samples = [blocked, ...jobs.flatMap(({ path }) => samplesOf(path))];
  const lasts = jobs.map(({ path }) => path.at(-1));
  const { colliding, ends } = judge(urdf, robot, samples, lasts);
  expect(colliding).toEqual([0]);
  jobs.forEach(({ pose }, at) => {
    const reached = ends[at].pose;
    const rotation = Rotation.fromQuaternion(reached.slice(3));
    expect(Point.distance(reached.slice(0, 3), pose.translation)).toBeLessThan(1e-4);
    expect(rotation.compose(pose.rotation.inverse()).angle).toBeLessThan(1e-3);
    expect(robot.jacobian(lasts[at], link)).toEqual(
      ends[at].jacobian.map((row) => row.map((rate) => expect.closeTo(rate, 9))),
    );
  });
}

it('a UR5 reaches its poses and touches nothing', () =>
  expectFreePaths(join(robotsFolder(), 'ur_description/urdf/ur5_robot.urdf')));

const ur5e = join(process.env.ORTHANT_SAMPLES ?? '', 'robot/ur_description/urdf/ur5e.urdf');

it.skipIf(!existsSync(ur5e))('so does the UR5e', () => expectFreePaths(ur5e));
