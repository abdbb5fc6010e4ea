import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Aabb, KdTree, Point, SphereRobot } from 'orthant';
import { readUrdf } from 'orthant/io';
import { PNG } from 'pngjs';
import { afterAll, expect, it } from 'vitest';
import { ARM } from '../../examples/support/arm.js';
import { bookcase, fitInto } from '../../examples/support/clouds.js';
import { readProblems, shapeOf } from '../../examples/support/problems.js';
import { plainClearance, plainSpheres, valuesOf } from '../robot/plain.js';
import { runNode } from '../support/expectations.js';
import { makePoints } from '../support/points.js';

const folder = mkdtempSync(join(tmpdir(), 'orthant-arm-'));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const run = (...args) => runNode(['examples/arm-planner.js', ...args, '--out', folder]);

function cloudWorld(points) {
  const tree = new KdTree(points, { dimensions: 3 });
  return { distanceTo: (point) => tree.nearest(point).distance };
}

function shapeWorld({ obstacles }) {
  const shapes = obstacles.map(shapeOf);
  return {
    distanceTo: (point) => Math.min(...shapes.map((shape) => shape.distanceToPoint(point))),
  };
}

/** Samples the path with plain kinematics, at steps of 0.02 radians. It must go round something. */
function checkPath(model, world) {
  const path = JSON.parse(readFileSync(join(folder, 'path.json'), 'utf8'));
  const { joints } = new SphereRobot(model);
  const clearanceAt = (q) => {
    const spheres = plainSpheres(model, valuesOf(joints, q));
    return model.disabledPairs
      ? plainClearance(model, spheres, world)
      : Math.min(...spheres.map(({ center, radius }) => world.distanceTo(center) - radius));
  };
  const collides = (from, to) => {
    const steps = Math.ceil(Point.distance(from, to) / 0.02);
    return Array.from({ length: steps + 1 }, (_, at) => Point.lerp(from, to, at / steps)).some(
      (q) => clearanceAt(q) <= 0,
    );
  };
  expect(collides(path[0], path.at(-1))).toBe(true);
  expect(path.slice(1).filter((pose, at) => collides(path[at], pose))).toEqual([]);
  expect(
    path.every((pose) => joints.every(({ min, max }, at) => pose[at] >= min && pose[at] <= max)),
  ).toBe(true);
  const { data } = PNG.sync.read(readFileSync(join(folder, 'arm.png')));
  expect(data.filter((red, at) => at % 4 === 0 && red > 3 * data[at + 1]).length).toBeGreaterThan(
    1000,
  );
  return path;
}

it("has an arm of the Panda's dimensions", () => {
  const hand = new SphereRobot(ARM)
    .centersAt([Math.PI / 2, 0, 0, -Math.PI / 2, 0, Math.PI / 2, 0])
    .slice(-9, -6);
  const expected = [0, 0.0825 + 0.384 + 0.088, 0.333 + 0.316 + 0.0825 - 0.14];
  expect([...hand]).toEqual(expected.map((metres) => expect.closeTo(metres, 5)));
});

it('finds a free path between the shelves', async () => {
  await run();
  const path = checkPath(ARM, cloudWorld(bookcase()));
  expect([path[0][0], path.at(-1)[0]]).toEqual([-0.5, 0.5]);
});

it('finds a free path around the cloud of a file', async () => {
  const points = makePoints(3000, 3, 1, 'offset');
  await run(write('cloud.xyz', points.map((point) => point.join(' ')).join('\n')), '--seed', '2');
  checkPath(
    ARM,
    cloudWorld(fitInto(points.flat(), new Aabb([0.25, -0.35, 0.1], [0.9, 0.35, 0.9]))),
  );
});

it('plans for a URDF among shapes, and says what a bad goal touches', async () => {
  const urdf = write(
    'crane.urdf',
    `<robot name="crane"><link name="base"/><link name="mast"/>
      <link name="hook"><collision><geometry><box size="0.1 0.1 0.1"/></geometry></collision></link>
      <joint name="turn" type="continuous"><parent link="base"/><child link="mast"/><axis xyz="0 0 1"/></joint>
      <joint name="lift" type="prismatic"><parent link="mast"/><child link="hook"/><origin xyz="1 0 0"/>
        <axis xyz="0 0 1"/><limit lower="0" upper="2" effort="1" velocity="1"/></joint>
    </robot>`,
  );
  const obstacles = [{ type: 'cylinder', radius: 0.2, height: 2, position: [1, 0, 0] }];
  const problems = [1, 0].map((angle) => ({ start: [-1, 0], goal: [angle, 0], obstacles }));
  const file = write('problems.json', JSON.stringify(problems));
  await run(file, '--urdf', urdf);
  checkPath(await readUrdf(urdf), shapeWorld({ obstacles }));
  await expect(run(file, '--urdf', urdf, '--problem', '1')).rejects.toThrow(/goal collides.*hook/);
});

it.skipIf(!process.env.ORTHANT_SAMPLES)('plans for the Panda', async () => {
  const [urdf, srdf, problems] = [
    'panda_spherized.urdf',
    'panda.srdf',
    'panda_problems.json.gz',
  ].map((name) => join(process.env.ORTHANT_SAMPLES, 'robot', name));
  await run(problems, '--urdf', urdf, '--srdf', srdf, '--problem', '350');
  checkPath(await readUrdf(urdf, { srdf }), shapeWorld(readProblems(problems)[350]));
});
