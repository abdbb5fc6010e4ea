import { add, scale } from '../geometry/arithmetic.js';
import { chainTo, framesTo } from './chain.js';
import { Linearization } from './fallback/kernels.js';
import type { JointSpace } from './joint-space.js';
import type { Random } from './random.js';

/** An arm with fewer joints that turn cannot move its hand without turning it. */
const LEAST_TURNS = 4;
const DAMPING = 0.0016;
/** A joint this near to a limit, as a share of its range, is left where it is. */
const NEAR_LIMIT = 0.02;
/** The length of the way back, beside noise of up to 1 on each axis. */
const PULL = 1.3;

const twist = new Float64Array(6);
const known = new WeakMap<JointSpace, Withdrawal[]>();

/**
 * Directions in which a hand moves back along its arm without turning. The arm shows where there is
 * room, so these leave a shelf or a box far more often than random directions of the joints do.
 */
export class Withdrawal {
  private posedAt: readonly number[] | undefined = undefined;

  /** One for each arm of a robot, if it has any. */
  static allOf(space: JointSpace): Withdrawal[] {
    let all = known.get(space);
    if (all !== undefined) return all;
    const { frames, links } = space.robot.assembly.skeleton;
    all = frames.flatMap((_, frame) => {
      const isLast = !frames.some(({ parent }) => parent === frame);
      const turns = framesTo(frames, frame).filter(({ slides }) => !slides).length;
      if (!isLast || turns < LEAST_TURNS || space.reach === 0) return [];
      const spheres = links.flatMap((link) => (link.frame === frame ? link.spheres : []));
      const sum = spheres.reduce((total, { center }) => add(total, center), [0, 0, 0]);
      const hand = scale(sum, 1 / (spheres.length || 1));
      return new Withdrawal(space, new Linearization(chainTo(frames, frame, hand)));
    });
    known.set(space, all);
    return all;
  }

  private constructor(
    private readonly space: JointSpace,
    private readonly arm: Linearization,
  ) {}

  /** Writes a change of the joints at `q`, of any length, that moves the hand roughly towards one of them. */
  draw(q: readonly number[], random: Random, change: Float64Array): void {
    if (q !== this.posedAt) this.poseAt(q);
    const { arm } = this;
    const { tip, lines } = arm;
    const { columns } = arm.chain;
    const origin = 6 * random.below(lines.length / 6) + 3;
    const x = lines[origin] - tip[9];
    const y = lines[origin + 1] - tip[10];
    const z = lines[origin + 2] - tip[11];
    const pull = PULL / (Math.sqrt(x * x + y * y + z * z) || 1);
    twist[0] = x * pull + (2 * random.next() - 1);
    twist[1] = y * pull + (2 * random.next() - 1);
    twist[2] = z * pull + (2 * random.next() - 1);
    twist[3] = twist[4] = twist[5] = 0;
    arm.solve(twist);
    if (columns.length < change.length) change.fill(0);
    for (let at = 0; at < columns.length; at++) change[columns[at]] = arm.project(at, twist);
  }

  private poseAt(q: readonly number[]): void {
    const { arm } = this;
    const { min, max, reach } = this.space;
    const { columns } = arm.chain;
    this.posedAt = q;
    for (let at = 0; at < columns.length; at++) arm.values[at] = q[columns[at]];
    arm.pose();
    arm.differentiate(1 / reach, 1);
    for (let at = 0; at < columns.length; at++) {
      const joint = columns[at];
      const room = Math.min(q[joint] - min[joint], max[joint] - q[joint]);
      if (room < NEAR_LIMIT * (max[joint] - min[joint]) && max[joint] - min[joint] < Infinity)
        for (let row = 0; row < 6; row++) arm.jacobian[6 * at + row] = 0;
    }
    arm.factor(DAMPING);
  }
}
