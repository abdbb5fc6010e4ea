import { wrongType } from '../core/base/errors.js';
import { clamp, copy, distance } from '../geometry/arithmetic.js';
import { checkPoint } from '../geometry/checks.js';
import { SphereRobot } from '../robot/index.js';
import { MAX_MAGNITUDE } from '../robot/tree.js';
import { Random } from './random.js';
import { Sampler } from './sampler.js';

export const TURN = 2 * Math.PI;

/** A sensor or a rounded file may put a joint this far beyond its limit. */
const LIMIT_TOLERANCE = 1e-3;
/** Weights are measured by nudging each joint in some configurations. */
const WEIGHT_SAMPLES = 16;
const NUDGE = 1 / 64;
/** A joint that moves no centre may still turn a shape, so it weighs this share of the heaviest. */
const LEAST_WEIGHT = 0.05;

/** The whole turns that bring an angle nearest to zero. Half a turn is the same arc both ways. */
export function turnsIn(angle: number): number {
  return Math.sign(angle) * Math.round(Math.abs(angle) / TURN);
}

const spaces = new WeakMap<SphereRobot, JointSpace>();

/** The configurations of a robot: their limits, which joints wrap round, and a metric. */
export class JointSpace {
  readonly width: number;
  readonly min: readonly number[];
  readonly max: readonly number[];
  /** Whether the joint is a length. */
  readonly slides: readonly boolean[];
  /** Whether a whole turn leaves the robot as it was. A geared mimic prevents that. */
  readonly isPeriodic: readonly boolean[];
  /** The periodic joints that have no limits. */
  readonly wrapping: readonly number[];
  /** How far the robot's fastest sphere moves for a unit of each joint, on average. */
  readonly weights: readonly number[];
  /** The greatest weight of a joint that turns, which is about the length of the arm; else 0. */
  readonly reach: number;

  static of(robot: SphereRobot): JointSpace {
    let space = spaces.get(robot);
    if (space === undefined) {
      if (!(robot instanceof SphereRobot)) throw wrongType('robot', 'a SphereRobot', robot);
      spaces.set(robot, (space = new JointSpace(robot)));
    }
    return space;
  }

  private constructor(readonly robot: SphereRobot) {
    const { joints, frames } = robot.assembly.skeleton;
    const moved = frames.slice(1);
    this.width = joints.length;
    this.min = joints.map(({ min }) => min);
    this.max = joints.map(({ max }) => max);
    this.slides = joints.map(({ type }) => type === 'prismatic');
    this.isPeriodic = joints.map((_, joint) =>
      moved.every(
        ({ column, slides, multiplier }) =>
          column !== joint || (!slides && Number.isInteger(multiplier)),
      ),
    );
    this.wrapping = joints.flatMap(({ type }, joint) =>
      type === 'continuous' && this.isPeriodic[joint] ? joint : [],
    );
    const speeds = this.measureSpeeds();
    this.reach = Math.max(0, ...speeds.filter((_, joint) => !this.slides[joint]));
    const least = LEAST_WEIGHT * this.reach || LEAST_WEIGHT;
    this.weights = speeds.map((speed, joint) =>
      Math.max(speed, this.slides[joint] ? LEAST_WEIGHT : least),
    );
  }

  /** A checked copy of a caller's configuration. */
  read(q: unknown, name: string): number[] {
    return copy(checkPoint(q, name, this.width, MAX_MAGNITUDE));
  }

  isWithinLimits(q: readonly number[]): boolean {
    return q.every(
      (value, joint) =>
        value >= this.min[joint] - LIMIT_TOLERANCE && value <= this.max[joint] + LIMIT_TOLERANCE,
    );
  }

  clamped(q: readonly number[]): number[] {
    return q.map((value, joint) => clamp(value, this.min[joint], this.max[joint]));
  }

  /** `q`, with each wrapping joint within half a turn of `near`. */
  beside(q: number[], near: readonly number[]): number[] {
    if (this.wrapping.length === 0) return q;
    const moved = q.slice();
    for (const joint of this.wrapping) moved[joint] -= TURN * turnsIn(q[joint] - near[joint]);
    return moved;
  }

  /** The configurations within the limits that differ from `q` by one whole turn of a joint that does not wrap. */
  otherTurns(q: readonly number[]): number[][] {
    return q.flatMap((value, joint) => {
      if (!this.isPeriodic[joint] || this.wrapping.includes(joint)) return [];
      return [value - TURN, value + TURN]
        .filter((turned) => turned >= this.min[joint] && turned <= this.max[joint])
        .map((turned) => q.map((own, at) => (at === joint ? turned : own)));
    });
  }

  /** The weighted squared length of the straight line, on which no joint wraps. */
  squaredLength(from: readonly number[], to: readonly number[]): number {
    const { weights } = this;
    let sum = 0;
    for (let joint = 0; joint < weights.length; joint++) {
      const change = (to[joint] - from[joint]) * weights[joint];
      sum += change * change;
    }
    return sum;
  }

  /** `squaredLength` the short way round. */
  squaredGap(from: readonly number[], to: readonly number[]): number {
    let sum = this.squaredLength(from, to);
    for (let at = 0; at < this.wrapping.length; at++) {
      const joint = this.wrapping[at];
      const change = to[joint] - from[joint];
      const short = change - TURN * turnsIn(change);
      sum -= (change * change - short * short) * this.weights[joint] ** 2;
    }
    return sum;
  }

  private measureSpeeds(): number[] {
    const { robot, width } = this;
    const low = this.min.map((min, joint) => clamp(-Math.PI, min, this.max[joint]));
    const high = this.max.map((max, joint) => clamp(Math.PI, this.min[joint], max));
    const sampler = new Sampler(low, high, new Random());
    const speeds = low.map(() => 0);
    const q = low.slice();
    for (let sample = 0; sample < WEIGHT_SAMPLES && width > 0; sample++) {
      sampler.next(q);
      const before = robot.centersAt(q);
      for (let joint = 0; joint < width; joint++) {
        const after = robot.centersAt(q.map((value, at) => (at === joint ? value + NUDGE : value)));
        speeds[joint] += farthestMove(before, after) / NUDGE / WEIGHT_SAMPLES;
      }
    }
    return speeds;
  }
}

function farthestMove(before: ArrayLike<number>, after: ArrayLike<number>): number {
  let most = 0;
  for (let at = 0; at < before.length; at += 3) {
    const x = after[at] - before[at];
    const y = after[at + 1] - before[at + 1];
    const z = after[at + 2] - before[at + 2];
    most = Math.max(most, x * x + y * y + z * z);
  }
  return Math.sqrt(most);
}

/** The Euclidean length of a path in joint space. */
export function lengthOf(path: readonly (readonly number[])[]): number {
  let length = 0;
  for (let at = 1; at < path.length; at++) length += distance(path[at - 1], path[at]);
  return length;
}
