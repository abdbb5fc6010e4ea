import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Aabb, Point, SphereRobot } from 'orthant';
import { PNG } from 'pngjs';
import { afterAll, expect, it } from 'vitest';
import { ARM } from '../../examples/support/arm.js';
import { BOARDS } from '../../examples/support/workcell.js';
import { plainSpheres, toRoot, valuesOf } from '../robot/plain.js';
import { runNode } from '../support/expectations.js';

const folder = mkdtempSync(join(tmpdir(), 'orthant-arm-'));
afterAll(() => rmSync(folder, { recursive: true }));

const robot = new SphereRobot(ARM);
const table = new Aabb([0.2, -0.6, -0.04], [0.9, 0.6, 0]);

/** A point of the held box, from -1 to 1 on each of its axes, by plain kinematics. */
const onBox = (q, [x, y, z]) =>
  toRoot(ARM, valuesOf(robot.joints, q), 'link7', [0.04 * x, 0.04 * y, 0.23 + 0.05 * z]);
const TICKS = [-1, 0, 1];
const GRID = TICKS.flatMap((x) => TICKS.flatMap((y) => TICKS.map((z) => [x, y, z])));

const samplesOf = (path) =>
  path.slice(1).flatMap((to, edge) => {
    const steps = Math.ceil(Point.distance(path[edge], to) / 0.02);
    return Array.from({ length: steps + 1 }, (_, at) => Point.lerp(path[edge], to, at / steps));
  });

const gapTo = (shapes, point) =>
  Math.min(...shapes.map((shape) => shape.signedDistanceToPoint(point)));

it("has an arm of the Panda's dimensions", () => {
  const hand = robot.centersAt([Math.PI / 2, 0, 0, -Math.PI / 2, 0, Math.PI / 2, 0]).slice(-9, -6);
  const expected = [0, 0.0825 + 0.384 + 0.088, 0.333 + 0.316 + 0.0825 - 0.14];
  expect([...hand]).toEqual(expected.map((metres) => expect.closeTo(metres, 5)));
});

it('takes the box from one side of the divider to the other, clear of the real boards', async () => {
  await runNode(['examples/arm-planner.js', '--out', folder]);
  const legs = JSON.parse(readFileSync(join(folder, 'path.json'), 'utf8'));
  expect(legs.map(({ name }) => name)).toEqual(['reach', 'lift', 'carry', 'place']);
  legs.slice(1).forEach(({ path }, at) => expect(path[0]).toEqual(legs[at].path.at(-1)));
  expect([legs[0], legs[3]].map(({ path }) => onBox(path.at(-1), [0, 0, 0]))).toEqual(
    [-0.3, 0.3].map((y) => [0.55, y, 0.05].map((metres) => expect.closeTo(metres, 3))),
  );

  for (const { name, path } of legs) {
    for (const q of samplesOf(path)) {
      const spheres = plainSpheres(ARM, valuesOf(robot.joints, q));
      const gaps = spheres.map(({ center, radius }) => gapTo([table, ...BOARDS], center) - radius);
      expect(Math.min(...gaps)).toBeGreaterThan(0);
      if (name === 'reach') continue;
      const gap = Math.min(...GRID.map((point) => gapTo([table, ...BOARDS], onBox(q, point))));
      expect(gap).toBeGreaterThan(name === 'carry' ? 0.01 : -0.001);
    }
  }

  const { data } = PNG.sync.read(readFileSync(join(folder, 'arm.png')));
  const reds = data.filter((red, at) => at % 4 === 0 && red > 3 * data[at + 1]);
  expect(reds.length).toBeGreaterThan(1000);
});
