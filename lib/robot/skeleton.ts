// A model as the kernels want it. Joints that do not move are folded into the next, and every other
// has a frame whose z axis is the joint's own.

import { rangeError } from '../core/base/errors.js';
import { MAX_DIMENSIONS } from '../core/base/limits.js';
import { checkPoint } from '../geometry/checks.js';
import { Isometry, Rotation } from '../geometry/index.js';
import { checkIsometry } from '../geometry/isometry.js';
import { type Freedom, freedomsOf, isCompound } from './compound-joints.js';
import { withCover } from './cover/cover.js';
import type { Frame } from './frames.js';
import { poseOf, type Solid, solidsOf } from './link-shapes.js';
import type { JointModel, LinkSphere, RobotModel } from './model.js';
import {
  checkList,
  checkMagnitude,
  checkModel,
  checkRecord,
  type Drive,
  lookUp,
  MAX_MAGNITUDE,
} from './tree.js';
import type { RobotJoint, SphereRobotOptions } from './types.js';

export interface Link {
  readonly name: string;
  /** The link that carries it, or -1. */
  readonly parent: number;
  /**
   * How that carries it: by a fixed joint, by one that turns about the parent's own origin, by any
   * other that has one value, or freely, as is the root.
   */
  readonly joining: 'weld' | 'pivot' | 'joint' | 'loose';
  readonly frame: number;
  /** Where it stands in the frame. */
  readonly pose: Isometry;
  /** With their centres in the frame. */
  readonly spheres: readonly LinkSphere[];
  /** With their poses in the frame. */
  readonly solids: readonly Solid[];
}

export interface Skeleton {
  readonly joints: readonly RobotJoint[];
  /** The configuration at rest. */
  readonly rest: readonly number[];
  readonly frames: readonly Frame[];
  /** In the order of the model. */
  readonly links: readonly Link[];
}

const Z = [0, 0, 1];

function motionAlongZ(slides: boolean, value: number): Isometry | Rotation {
  return slides ? new Isometry([0, 0, value]) : Rotation.fromAxisAngle(Z, value);
}

export function placeSpheres(spheres: readonly LinkSphere[], pose: Isometry): LinkSphere[] {
  return spheres.map(({ center, radius, cover }) => ({
    center: pose.transformPoint(center),
    radius,
    cover,
  }));
}

/** What a link consists of, with a cover for its solids, moved from its own frame by `pose`. */
export function placeBody(
  spheres: readonly LinkSphere[],
  solids: readonly Solid[],
  pose: Isometry,
): Pick<Link, 'spheres' | 'solids'> {
  return {
    spheres: placeSpheres(withCover(spheres, solids), pose),
    solids: solids.map((solid) => ({ shape: solid.shape, pose: pose.compose(solid.pose) })),
  };
}

/** The motions that a configuration sets, and the value at rest of every one, by name. */
function chooseJoints(
  model: RobotModel,
  { joints: names, rest = {} }: SphereRobotOptions,
): { chosen: Freedom[]; restOf: (name: string) => number } {
  const free = model.joints.flatMap((joint) =>
    joint.mimic === undefined ? freedomsOf(joint) : [],
  );
  const byName = new Map<string, Freedom | JointModel>(
    model.joints.map((joint) => [joint.name, joint]),
  );
  for (const freedom of free) byName.set(freedom.name, freedom);
  // The name of a planar or floating joint stands for all of its motions.
  const freedomsNamed = (name: string, option: string): Freedom[] => {
    const joint = lookUp(byName, name, `a joint in ${option}`);
    if (!('parent' in joint)) return [joint];
    if (isCompound(joint)) return freedomsOf(joint);
    const reason = joint.type === 'fixed' ? 'is fixed' : 'mimics another';
    throw rangeError('ERR_OUT_OF_RANGE', `${option} cannot set joint "${name}", which ${reason}`);
  };
  const chosen =
    names === undefined
      ? free
      : Array.from(checkList(names, 'joints')).flatMap((name) => freedomsNamed(name, 'joints'));
  if (chosen.length > MAX_DIMENSIONS)
    throw rangeError('ERR_TOO_LARGE', `a configuration has at most ${MAX_DIMENSIONS} joints`);
  const twice = chosen.find(({ name }, at) => chosen.findIndex((one) => one.name === name) < at);
  if (twice) throw rangeError('ERR_DUPLICATE_ID', `joints lists "${twice.name}" twice`);
  const values = new Map<string, number>();
  for (const [given, value] of Object.entries(checkRecord(rest, 'rest'))) {
    for (const { name } of freedomsNamed(given, 'rest'))
      values.set(name, checkMagnitude(value, `the rest of joint "${given}"`));
  }
  return { chosen, restOf: (name) => values.get(name) ?? 0 };
}

function joiningOf(joint: JointModel): Link['joining'] {
  if (joint.type === 'fixed') return 'weld';
  if (isCompound(joint)) return 'loose';
  const isOffset = joint.xyz?.some((value) => value !== 0) ?? false;
  return joint.type === 'prismatic' || isOffset ? 'joint' : 'pivot';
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
  const places = model.links.map((): Omit<Link, 'name' | 'spheres' | 'solids'> => ({
    parent: -1,
    joining: 'loose',
    frame: 0,
    pose: Isometry.identity(3),
  }));
  for (const joint of outwards) {
    const parent = linkNumbers.get(joint.parent) as number;
    let { frame, pose } = places[parent];
    pose = pose.compose(poseOf(joint));
    for (const freedom of freedomsOf(joint)) {
      const { leader, multiplier, offset } = drives.get(joint) as Drive;
      const { name } = leader === joint ? freedom : leader;
      const toAxis = Rotation.between(Z, freedom.axis);
      const mount = pose.compose(toAxis);
      const slides = freedom.type === 'prismatic';
      const column = chosen.findIndex((one) => one.name === name);
      if (column < 0) {
        pose = mount.compose(motionAlongZ(slides, multiplier * restOf(name) + offset));
      } else {
        frame = frames.push({ parent: frame, mount, slides, column, multiplier, offset }) - 1;
        pose = Isometry.identity(3);
      }
      pose = pose.compose(toAxis.inverse());
    }
    places[linkNumbers.get(joint.child) as number] = {
      parent,
      joining: joiningOf(joint),
      frame,
      pose,
    };
  }
  return {
    joints: chosen.map(({ name, type, min, max }) => Object.freeze({ name, type, min, max })),
    rest: chosen.map(({ name }) => restOf(name)),
    frames,
    links: model.links.map(({ name, spheres = [], shapes = [] }, at) => ({
      name,
      ...places[at],
      ...placeBody(spheres, solidsOf(shapes), places[at].pose),
    })),
  };
}
