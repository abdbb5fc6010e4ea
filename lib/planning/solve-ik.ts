import { checkOptions, checkWhole } from '../core/base/checks.js';
import type { AsyncOptions } from '../core/scheduling/batch.js';
import { checkPositive } from '../geometry/checks.js';
import type { RobotWorld, SphereRobot } from '../robot/index.js';
import { DEFAULT_TOLERANCE, InverseSearch } from './inverse.js';
import { JointSpace } from './joint-space.js';
import { Random } from './random.js';
import { type Job, run, runAsync } from './run.js';
import type { IkOptions, IkTolerance, PoseGoal } from './types.js';

const OPTIONS = ['from', 'solutions', 'tolerance', 'seed', 'padding', 'allow'];
const MOST_SOLUTIONS = 1000;
/** A search gives up after this many starts, and this many more for each solution that is wanted. */
const STARTS = 1024;
const STARTS_PER_SOLUTION = 32;

/**
 * Configurations that put a link at a pose, within the joints' limits and free of collision. Those
 * nearest to `from` come first. The list is empty if none was found.
 */
export function solveIk(
  robot: SphereRobot,
  goal: PoseGoal,
  world?: RobotWorld,
  options?: IkOptions,
): number[][] {
  return run(options, OPTIONS, solving(robot, goal, world, options));
}

/** `solveIk`, in turns between which the event loop runs. */
export function solveIkAsync(
  robot: SphereRobot,
  goal: PoseGoal,
  world?: RobotWorld,
  options?: IkOptions & AsyncOptions,
): Promise<number[][]> {
  return runAsync(options, OPTIONS, solving(robot, goal, world, options));
}

function solving(
  robot: SphereRobot,
  goal: PoseGoal,
  world: RobotWorld | undefined,
  options: IkOptions = {},
): Job<number[][]> {
  return (async) => {
    const space = JointSpace.of(robot);
    const { from = robot.assembly.skeleton.rest, solutions = 1 } = options;
    checkWhole(solutions, 'solutions', 1, MOST_SOLUTIONS);
    const search = new InverseSearch(
      space,
      robot.checker(world, options, async),
      goal,
      space.clamped(space.read(from, 'from')),
      checkTolerance(options.tolerance),
      new Random(options.seed),
    );
    return nearestSolutions(search, solutions);
  };
}

function* nearestSolutions(search: InverseSearch, count: number): Generator<void, number[][]> {
  return (yield* search.find(count, STARTS + STARTS_PER_SOLUTION * count)).slice(0, count);
}

function checkTolerance(tolerance: number | IkTolerance = {}): Required<IkTolerance> {
  if (typeof tolerance !== 'object') {
    checkPositive(tolerance, 'tolerance');
    return { distance: tolerance, angle: tolerance };
  }
  checkOptions(tolerance, ['distance', 'angle']);
  const { distance = DEFAULT_TOLERANCE.distance, angle = DEFAULT_TOLERANCE.angle } = tolerance;
  return {
    distance: checkPositive(distance, 'tolerance.distance'),
    angle: checkPositive(angle, 'tolerance.angle'),
  };
}
