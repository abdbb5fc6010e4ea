import type { Fallback } from '../../core/backend/kernel.js';
import type { Coordinates } from '../../core/base/arrays.js';
import { input } from '../../core/buffers/scratch.js';
import { perBlock } from '../../core/bytes/sections.js';
import { openCloud } from '../../indexes/collision/index.js';
import type { ObstaclesKernel, RobotKernel } from '../kernel.js';
import { RobotTable } from '../table.js';
import { collides } from './check.js';
import { fillField } from './field.js';
import { Kinematics } from './kinematics.js';
import { Motion } from './motion.js';
import { worldOf } from './world.js';

export { areWithin } from './kinematics.js';

const robotOf = perBlock((table) => new Kinematics(new RobotTable(table)));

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

    collides(table, scene, blocks) {
      const robot = robotOf(table);
      robot.q.set(rowOf(robot, input, 0));
      return +collides(robot, worldOf(scene, blocks));
    },

    collidesBatch(table, scene, blocks, configurations, flags) {
      const [robot, world] = [robotOf(table), worldOf(scene, blocks)];
      for (let row = 0; row < flags.length; row++) {
        robot.q.set(rowOf(robot, configurations, row));
        flags[row] = +collides(robot, world);
      }
    },

    motionCollides(table, scene, blocks, step, margin) {
      const robot = robotOf(table);
      // Clouds and meshes are asked through the same scratch input.
      const [from, to] = [0, 1].map((row) => rowOf(robot, input, row).slice());
      return new Motion(robot, worldOf(scene, blocks), from, to).check(step, margin);
    },

    motionCollidesBatch(table, scene, blocks, from, to, step, margin, flags) {
      const [robot, world] = [robotOf(table), worldOf(scene, blocks)];
      for (let row = 0; row < flags.length; row++) {
        const motion = new Motion(robot, world, rowOf(robot, from, row), rowOf(robot, to, row));
        flags[row] = motion.check(step, margin);
      }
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
