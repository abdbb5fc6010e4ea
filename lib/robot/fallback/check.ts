import { areWithin, type Kinematics } from './kinematics.js';
import type { World } from './world.js';

/** How far spheres may move while they stand for a stretch of a motion; see native/robot/check.hpp. */
export interface Sweep {
  /** For each group, and then each pair: the farthest that it moves in the whole motion. */
  readonly travels: Float64Array;
  readonly share: number;
  readonly rounding: number;
}

function growth({ round }: Kinematics, sweep: Sweep | undefined, item: number): number {
  if (sweep === undefined) return 0;
  return round(round(round(sweep.share) * round(sweep.travels[item])) + round(sweep.rounding));
}

function touchesItself(robot: Kinematics, sweep: Sweep | undefined): boolean {
  const { round, table } = robot;
  const { pairs, groups, bounds, spheres } = table;
  for (let pair = 0; pair < pairs.length / 3; pair++) {
    const a = pairs[3 * pair];
    const b = pairs[3 * pair + 1];
    const grown = growth(robot, sweep, groups.length / 3 + pair);
    const apart = bounds[4 * a + 3] + bounds[4 * b + 3] + grown + robot.rounding;
    if (!areWithin(robot.bounds, a, b, apart, round)) continue;
    robot.place(a);
    robot.place(b);
    for (let one = groups[3 * a + 1]; one < groups[3 * a + 2]; one++) {
      const own = round(spheres[4 * one + 3] + grown);
      for (let other = groups[3 * b + 1]; other < groups[3 * b + 2]; other++) {
        const reach = round(own + spheres[4 * other + 3]);
        if (areWithin(robot.centers, one, other, reach, round)) return true;
      }
    }
  }
  return false;
}

function touchesWorld(robot: Kinematics, world: World, sweep: Sweep | undefined): boolean {
  const { groups, bounds, radii } = robot.table;
  for (let group = 0; group < groups.length / 3; group++) {
    const grown = growth(robot, sweep, group);
    const reach = bounds[4 * group + 3] + grown + robot.rounding;
    for (const part of world.parts) {
      if (!part.isNear(robot.bounds, group, reach)) continue;
      robot.place(group);
      for (let sphere = groups[3 * group + 1]; sphere < groups[3 * group + 2]; sphere++)
        if (part.touches(robot.centers, sphere, radii[sphere] + grown)) return true;
    }
  }
  return false;
}

/** Whether the configuration in `robot.q` collides. */
export function collides(robot: Kinematics, world: World, sweep?: Sweep): boolean {
  robot.pose();
  return touchesItself(robot, sweep) || touchesWorld(robot, world, sweep);
}
