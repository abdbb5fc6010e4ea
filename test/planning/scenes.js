// Robots and worlds to plan for, and a dense scan of a path with the plain kinematics of the oracle.
import { Aabb, Obstacles, SphereRobot } from 'orthant';
import { expect } from 'vitest';
import { ARM } from '../../examples/support/arm.js';
import { plainClearance, plainSpheres, valuesOf } from '../robot/plain.js';

export const gap = (a, b) => Math.hypot(...a.map((value, at) => value - b[at]));
export const lengthOf = (path) => path.slice(1).reduce((sum, q, at) => sum + gap(path[at], q), 0);

/** A model with `disabledPairs` among shapes, both for the library and for the scan. */
export function sceneOf(model, shapes, options) {
  const distanceTo = (point) => Math.min(...shapes.map((shape) => shape.distanceToPoint(point)));
  return {
    model,
    robot: new SphereRobot(model, options),
    world: new Obstacles(shapes),
    distanceTo,
  };
}

export const clearanceAt = (scene, q) =>
  plainClearance(scene.model, plainSpheres(scene.model, valuesOf(scene.robot.joints, q)), scene);

/** The least clearance at samples `step` apart. */
export function clearanceOf(scene, path, step = 0.01) {
  let least = Infinity;
  path.slice(1).forEach((to, edge) => {
    const from = path[edge];
    const gaps = Math.ceil(gap(from, to) / step) || 1;
    for (let at = 0; at <= gaps; at++) {
      const q = from.map((value, joint) => value + ((to[joint] - value) * at) / gaps);
      least = Math.min(least, clearanceAt(scene, q));
    }
  });
  return least;
}

export const isWithinLimits = ({ joints }, q) =>
  joints.every(({ min, max }, joint) => q[joint] >= min && q[joint] <= max);

/** Asserts that a plan leaves `start`, keeps the limits, touches nothing and has the length that it says. */
export function expectSound(scene, plan, start, step) {
  expect(plan.reason).toBeUndefined();
  expect(plan.path[0]).toEqual(start);
  expect(plan.path.filter((q) => !isWithinLimits(scene.robot, q))).toEqual([]);
  expect(clearanceOf(scene, plan.path, step)).toBeGreaterThan(0);
  expect(plan.length).toBeCloseTo(lengthOf(plan.path), 9);
}

/** Links in a row, each moved by one joint, with a sphere on the last. */
export function chainOf(joints, center, radius) {
  const links = [{ name: 'link0' }, ...joints.map((_, at) => ({ name: `link${at + 1}` }))];
  Object.assign(links.at(-1), { name: 'tip', spheres: [{ center, radius }] });
  return {
    links,
    joints: joints.map((joint, at) => ({
      name: `joint${at + 1}`,
      parent: links[at].name,
      child: links[at + 1].name,
      ...joint,
    })),
    disabledPairs: [],
  };
}

export const boom = (joint = { type: 'continuous' }) =>
  chainOf([{ axis: [0, 0, 1], ...joint }], [1, 0, 0], 0.1);

/** A ball that slides over a square. */
export const puck = (side, radius) =>
  chainOf(
    [0, 1].map((axis) => ({ type: 'prismatic', axis: [1 - axis, axis, 0], min: 0, max: side })),
    [0, 0, 0],
    radius,
  );

export const wall = (x0, y0, x1, y1) => new Aabb([x0, y0, -1], [x1, y1, 1]);

/** The example's arm, and a shelf with a divider that stands between `left` and `right`. */
export function shelfScene(options) {
  const disabledPairs = [1, 2, 3, 4, 5, 6].flatMap((a) =>
    [a + 1, a + 2].filter((b) => b <= 7).map((b) => [`link${a}`, `link${b}`]),
  );
  const boards = [
    [0.42, -0.62, 0.18, 0.9, 0.62, 0.2],
    [0.42, -0.62, 0.78, 0.9, 0.62, 0.8],
    [0.42, -0.01, 0, 0.9, 0.01, 0.8],
  ].map((bounds) => Aabb.fromArray(bounds));
  const [left, right] = [0.5, -0.5].map((angle) => [angle, 0.3, 0, -1.7, 0, 3.3, 0]);
  return { ...sceneOf({ ...ARM, disabledPairs }, boards, options), left, right };
}
