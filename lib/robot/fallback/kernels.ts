import type { Fallback } from '../../core/backend/kernel.js';
import type { Coordinates } from '../../core/base/arrays.js';
import { input } from '../../core/buffers/scratch.js';
import { perBlock } from '../../core/bytes/sections.js';
import { openCloud } from '../../indexes/collision/index.js';
import type { ObstaclesKernel, RobotKernel } from '../kernel.js';
import type { Rules } from '../rules.js';
import { readTable } from '../layout.js';
import { Check } from './check.js';
import { fillField } from './field.js';
import { Kinematics } from './kinematics.js';
import { Motion } from './motion.js';
import { shapesOf } from './shapes.js';
import { worldOf } from './world.js';

export { areWithin } from './kinematics.js';

const robotOf = perBlock((table) => new Kinematics(readTable(table)));

const checkOf = (table: Uint8Array, scene: Uint8Array, blocks: Uint8Array, rules: Rules): Check =>
  new Check(robotOf(table), worldOf(scene, blocks), rules);

const rowOf = ({ q }: Kinematics, rows: Coordinates, row: number): Coordinates =>
  rows.subarray(row * q.length, (row + 1) * q.length);

export const robotFallback: Fallback<RobotKernel> = {
  group: 'robot',
  kernel: {
    centersBatch(table, configurations, count, singles, doubles) {
      const robot = robotOf(table);
      for (let row = 0; row < count; row++) {
        robot.q.set(rowOf(robot, configurations, row));
        robot.pose();
        for (let group = 0; group < robot.bounds.length / 3; group++) robot.place(group);
        (singles ?? doubles)?.set(robot.centers, row * robot.centers.length);
      }
    },

    collides(table, scene, blocks, rules) {
      const robot = robotOf(table);
      robot.q.set(rowOf(robot, input, 0));
      return +checkOf(table, scene, blocks, rules).collides();
    },

    collidesBatch(table, scene, blocks, rules, configurations, flags) {
      const check = checkOf(table, scene, blocks, rules);
      for (let row = 0; row < flags.length; row++) {
        check.robot.q.set(rowOf(check.robot, configurations, row));
        flags[row] = +check.collides();
      }
    },

    motionCollides(table, scene, blocks, rules, step, margin) {
      // Clouds and meshes are asked through the same scratch input.
      const [from, to] = [0, 1].map((row) => rowOf(robotOf(table), input, row).slice());
      return new Motion(checkOf(table, scene, blocks, rules), from, to).check(step, margin);
    },

    motionCollidesBatch(table, scene, blocks, rules, from, to, step, margin, flags) {
      const check = checkOf(table, scene, blocks, rules);
      const { robot } = check;
      for (let row = 0; row < flags.length; row++) {
        const motion = new Motion(check, rowOf(robot, from, row), rowOf(robot, to, row));
        flags[row] = motion.check(step, margin);
      }
    },

    touchingPairs(shapes, pairs, flags) {
      const robot = shapesOf(shapes);
      robot.pose(input);
      for (let at = 0; at < flags.length; at++)
        flags[at] = +robot.touchesLink(pairs[2 * at], pairs[2 * at + 1], 0);
    },

    touchingParts(shapes, scene, blocks, padding, pairs, flags) {
      const robot = shapesOf(shapes);
      robot.pose(input);
      for (let at = 0; at < flags.length; at++)
        flags[at] = +robot.touchesPart(pairs[2 * at], scene, blocks, pairs[2 * at + 1], padding);
    },

    touchesPoints(shapes, q, points, padding, flags) {
      const robot = shapesOf(shapes);
      robot.pose(q);
      robot.flagPoints(points, padding, flags);
    },
  },
};

export const obstaclesFallback: Fallback<ObstaclesKernel> = {
  group: 'obstacles',
  kernel: {
    fillField: (bytes, _isCapt, grid, cells) => fillField(openCloud(bytes), { grid, cells }),

    collidesGroups(scene, blocks, centers, radii, radius, groupSize, flags) {
      const { parts } = worldOf(scene, blocks);
      flags.fill(0);
      for (let row = 0; row < flags.length * groupSize; row++) {
        const own = radii.length > 0 ? radii[row] : radius;
        flags[Math.floor(row / groupSize)] ||= +parts.some((part) =>
          part.touches(centers, row, own),
        );
      }
    },

    clearanceBatch(scene, blocks, centers, radii, radius, maxDistance, distances, directions) {
      const world = worldOf(scene, blocks);
      for (let row = 0; row < distances.length; row++) {
        const own = radii.length > 0 ? radii[row] : radius;
        const { distance, direction } = world.clearance(centers, row, own, maxDistance);
        distances[row] = distance;
        directions.set(direction, 3 * row);
      }
    },
  },
};
