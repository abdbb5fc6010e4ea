import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { judgeRobot, robotsFolder } from './robots.js';

const COUNT = 200;
const root = robotsFolder();

async function expectAgreement(urdf, srdf?) {
  const verdict = await judgeRobot(urdf, COUNT, srdf);
  expect(verdict).toMatchObject({ missed: [], false: [], inconsistent: 0 });
  expect(verdict.colliding).toBeGreaterThan(0);
  expect(verdict.colliding).toBeLessThan(COUNT);
}

it.each([
  ['STL meshes', 'ur_description/urdf/ur5_robot.urdf', 'ur_description/srdf/ur5.srdf'],
  [
    'boxes, cylinders and spheres',
    'go2_description/urdf/go2.urdf',
    'go2_description/srdf/go2.srdf',
  ],
  ['COLLADA meshes and no SRDF', 'kinova_description/robots/kinova.urdf', undefined],
])('a robot with %s touches what coal finds', (_, urdf, srdf) =>
  expectAgreement(join(root, urdf), srdf && join(root, srdf)),
);

const ur5e = join(process.env.ORTHANT_SAMPLES ?? '', 'robot/ur_description/urdf/ur5e.urdf');

it.skipIf(!existsSync(ur5e))('the UR5e touches what coal finds', () => expectAgreement(ur5e));
