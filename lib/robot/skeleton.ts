// A model as the kernels want it. Joints that do not move are folded into the next, and every other
// has a frame whose z axis is the joint's own.

import { rangeError } from '../core/base/errors.js';
import { MAX_DIMENSIONS } from '../core/base/limits.js';
import type { PointLike } from '../core/input/rows.js';
import { checkPoint } from '../geometry/checks.js';
import { Isometry, Rotation } from '../geometry/index.js';
import { checkIsometry } from '../geometry/isometry.js';
import type { JointModel, LinkSphere, RobotModel } from './model.js';
import {
  checkList,
  checkMagnitude,
  checkModel,
  checkRecord,
  lookUp,
  MAX_MAGNITUDE,
} from './tree.js';
import type { RobotJoint, SphereRobotOptions } from './types.js';

/** What a joint moves. Frame 0 is the base, of which only `mount` counts. */
export interface Frame {
  /** An earlier frame. */
  readonly parent: number;
  /** Where it stands in its parent when the joint is at 0. */
  readonly mount: Isometry;
  readonly slides: boolean;
  /** The joint's value is `multiplier * q[column] + offset`. */
  readonly column: number;
  readonly multiplier: number;
  readonly offset: number;
}

export interface Link {
  readonly name: string;
  /** The link that carries it, or -1. */
  readonly parent: number;
  readonly frame: number;
  /** Where it stands in the frame. */
  readonly pose: Isometry;
  /** With their centres in the frame. */
  readonly spheres: readonly LinkSphere[];
}

export interface Skeleton {
  readonly joints: readonly RobotJoint[];
  /** The configuration at rest. */
  readonly rest: readonly number[];
  readonly frames: readonly Frame[];
  /** In the order of the model. */
  readonly links: readonly Link[];
}

const [X, Y, Z] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

function originOf({ xyz = [0, 0, 0], rpy = [0, 0, 0] }: JointModel): Isometry {
  const [roll, pitch, yaw] = [X, Y, Z].map((axis, at) => Rotation.fromAxisAngle(axis, rpy[at]));
  return new Isometry(xyz, yaw.compose(pitch).compose(roll));
}

function motionAlongZ(slides: boolean, value: number): Isometry | Rotation {
  return slides ? new Isometry([0, 0, value]) : Rotation.fromAxisAngle(Z, value);
}

export function placeSpheres(spheres: readonly LinkSphere[], pose: Isometry): LinkSphere[] {
  return spheres.map(({ center, radius }) => ({ center: pose.transformPoint(center), radius }));
}

/** The joints that a configuration sets, and the value at rest of every joint that has one. */
function chooseJoints(
  model: RobotModel,
  { joints: names, rest = {} }: SphereRobotOptions,
): { chosen: JointModel[]; restOf: (joint: JointModel) => number } {
  const isFree = ({ type, mimic }: JointModel): boolean => type !== 'fixed' && mimic === undefined;
  const byName = new Map(model.joints.map((joint) => [joint.name, joint]));
  const freeJoint = (name: string, option: string): JointModel => {
    const joint = lookUp(byName, name, `a joint in ${option}`);
    if (isFree(joint)) return joint;
    const reason = joint.type === 'fixed' ? 'is fixed' : 'mimics another';
    throw rangeError('ERR_OUT_OF_RANGE', `${option} cannot set joint "${name}", which ${reason}`);
  };
  const chosen =
    names === undefined
      ? model.joints.filter(isFree)
      : Array.from(checkList(names, 'joints'), (name) => freeJoint(name, 'joints'));
  if (chosen.length > MAX_DIMENSIONS)
    throw rangeError('ERR_TOO_LARGE', `a configuration has at most ${MAX_DIMENSIONS} joints`);
  const twice = chosen.find((joint, at) => chosen.indexOf(joint) < at);
  if (twice) throw rangeError('ERR_DUPLICATE_ID', `joints lists "${twice.name}" twice`);
  const values = new Map(
    Object.entries(checkRecord(rest, 'rest')).map(([name, value]) => [
      freeJoint(name, 'rest'),
      checkMagnitude(value, `the rest of joint "${name}"`),
    ]),
  );
  return { chosen, restOf: (joint) => values.get(joint) ?? 0 };
}

function describeJoint({ name, type, min, max }: JointModel): RobotJoint {
  const limits = type === 'continuous' ? { min: -Infinity, max: Infinity } : { min, max };
  return Object.freeze({ name, type, ...limits }) as RobotJoint;
}

function baseFrame({ base = Isometry.identity(3) }: SphereRobotOptions): Frame {
  const mount = checkIsometry(base, 'base', 3);
  checkPoint(mount.translation, 'the translation of base', 3, MAX_MAGNITUDE);
  return { parent: 0, mount, slides: false, column: 0, multiplier: 0, offset: 0 };
}

export function skeletonOf(model: RobotModel, options: SphereRobotOptions): Skeleton {
  const { linkNumbers, outwards, drives } = checkModel(model);
  const { chosen, restOf } = chooseJoints(model, options);
  const frames = [baseFrame(options)];
  const places = model.links.map(() => ({ parent: -1, frame: 0, pose: Isometry.identity(3) }));
  for (const joint of outwards) {
    const parent = linkNumbers.get(joint.parent) as number;
    let { frame, pose } = places[parent];
    pose = pose.compose(originOf(joint));
    const drive = drives.get(joint);
    if (drive !== undefined) {
      const { leader, multiplier, offset } = drive;
      const toAxis = Rotation.between(Z, joint.axis ?? X);
      const mount = pose.compose(toAxis);
      const slides = joint.type === 'prismatic';
      const column = chosen.indexOf(leader);
      if (column < 0) {
        pose = mount.compose(motionAlongZ(slides, multiplier * restOf(leader) + offset));
      } else {
        frame = frames.push({ parent: frame, mount, slides, column, multiplier, offset }) - 1;
        pose = Isometry.identity(3);
      }
      pose = pose.compose(toAxis.inverse());
    }
    places[linkNumbers.get(joint.child) as number] = { parent, frame, pose };
  }
  return {
    joints: chosen.map(describeJoint),
    rest: chosen.map(restOf),
    frames,
    links: model.links.map(({ name, spheres = [] }, at) => ({
      name,
      ...places[at],
      spheres: placeSpheres(spheres, places[at].pose),
    })),
  };
}

/** Where a frame stands in the world, in float64. */
export function framePose(frames: readonly Frame[], frame: number, q: PointLike): Isometry {
  let pose = Isometry.identity(3);
  for (; frame > 0; frame = frames[frame].parent) {
    const { mount, slides, column, multiplier, offset } = frames[frame];
    pose = mount.compose(motionAlongZ(slides, multiplier * q[column] + offset)).compose(pose);
  }
  return frames[0].mount.compose(pose);
}

/** The last frame that carries both. */
export function commonFrame(frames: readonly Frame[], a: number, b: number): number {
  while (a !== b) {
    if (a > b) a = frames[a].parent;
    else b = frames[b].parent;
  }
  return a;
}
