import { allows, paddingOf, type Rules } from '../rules.js';
import { areWithin, type Kinematics } from './kinematics.js';
import { type Shapes, shapesOf } from './shapes.js';
import type { World } from './world.js';

/** How far spheres may move while they stand for a stretch of a motion; see native/robot/check.hpp. */
export interface Sweep {
  /** For each group, and then each pair: the farthest that it moves in the whole motion. */
  readonly travels: Float64Array;
  readonly share: number;
  readonly rounding: number;
}

/** Makes up for what a length loses when it is rounded to float32. */
const WIDENING = 1 + 2 ** -20;

/** Finds whether a robot touches itself or a world. If it has shapes, its spheres only rule out. */
export class Check {
  private readonly shapes: Shapes | undefined;
  private sweep: Sweep | undefined = undefined;
  /** What every sphere grows by, for rounding. */
  private excess = 0;
  private shapesArePosed = false;

  constructor(
    readonly robot: Kinematics,
    private readonly world: World,
    private readonly rules: Rules,
  ) {
    const { shapes } = robot.table;
    this.shapes = shapes.length > 0 ? shapesOf(shapes) : undefined;
  }

  /** Whether the configuration in `robot.q` collides. */
  collides(sweep?: Sweep): boolean {
    const { robot } = this;
    robot.pose();
    this.sweep = sweep;
    this.excess = robot.round(sweep?.rounding ?? 0) + (this.shapes ? robot.rounding : 0);
    this.shapesArePosed = false;
    return this.touchesItself() || this.touchesWorld();
  }

  /** How far a group or a pair strays in the stretch. */
  private strayOf(item: number): number {
    const { sweep } = this;
    const { round } = this.robot;
    return sweep ? round(round(sweep.share) * round(sweep.travels[item])) : 0;
  }

  private posed(shapes: Shapes): Shapes {
    if (!this.shapesArePosed) shapes.pose(this.robot.q);
    this.shapesArePosed = true;
    return shapes;
  }

  private touchesItself(): boolean {
    const { robot, shapes } = this;
    const { pairs, groupLinks, bounds } = robot.table;
    for (let pair = 0; pair < pairs.length / 3; pair++) {
      const a = pairs[3 * pair];
      const b = pairs[3 * pair + 1];
      const stray = this.strayOf(groupLinks.length + pair);
      const grown = robot.round(stray + this.excess);
      const apart = bounds[4 * a + 3] + bounds[4 * b + 3] + grown + robot.rounding;
      if (!areWithin(robot.bounds, a, b, apart, robot.round)) continue;
      if (!this.spheresTouch(a, b, grown)) continue;
      if (!shapes || this.posed(shapes).touchesLink(groupLinks[a], groupLinks[b], stray * WIDENING))
        return true;
    }
    return false;
  }

  private spheresTouch(a: number, b: number, grown: number): boolean {
    const { robot } = this;
    const { round } = robot;
    const { groups, spheres } = robot.table;
    robot.place(a);
    robot.place(b);
    for (let one = groups[3 * a + 1]; one < groups[3 * a + 2]; one++) {
      const own = round(spheres[4 * one + 3] + grown);
      for (let other = groups[3 * b + 1]; other < groups[3 * b + 2]; other++) {
        const reach = round(own + spheres[4 * other + 3]);
        if (areWithin(robot.centers, one, other, reach, round)) return true;
      }
    }
    return false;
  }

  private touchesWorld(): boolean {
    const { robot, shapes, rules } = this;
    const { parts, scene, blocks } = this.world;
    const { round } = robot;
    const { groups, groupLinks, bounds, radii } = robot.table;
    const padding = paddingOf(rules);
    for (let group = 0; group < groupLinks.length; group++) {
      const stray = this.strayOf(group);
      const grown = round(
        round(stray + this.excess) + round(shapes ? padding * WIDENING : padding),
      );
      const reach = bounds[4 * group + 3] + grown + robot.rounding;
      for (let number = 0; number < parts.length; number++) {
        const part = parts[number];
        const link = groupLinks[group];
        if (!part.isNear(robot.bounds, group, reach) || allows(rules, link, number)) continue;
        robot.place(group);
        // A cloud or a mesh may round a centre to its own precision.
        const growth = shapes ? grown + part.slack : grown;
        let sphere = groups[3 * group + 1];
        const end = groups[3 * group + 2];
        while (sphere < end && !part.touches(robot.centers, sphere, radii[sphere] + growth))
          sphere++;
        if (sphere === end) continue;
        const gap = stray * WIDENING + padding;
        if (!shapes || this.posed(shapes).touchesPart(link, scene, blocks, number, gap))
          return true;
      }
    }
    return false;
  }
}
