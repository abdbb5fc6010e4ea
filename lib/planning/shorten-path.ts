import { outOfRange, wrongType } from '../core/base/errors.js';
import type { PointLike } from '../core/input/rows.js';
import type { AsyncOptions } from '../core/scheduling/batch.js';
import type { RobotWorld, SphereRobot } from '../robot/index.js';
import { JointSpace } from './joint-space.js';
import { Motions } from './motions.js';
import { Random } from './random.js';
import { Deadline, type Job, run, runAsync } from './run.js';
import { shorten } from './shortening.js';
import type { ShortenOptions } from './types.js';

export const SHORTEN_OPTIONS = ['margin', 'step', 'padding', 'allow', 'timeout', 'seed'];

/**
 * A path with the same ends that is no longer. Each of its edges is either one of the input's or
 * has passed the check that the options ask for, and no joint leaves the range that it had.
 */
export function shortenPath(
  robot: SphereRobot,
  path: readonly PointLike[],
  world?: RobotWorld,
  options?: ShortenOptions,
): number[][] {
  return run(options, SHORTEN_OPTIONS, shortening(robot, path, world, options));
}

/** `shortenPath`, in turns between which the event loop runs. */
export function shortenPathAsync(
  robot: SphereRobot,
  path: readonly PointLike[],
  world?: RobotWorld,
  options?: ShortenOptions & AsyncOptions,
): Promise<number[][]> {
  return runAsync(options, SHORTEN_OPTIONS, shortening(robot, path, world, options));
}

function shortening(
  robot: SphereRobot,
  path: readonly PointLike[],
  world: RobotWorld | undefined,
  options: ShortenOptions = {},
): Job<number[][]> {
  return (async) => {
    const space = JointSpace.of(robot);
    if (!Array.isArray(path)) throw wrongType('path', 'an array of configurations', path);
    if (path.length === 0) throw outOfRange('the length of path', 'one or more', 0);
    return shorten(
      new Motions(space, robot.checker(world, options, async)),
      Array.from(path, (q, at) => space.read(q, `path row ${at}`)),
      new Random(options.seed),
      new Deadline(options.timeout),
    );
  };
}
