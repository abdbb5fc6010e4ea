import { isList } from '../core/base/arrays.js';
import { checkFlag, checkWhole } from '../core/base/checks.js';
import { outOfRange } from '../core/base/errors.js';
import { hasRows, type PointLike } from '../core/input/rows.js';
import type { AsyncOptions } from '../core/scheduling/batch.js';
import { squaredDistance } from '../geometry/arithmetic.js';
import type { CollisionOptions, RobotWorld, SphereRobot } from '../robot/index.js';
import { DEFAULT_TOLERANCE, InverseSearch } from './inverse.js';
import { JointSpace, lengthOf } from './joint-space.js';
import { LANES, Motions } from './motions.js';
import { Random } from './random.js';
import { Deadline, run, runAsync } from './run.js';
import { Search } from './search.js';
import { SHORTEN_OPTIONS } from './shorten-path.js';
import { shorten } from './shortening.js';
import type { Goal, NoPath, Plan, PlanOptions } from './types.js';

const OPTIONS = [...SHORTEN_OPTIONS, 'shorten', 'maxSamples'];
const MAX_SAMPLES = 2_000_000;
/** A pose is given up after this many starts, and later gets this many more at a time. */
const FIRST_STARTS = 1024;
const MORE_STARTS = 16;
/** The goals that are sought double after this many samples, and whenever the samples do. */
const FIRST_REVIEW = 64;
/** From this review on, a pose may also be reached with a joint a whole turn further. */
const TURNS_REVIEW = 32 * FIRST_REVIEW;

/**
 * A path from `start` to a goal, within the joints' limits and free of collision, or the reason
 * that there is none. A continuous joint may go either way round, so it may end whole turns from its goal.
 */
export function planPath(
  robot: SphereRobot,
  start: PointLike,
  goal: Goal,
  world?: RobotWorld,
  options?: PlanOptions,
): Plan {
  return run(options, OPTIONS, (async) =>
    new Planning(robot, start, goal, world, options, async).steps(),
  );
}

/** `planPath`, in turns between which the event loop runs. */
export function planPathAsync(
  robot: SphereRobot,
  start: PointLike,
  goal: Goal,
  world?: RobotWorld,
  options?: PlanOptions & AsyncOptions,
): Promise<Plan> {
  return runAsync(options, OPTIONS, (async) =>
    new Planning(robot, start, goal, world, options, async).steps(),
  );
}

/** One call, with its input checked and copied. */
class Planning {
  private readonly motions: Motions;
  private readonly random: Random;
  private readonly deadline: Deadline;
  private readonly shortens: boolean;
  private readonly maxSamples: number;
  private readonly rules: CollisionOptions;
  private readonly start: number[];
  private readonly listed: number[][] = [];
  private readonly inverse: InverseSearch | undefined = undefined;

  constructor(
    robot: SphereRobot,
    start: PointLike,
    goal: Goal,
    private readonly world: RobotWorld | undefined,
    options: PlanOptions = {},
    async: boolean,
  ) {
    const space = JointSpace.of(robot);
    const checker = robot.checker(world, options, async);
    const { maxSamples = MAX_SAMPLES } = options;
    this.motions = new Motions(space, checker);
    this.random = new Random(options.seed);
    this.deadline = new Deadline(options.timeout);
    this.shortens = checkFlag(options.shorten, 'shorten', true);
    this.maxSamples = checkWhole(maxSamples, 'maxSamples', 0, Infinity);
    const { padding, allow } = options;
    this.rules = { padding, allow: async ? allow?.map((pair) => ({ ...pair })) : allow };
    this.start = space.read(start, 'start');
    if (!isList(goal)) {
      const from = space.clamped(this.start);
      this.inverse = new InverseSearch(space, checker, goal, from, DEFAULT_TOLERANCE, this.random);
    } else if (!hasRows(goal)) {
      this.listed.push(space.read(goal, 'goal'));
    } else {
      if (goal.length === 0) throw outOfRange('the number of goals', 'one or more', 0);
      this.listed = Array.from(goal, (q, at) => space.read(q, `goal ${at}`));
    }
  }

  *steps(): Generator<void, Plan> {
    const { motions, start, inverse, listed } = this;
    if (!this.isValid(start)) return this.refuse('start', start);
    const goals = inverse
      ? yield* inverse.find(1, FIRST_STARTS)
      : listed.filter((q) => this.isValid(q));
    if (goals.length === 0) {
      const blocked = inverse ? inverse.colliding : listed[0];
      return blocked ? this.refuse('goal', blocked) : { path: undefined, reason: 'unreachable' };
    }
    const gapTo = (q: number[]): number => squaredDistance(motions.space.beside(q, start), start);
    if (goals.length > 1) goals.sort((a, b) => gapTo(a) - gapTo(b));
    let path = yield* this.search(goals);
    if (path === undefined) return { path, reason: 'limit' };
    if (this.shortens) path = yield* shorten(motions, path, this.random, this.deadline);
    return { path, length: lengthOf(path) };
  }

  /** A far goal makes a long path, so the goals join in their order, as the search goes on. */
  private *search(goals: number[][]): Generator<void, number[][] | undefined> {
    const { motions, inverse, deadline } = this;
    const search = new Search(motions, this.start, goals[0], this.random);
    let path = search.addGoal(goals[0]);
    for (let samples = 0, joined = 1, review = FIRST_REVIEW; !path; samples += LANES) {
      const isOver = samples + LANES > this.maxSamples;
      if (samples === review || isOver) {
        review *= 2;
        if (inverse) goals.push(...(yield* inverse.find(1, MORE_STARTS)));
        if (inverse && samples === TURNS_REVIEW)
          goals = goals.concat(goals.flatMap((q) => motions.space.otherTurns(q)));
        const end = isOver ? goals.length : Math.min(goals.length, 2 * joined);
        while (!path && joined < end && !deadline.hasPassed) {
          path = search.addGoal(goals[joined++]);
          yield;
        }
      }
      if (isOver || deadline.hasPassed) break;
      path ??= search.grow();
      yield;
    }
    return path;
  }

  private isValid(q: readonly number[]): boolean {
    return this.motions.space.isWithinLimits(q) && this.motions.isFreeAt(q);
  }

  private refuse(reason: 'start' | 'goal', q: readonly number[]): NoPath {
    return {
      path: undefined,
      reason,
      contacts: this.motions.space.robot.contacts(q, this.world, this.rules),
    };
  }
}
