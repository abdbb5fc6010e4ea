import { checkOptions, checkWhole } from '../../core/base/checks.js';
import { FormatError } from '../../core/base/errors.js';
import { Isometry, Rotation } from '../../geometry/index.js';
import type {
  JointModel,
  JointType,
  LinkModel,
  LinkSphere,
  RobotModel,
} from '../../robot/model.js';
import { checkModel } from '../../robot/tree.js';
import type { Input } from '../options.js';
import { coverWithSpheres } from './cover.js';
import { MeshFiles } from './mesh-files.js';
import { boxSolid, cylinderSolid, meshSolid, type Solid } from './solids.js';
import { disabledPairsOf } from './srdf.js';
import { readRobotTag, type Tag } from './xml.js';

/** Options of {@link readUrdf}. */
export interface UrdfOptions {
  /** The robot's SRDF, which tells the pairs of links that are not tested against each other. */
  srdf?: Input;
  /**
   * The folder of each package that a `package://` address names. Default: a folder of that name
   * beside the URDF or above it.
   */
  packages?: Readonly<Record<string, string | URL>>;
  /**
   * The most spheres that cover the boxes, cylinders and meshes of one link, from 1 to 256. More
   * fit more tightly, and take longer to check. Default: 12.
   */
  spheresPerLink?: number;
}

const JOINT_TYPES: readonly JointType[] = ['revolute', 'continuous', 'prismatic', 'fixed'];

function originOf(tag: Tag): { xyz: number[]; rpy: number[] } {
  const read = (name: string): number[] =>
    tag.optional('origin')?.numbers(name, 3, [0, 0, 0]) ?? [0, 0, 0];
  return { xyz: read('xyz'), rpy: read('rpy') };
}

function poseOf(tag: Tag): Isometry {
  const { xyz, rpy } = originOf(tag);
  const turns = rpy.map((angle, axis) => Rotation.fromAxisAngle([0, 0, 0].with(axis, 1), angle));
  return new Isometry(xyz, turns[2].compose(turns[1]).compose(turns[0]));
}

function readJoint(tag: Tag): JointModel {
  const [name, type] = [tag.text('name'), tag.text('type') as JointType];
  if (!JOINT_TYPES.includes(type))
    throw tag.error(`joint "${name}" is ${type}, and must be one of ${JOINT_TYPES.join(', ')}`);
  const [parent, child] = ['parent', 'child'].map((end) => tag.required(end).text('link'));
  const joint: JointModel = { name, type, parent, child, ...originOf(tag) };
  if (type === 'fixed') return joint;
  joint.axis = tag.optional('axis')?.numbers('xyz', 3, [1, 0, 0]) ?? [1, 0, 0];
  const mimic = tag.optional('mimic');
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

function sizesOf(shape: Tag, attribute: string, count: number): number[] {
  const sizes = shape.numbers(attribute, count);
  if (Math.min(...sizes) < 0) throw shape.error(`the ${attribute} of <${shape.name}> is negative`);
  return sizes;
}

async function readSolid(
  shape: Tag,
  pose: Isometry,
  link: string,
  files: MeshFiles,
): Promise<Solid> {
  switch (shape.name) {
    case 'box':
      return boxSolid(sizesOf(shape, 'size', 3), pose);
    case 'cylinder':
      return cylinderSolid(sizesOf(shape, 'radius', 1)[0], sizesOf(shape, 'length', 1)[0], pose);
    case 'mesh':
      return meshSolid(await files.read(shape, link), shape.numbers('scale', 3, [1, 1, 1]), pose);
    default:
      throw shape.error(
        `link "${link}" has a <${shape.name}>, and not a sphere, box, cylinder or mesh`,
      );
  }
}

async function readLink(tag: Tag, files: MeshFiles, spheresPerLink: number): Promise<LinkModel> {
  const name = tag.text('name');
  const given: LinkSphere[] = [];
  const solids: Solid[] = [];
  for (const collision of tag.all('collision')) {
    const shapes = collision.all('geometry').flatMap((geometry) => geometry.all());
    if (shapes.length === 0) throw collision.error(`a <collision> of link "${name}" has no shape`);
    for (const shape of shapes) {
      if (shape.name === 'sphere')
        given.push({ center: originOf(collision).xyz, radius: sizesOf(shape, 'radius', 1)[0] });
      else solids.push(await readSolid(shape, poseOf(collision), name, files));
    }
  }
  const { spheres, overhang } = coverWithSpheres(solids, spheresPerLink);
  return { name, spheres: [...given.filter(({ radius }) => radius > 0), ...spheres], overhang };
}

/**
 * Reads a robot for `SphereRobot`, from a URDF file or from its text. Collision spheres are kept.
 * Boxes, cylinders and meshes get spheres that enclose them, and each link's `overhang` tells how
 * far those stand out. Throws a `FormatError` that names whatever is wrong with a file.
 */
export async function readUrdf(input: Input, options?: UrdfOptions): Promise<RobotModel> {
  checkOptions(options, ['srdf', 'packages', 'spheresPerLink']);
  const spheresPerLink = checkWhole(options?.spheresPerLink ?? 12, 'spheresPerLink', 1, 256);
  const files = new MeshFiles(input, options?.packages);
  const robot = await readRobotTag(input, 'URDF');
  const tags = robot.all('link');
  if (tags.length === 0) throw robot.error('the robot has no <link>');
  const names = tags.map((tag) => tag.text('name'));
  const model: RobotModel = {
    ...(robot.has('name') && { name: robot.text('name') }),
    links: names.map((name) => ({ name })),
    joints: robot.all('joint').map(readJoint),
  };
  if (options?.srdf !== undefined)
    model.disabledPairs = disabledPairsOf(await readRobotTag(options.srdf, 'SRDF'), names);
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
