import { checkChoice, checkFlag } from '../core/base/checks.js';
import { describe, outOfRange, rangeError, typeError, wrongType } from '../core/base/errors.js';
import { checkDirection, checkFinite, checkObject, checkPoint } from '../geometry/checks.js';
import { isCompound } from './compound-joints.js';
import type { JointModel, LinkModel, LinkShape, LinkSphere, Origin, RobotModel } from './model.js';

/** The greatest length or joint value. Within it, angles can be reduced and squares stay finite. */
export const MAX_MAGNITUDE = 1e9;
const MAX_MULTIPLIER = 1e6;
export const JOINT_TYPES: readonly JointModel['type'][] = [
  'revolute',
  'continuous',
  'prismatic',
  'fixed',
  'planar',
  'floating',
];

/** The value of a joint is `multiplier * value + offset`, from that of one which mimics none. */
export interface Drive {
  readonly leader: JointModel;
  readonly multiplier: number;
  readonly offset: number;
}

/** A model whose parts are known to fit together. */
export interface Tree {
  /** The place of each link in the model, by name. */
  readonly linkNumbers: ReadonlyMap<string, number>;
  /** Each joint comes after the one that carries its parent. */
  readonly outwards: readonly JointModel[];
  /** For each joint that is not fixed. */
  readonly drives: ReadonlyMap<JointModel, Drive>;
}

const MODEL_FIELDS = ['name', 'links', 'joints', 'disabledPairs'];
const LINK_FIELDS = ['name', 'shapes', 'spheres', 'overhang'];
const SHAPE_FIELDS = {
  box: ['size'],
  cylinder: ['radius', 'length'],
  capsule: ['radius', 'length'],
  mesh: ['positions', 'indices'],
};
const JOINT_FIELDS = 'name type parent child xyz rpy axis min max velocity mimic'.split(' ');
const MIMIC_FIELDS = ['joint', 'multiplier', 'offset'];

/** An object that is no array, map or promise. */
export function checkRecord<T>(value: T, name: string): T {
  if (describe(value) !== 'Object') throw wrongType(name, 'a plain object', value);
  return value;
}

/** A field that is misspelt would take its default, and the robot another shape. */
function checkFields<T extends object>(record: T, name: string, known: readonly string[]): T {
  const stray = Object.keys(checkRecord(record, name)).find((key) => !known.includes(key));
  if (stray === undefined) return record;
  throw typeError(
    'ERR_UNKNOWN_OPTION',
    `${name} has the unknown field "${stray}"; expected one of ${known.join(', ')}`,
  );
}

export function checkMagnitude(value: unknown, name: string, limit = MAX_MAGNITUDE): number {
  const number = checkFinite(value, name);
  if (Math.abs(number) > limit) throw outOfRange(name, `within ±${limit}`, value);
  return number;
}

export function checkList<T>(list: readonly T[], name: string): readonly T[] {
  if (!Array.isArray(list)) throw wrongType(name, 'an array', list);
  return list as readonly T[];
}

/** The item of that name, where `user` says who asks for which kind. */
export function lookUp<T>(items: ReadonlyMap<string, T>, name: string, user: string): T {
  if (typeof name !== 'string') throw wrongType(user, 'a name', name);
  const item = items.get(name);
  if (item === undefined)
    throw rangeError('ERR_UNKNOWN_ID', `${user} is "${name}", which the robot does not have`);
  return item;
}

function numberByName(items: readonly { name: string }[], kind: string): Map<string, number> {
  const numbers = new Map<string, number>();
  for (const [at, item] of checkList(items, `the ${kind}s of the model`).entries()) {
    const { name } = checkObject(item, `${kind} ${at}`);
    if (typeof name !== 'string') throw wrongType(`the name of ${kind} ${at}`, 'a string', name);
    if (numbers.has(name)) throw rangeError('ERR_DUPLICATE_ID', `two ${kind}s are named "${name}"`);
    numbers.set(name, at);
  }
  return numbers;
}

export function checkLinkSphere(sphere: LinkSphere, name: string): LinkSphere {
  checkPoint(checkObject(sphere, name).center, `the center of ${name}`, 3, MAX_MAGNITUDE);
  if (checkMagnitude(sphere.radius, `the radius of ${name}`) <= 0)
    throw outOfRange(`the radius of ${name}`, 'above zero', sphere.radius);
  checkFlag(sphere.cover, `the cover of ${name}`, false);
  return sphere;
}

function checkOrigin({ xyz, rpy }: Origin, name: string): void {
  if (xyz !== undefined) checkPoint(xyz, `the xyz of ${name}`, 3, MAX_MAGNITUDE);
  if (rpy !== undefined) checkPoint(rpy, `the rpy of ${name}`, 3);
}

function checkShape(shape: LinkShape, name: string): void {
  const types = Object.keys(SHAPE_FIELDS) as LinkShape['type'][];
  const type = checkChoice(checkRecord(shape, name).type, `the type of ${name}`, types);
  checkOrigin(checkFields(shape, name, ['type', 'xyz', 'rpy', ...SHAPE_FIELDS[type]]), name);
  const checkLength = (length: number, field: string): void => {
    if (checkMagnitude(length, `the ${field} of ${name}`) < 0)
      throw outOfRange(`the ${field} of ${name}`, 'zero or more', length);
  };
  if (shape.type === 'mesh') {
    const { positions, indices } = shape;
    for (const [field, list] of Object.entries({ positions, indices }))
      if (!ArrayBuffer.isView(list)) checkList(list, `the ${field} of ${name}`);
    const subject = `a position of ${name}`;
    for (const value of positions) checkMagnitude(value, subject);
  } else if (shape.type === 'box') {
    checkPoint(shape.size, `the size of ${name}`, 3, MAX_MAGNITUDE);
    for (const length of shape.size) checkLength(length, 'size');
  } else {
    checkLength(shape.radius, 'radius');
    checkLength(shape.length, 'length');
  }
}

export function checkLink(link: LinkModel): void {
  const name = `link "${link.name}"`;
  const { spheres = [], shapes = [] } = checkFields(link, name, LINK_FIELDS);
  for (const [at, sphere] of checkList(spheres, `the spheres of ${name}`).entries())
    checkLinkSphere(sphere, `sphere ${at} of ${name}`);
  for (const [at, shape] of checkList(shapes, `the shapes of ${name}`).entries())
    checkShape(shape, `shape ${at} of ${name}`);
}

function checkJoint(joint: JointModel): void {
  const name = `joint "${joint.name}"`;
  checkFields(joint, name, JOINT_FIELDS);
  const type = checkChoice(joint.type, `the type of ${name}`, JOINT_TYPES);
  checkOrigin(joint, name);
  if (type === 'fixed') return;
  if (joint.velocity !== undefined) checkFinite(joint.velocity, `the velocity of ${name}`);
  if (joint.axis !== undefined && type !== 'floating')
    checkDirection(joint.axis, `the axis of ${name}`, 3);
  if (isCompound(joint) && joint.mimic !== undefined)
    throw rangeError('ERR_OUT_OF_RANGE', `${name} is ${type}, so it cannot mimic another`);
  if (isCompound(joint) && joint.min === undefined && joint.max === undefined) return;
  if (type === 'continuous' || joint.mimic !== undefined) return;
  if (joint.min === undefined || joint.max === undefined)
    throw typeError('ERR_MISSING_OPTION', `${name} is ${type}, so it needs a min and a max`);
  if (checkFinite(joint.min, `the min of ${name}`) > checkFinite(joint.max, `the max of ${name}`))
    throw outOfRange(`the min of ${name}`, `at most its max, ${joint.max}`, joint.min);
}

const notATree = (problem: string): RangeError =>
  rangeError('ERR_OUT_OF_RANGE', `the links of a robot must form one tree, but ${problem}`);

function orderOutwards(
  { links, joints }: RobotModel,
  linkNumbers: ReadonlyMap<string, number>,
): JointModel[] {
  const carriers = new Map<string, JointModel>();
  const carried = links.map((): JointModel[] => []);
  for (const joint of joints) {
    const { name, parent, child } = joint;
    carried[lookUp(linkNumbers, parent, `the parent link of joint "${name}"`)].push(joint);
    lookUp(linkNumbers, child, `the child link of joint "${name}"`);
    const rival = carriers.get(child)?.name;
    if (rival !== undefined)
      throw notATree(`joints "${rival}" and "${name}" close a loop at link "${child}"`);
    carriers.set(child, joint);
  }
  if (links.length === 0) throw notATree('there are none');
  const roots = links.filter(({ name }) => !carriers.has(name));
  if (roots.length > 1) throw notATree(`nothing joins "${roots[0].name}" and "${roots[1].name}"`);

  const from = (link: string): JointModel[] => carried[linkNumbers.get(link) as number];
  const reached = new Set(roots.flatMap(({ name }) => from(name)));
  for (const { child } of reached) for (const next of from(child)) reached.add(next);
  let stray = joints.find((joint) => !reached.has(joint));
  if (stray === undefined) return [...reached];
  // It may only hang from the loop.
  for (let steps = joints.length; steps > 0; steps--) stray = carriers.get(stray.parent) ?? stray;
  throw notATree(`joint "${stray.name}" is part of a loop through link "${stray.child}"`);
}

/** Follows a chain of mimics. One that ends at a fixed joint is a constant. */
function driveOf(joint: JointModel, joints: ReadonlyMap<string, JointModel>): Drive {
  let [leader, multiplier, offset] = [joint, 1, 0];
  for (let steps = 0; leader.type !== 'fixed' && leader.mimic !== undefined; steps++) {
    const name = `the mimic of joint "${leader.name}"`;
    if (steps > joints.size) throw rangeError('ERR_OUT_OF_RANGE', `${name} is part of a loop`);
    const mimic = checkFields(leader.mimic, name, MIMIC_FIELDS);
    offset += multiplier * checkFinite(mimic.offset ?? 0, `the offset in ${name}`);
    multiplier *= checkFinite(mimic.multiplier ?? 1, `the multiplier in ${name}`);
    leader = lookUp(joints, mimic.joint, name);
    if (isCompound(leader))
      throw rangeError('ERR_OUT_OF_RANGE', `${name} is ${leader.type}, which has several values`);
  }
  checkMagnitude(multiplier, `the multiplier of joint "${joint.name}"`, MAX_MULTIPLIER);
  checkMagnitude(offset, `the offset of joint "${joint.name}"`);
  return { leader, multiplier, offset };
}

/** Checks a model. Each error names the link or the joint at fault. */
export function checkModel(model: RobotModel): Tree {
  const { links, joints, disabledPairs = [] } = checkFields(model, 'model', MODEL_FIELDS);
  const linkNumbers = numberByName(links, 'link');
  numberByName(joints, 'joint');
  links.forEach(checkLink);
  joints.forEach(checkJoint);
  for (const [at, pair] of checkList(disabledPairs, 'disabledPairs').entries()) {
    if (checkList(pair, `disabled pair ${at}`).length !== 2)
      throw wrongType(`disabled pair ${at}`, 'the names of two links', pair);
    for (const name of pair) lookUp(linkNumbers, name, `a link of disabled pair ${at}`);
  }
  const byName = new Map(joints.map((joint) => [joint.name, joint]));
  const moving = joints.filter(({ type }) => type !== 'fixed');
  return {
    linkNumbers,
    outwards: orderOutwards(model, linkNumbers),
    drives: new Map(moving.map((joint) => [joint, driveOf(joint, byName)])),
  };
}
