import { isList } from '../core/base/arrays.js';
import { checkOptions } from '../core/base/checks.js';
import { wrongType } from '../core/base/errors.js';
import { clamp, copy, distance, norm, squaredDistance } from '../geometry/arithmetic.js';
import { checkPoint } from '../geometry/checks.js';
import { Isometry } from '../geometry/index.js';
import { checkIsometry } from '../geometry/isometry.js';
import type { Checker } from '../robot/checker.js';
import { columnsOf } from '../robot/packing.js';
import type { Link } from '../robot/skeleton.js';
import { MAX_MAGNITUDE } from '../robot/tree.js';
import { type Chain, chainTo, framesTo } from './chain.js';
import { planningFallback } from './fallback/kernels.js';
import { type JointSpace, TURN, turnsIn } from './joint-space.js';
import { TARGET } from './kernel.js';
import type { Random } from './random.js';
import { Sampler } from './sampler.js';
import type { IkTolerance, PoseGoal } from './types.js';

export const DEFAULT_TOLERANCE: Required<IkTolerance> = { distance: 1e-4, angle: 1e-3 };

/** The starts of one call of the kernel. It is part of what a seed means, so no backend changes it. */
const STARTS = 8;
/** Solutions are the same unless a joint differs by this many radians, or this share of the arm. */
const DISTINCT = 0.05;
/** The length at which an error of position counts as one of a radian, as a share of the arm's. */
const RADIAN = 0.3;

/** What is known of a link before any pose is asked for. */
interface Arm {
  readonly chain: Chain;
  /** The link's origin lies within `reach` of the first joint's. */
  readonly shoulder: readonly number[];
  readonly reach: number;
  /** The sum of the lengths between the joints, or 1 if there are none. */
  readonly size: number;
}

const arms = new WeakMap<JointSpace, Map<Link, Arm>>();

function armOf(space: JointSpace, link: Link): Arm {
  const known = arms.get(space) ?? new Map<Link, Arm>();
  let arm = known.get(link);
  if (arm !== undefined) return arm;
  const { frames } = space.robot.assembly.skeleton;
  const outwards = framesTo(frames, link.frame);
  const point = link.pose.translation;
  const size = outwards
    .slice(1)
    .reduce((sum, { mount }) => sum + norm(mount.translation), norm(point));
  let reach = size;
  for (const { slides, column, multiplier, offset } of outwards) {
    if (!slides) continue;
    const farthest = Math.max(-space.min[column], space.max[column]);
    reach += Math.abs(offset) + (multiplier && Math.abs(multiplier) * farthest);
  }
  const shoulder = frames[0].mount.transformPoint(outwards[0]?.mount.translation ?? [0, 0, 0]);
  arm = { chain: chainTo(frames, link.frame, point), shoulder, reach, size: size || 1 };
  arms.set(space, known.set(link, arm));
  return arm;
}

/** A search for the configurations that put a link at a pose. */
export class InverseSearch {
  /** The first solution that was dropped because it collides. */
  colliding: number[] | undefined = undefined;

  private readonly arm: Arm;
  private readonly target: Float64Array;
  private readonly isInReach: boolean;
  private readonly sampler: Sampler;
  private readonly found: number[][] = [];
  private readonly rows: Float64Array;
  private readonly arrived = new Uint8Array(STARTS);
  private starts = 0;

  /** Joints that do not move the link stay as in `from`, which is within the limits. */
  constructor(
    private readonly space: JointSpace,
    private readonly checker: Checker,
    goal: PoseGoal,
    private readonly from: readonly number[],
    tolerance: Required<IkTolerance>,
    random: Random,
  ) {
    if (typeof goal !== 'object' || goal === null || isList(goal))
      throw wrongType('the goal', 'an object with a link and a pose', goal);
    checkOptions(goal, ['link', 'pose']);
    const link = space.robot.linkNamed(goal.link);
    const { chain, shoulder, reach, size } = (this.arm = armOf(space, link));
    const pose = isList(goal.pose) ? undefined : checkPose(goal.pose);
    const position = checkPoint(pose?.translation ?? goal.pose, 'pose', 3, MAX_MAGNITUDE);
    const away = distance(position, shoulder);
    this.isInReach = away <= reach + tolerance.distance;

    const target = (this.target = new Float64Array(TARGET.variables + 3 * chain.columns.length));
    if (pose) target.set(columnsOf(pose.compose(link.pose.rotation.inverse())));
    target.set(position, 9);
    // Half of each tolerance is left for the rounding of whoever checks the answer.
    target[TARGET.squaredDistance] = (tolerance.distance / 2) ** 2;
    target[TARGET.squaredChord] = pose
      ? 8 * Math.sin(Math.min(tolerance.angle / 4, Math.PI / 2)) ** 2
      : Infinity;
    target[TARGET.lengthWeight] = 1 / (RADIAN * size);
    target[TARGET.angleWeight] = pose ? 1 : 0;

    const low: number[] = [];
    const high: number[] = [];
    chain.columns.forEach((joint, variable) => {
      const [min, max] = [space.min[joint], space.max[joint]];
      // A joint that can make a whole turn is brought back within its limits at the end.
      const isEndless = space.isPeriodic[joint] && max - min >= TURN;
      const span = space.slides[joint] ? size + away + Math.abs(from[joint]) : Math.PI;
      const unit = space.slides[joint] ? Math.min(max - min, span) : 1;
      target.set(
        isEndless ? [-Infinity, Infinity, unit] : [min, max, unit],
        TARGET.variables + 3 * variable,
      );
      low.push(min > -Infinity ? min : from[joint] - span);
      high.push(max < Infinity ? max : from[joint] + span);
    });
    this.sampler = new Sampler(low, high, random);
    this.rows = new Float64Array(STARTS * low.length);
  }

  /** New solutions, nearest to `from` first. It stops once it has `wanted`, or has tried more `starts`. */
  *find(wanted: number, starts: number): Generator<void, number[][]> {
    const { found, from } = this;
    const known = found.length;
    const last = this.starts + starts;
    while (this.isInReach && found.length - known < wanted && this.starts < last) {
      this.tryStarts();
      yield;
    }
    return found.slice(known).sort((a, b) => squaredDistance(a, from) - squaredDistance(b, from));
  }

  private tryStarts(): void {
    const { space, from, rows, arrived, found } = this;
    const { columns, bytes } = this.arm.chain;
    for (let row = 0; row < STARTS; row++) this.sampler.next(rows, row * columns.length);
    if (this.starts === 0) columns.forEach((joint, variable) => (rows[variable] = from[joint]));
    this.starts += STARTS;
    space.robot.assembly.backend
      .kernel(planningFallback)
      .descend(bytes, this.target, rows, arrived);

    const fresh: number[][] = [];
    for (let row = 0; row < STARTS; row++) {
      if (!arrived[row]) continue;
      const q = copy(from);
      for (let variable = 0; variable < columns.length; variable++)
        q[columns[variable]] = this.nearestTurn(
          columns[variable],
          rows[row * columns.length + variable],
        );
      fresh.push(q);
    }
    if (fresh.length === 0) return;
    const collides = new Uint8Array(fresh.length);
    const flat = new Float64Array(fresh.length * space.width);
    fresh.forEach((q, row) => flat.set(q, row * space.width));
    this.checker.collidesRows(flat, collides);
    fresh.forEach((q, row) => {
      if (collides[row]) this.colliding ??= q;
      else if (!found.some((other) => this.areSame(q, other))) found.push(q);
    });
  }

  /** The same angle of a joint, within its limits and nearest to `from`. */
  private nearestTurn(joint: number, value: number): number {
    const { isPeriodic, min, max } = this.space;
    if (!isPeriodic[joint] || max[joint] - min[joint] < TURN) return value;
    const near = value - TURN * turnsIn(value - this.from[joint]);
    const within = near < min[joint] ? near + TURN : near > max[joint] ? near - TURN : near;
    return clamp(within, min[joint], max[joint]);
  }

  private areSame(a: readonly number[], b: readonly number[]): boolean {
    const { slides, isPeriodic } = this.space;
    return a.every((value, joint) => {
      const change = value - b[joint];
      const gap = Math.abs(isPeriodic[joint] ? change - TURN * turnsIn(change) : change);
      return gap < DISTINCT * (slides[joint] ? this.arm.size : 1);
    });
  }
}

function checkPose(pose: unknown): Isometry {
  if (!(pose instanceof Isometry)) throw wrongType('pose', 'an Isometry or a point', pose);
  return checkIsometry(pose, 'pose', 3);
}
