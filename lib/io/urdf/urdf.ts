import { checkCallback, checkFlag, checkOptions, checkWhole } from '../../core/base/checks.js';
import { FormatError } from '../../core/base/errors.js';
import { SPHERES_PER_LINK } from '../../robot/cover/cover.js';
import type { JointModel, LinkModel, RobotModel } from '../../robot/model.js';
import { checkModel, JOINT_TYPES } from '../../robot/tree.js';
import { type Input, warn } from '../options.js';
import { readLink } from './links.js';
import { MeshFiles } from './mesh-files.js';
import { originOf } from './origin.js';
import { disabledPairsOf } from './srdf.js';
import { readRobotTag, type Tag } from './xml.js';

/** Options of {@link readUrdf}. */
export interface UrdfOptions {
  /** The robot's SRDF, which tells the pairs of links that are not tested against each other. */
  srdf?: Input;
  /**
   * The folder of each package that a `package://` address names. Default: a folder beside the URDF
   * or above it, which has that name or a `package.xml` that gives it.
   */
  packages?: Readonly<Record<string, string | URL>>;
  /**
   * The most spheres that cover the shapes of one link, from 1 to 256. More
   * fit more tightly, and take longer to check. Default: 12.
   */
  spheresPerLink?: number;
  /**
   * Turns each COLLADA mesh so that its `<up_axis>` is z. Default: false, since ROS does not, and
   * robots are published to suit it.
   */
  applyUpAxis?: boolean;
  /** Hears of what is skipped or missing. Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

const OPTIONS = ['srdf', 'packages', 'spheresPerLink', 'applyUpAxis', 'onWarning'];

function readJoint(
  tag: Tag,
  joints: ReadonlySet<string>,
  tell: (message: string) => void,
): JointModel {
  const [name, type] = [tag.text('name'), tag.text('type') as JointModel['type']];
  if (!JOINT_TYPES.includes(type))
    throw tag.error(`joint "${name}" is ${type}, and must be one of ${JOINT_TYPES.join(', ')}`);
  const [parent, child] = ['parent', 'child'].map((end) => tag.required(end).text('link'));
  const joint: JointModel = { name, type, parent, child, ...originOf(tag) };
  if (type === 'fixed' || type === 'floating') return joint;
  joint.axis = tag.optional('axis')?.numbers('xyz', 3, [1, 0, 0]) ?? [1, 0, 0];
  if (type === 'planar') return joint;
  // No query reads it, so one that is no finite number, such as "inf", is only left out.
  const velocity = Number.parseFloat(tag.optional('limit')?.raw('velocity') ?? '');
  if (Number.isFinite(velocity)) joint.velocity = velocity + 0;
  let mimic = tag.optional('mimic');
  if (mimic && !joints.has(mimic.text('joint'))) {
    const problem = `joint "${name}" mimics "${mimic.text('joint')}", which the robot does not have`;
    tell(mimic.located(`${problem}; it moves by itself`));
    mimic = undefined;
  }
  const limit = type !== 'continuous' && (mimic ? tag.optional('limit') : tag.required('limit'));
  if (limit) [joint.min, joint.max] = [limit.number('lower', 0), limit.number('upper', 0)];
  if (mimic) {
    joint.mimic = {
      joint: mimic.text('joint'),
      multiplier: mimic.number('multiplier', 1),
      offset: mimic.number('offset', 0),
    };
  }
  return joint;
}

/**
 * Reads a robot for `SphereRobot`, from a URDF file or from its text. Each link keeps its
 * collision shapes, and gets spheres that enclose them.
 * Throws a `FormatError` that names whatever is wrong with a file.
 */
export async function readUrdf(input: Input, options?: UrdfOptions): Promise<RobotModel> {
  checkOptions(options, OPTIONS);
  const onWarning = checkCallback(options?.onWarning, 'onWarning');
  const tell = (message: string): void => warn({ onWarning }, message);
  const spheresPerLink = checkWhole(
    options?.spheresPerLink ?? SPHERES_PER_LINK,
    'spheresPerLink',
    1,
    256,
  );
  const files = new MeshFiles(
    input,
    checkFlag(options?.applyUpAxis, 'applyUpAxis', false),
    options?.packages,
  );
  const robot = await readRobotTag(input, 'URDF');
  const tags = robot.all('link');
  if (tags.length === 0) throw robot.error('the robot has no <link>');
  const names = tags.map((tag) => tag.text('name'));
  const jointNames = new Set(robot.all('joint').map((tag) => tag.text('name')));
  const model: RobotModel = {
    ...(robot.has('name') && { name: robot.text('name') }),
    links: names.map((name) => ({ name })),
    joints: robot.all('joint').map((tag) => readJoint(tag, jointNames, tell)),
  };
  if (options?.srdf !== undefined)
    model.disabledPairs = disabledPairsOf(await readRobotTag(options.srdf, 'SRDF'), names, tell);
  const anyHas = (name: string): boolean => tags.some((tag) => tag.optional(name));
  if (anyHas('visual') && !anyHas('collision'))
    tell(
      `${robot.file}: its links have <visual> but no <collision> elements, so it never collides`,
    );
  try {
    checkModel(model);
    const links: LinkModel[] = [];
    for (const tag of tags) links.push(await readLink(tag, files, spheresPerLink));
    return { ...model, links };
  } catch (error) {
    // What the checks of a model or a shape call a bad argument is here a fault of the file.
    const { name, code, message } = error as NodeJS.ErrnoException;
    throw code && name !== 'FormatError' ? new FormatError(`${robot.file}: ${message}`) : error;
  }
}
