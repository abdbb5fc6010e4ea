import { checkOptions, checkWhole } from '../core/base/checks.js';
import { outOfRange, rangeError } from '../core/base/errors.js';
import { checkObject } from '../geometry/checks.js';
import type { PackedWorld } from './scene.js';
import { checkList, checkMagnitude, lookUp } from './tree.js';
import type { CollisionOptions } from './types.js';

/**
 * The options of a check as kernels take them: the padding, and then a link and a part for each
 * contact that is allowed. `undefined` stands for neither. The twin is native/robot/rules.hpp.
 */
export type Rules = Float64Array | undefined;

export const paddingOf = (rules: Rules): number => rules?.[0] ?? 0;

export function allows(rules: Rules, link: number, part: number): boolean {
  for (let at = 1; rules && at < rules.length; at += 2)
    if (rules[at] === link && rules[at + 1] === part) return true;
  return false;
}

export function checkPadding(padding: unknown = 0): number {
  const length = checkMagnitude(padding, 'padding');
  if (length < 0) throw outOfRange('padding', 'zero or more', padding);
  return length;
}

/** `linksByName` has a link, and then whatever it holds without a name of its own. */
export function rulesOf(
  options: CollisionOptions | undefined,
  linksByName: ReadonlyMap<string, readonly number[]>,
  { size, parts }: PackedWorld,
): Rules {
  if (options === undefined) return undefined;
  const { padding, allow = [] } = options;
  const numbers = [checkPadding(padding)];
  for (const [at, contact] of checkList(allow, 'allow').entries()) {
    const name = `allow[${at}]`;
    checkOptions(checkObject(contact, name), ['link', 'obstacle']);
    const links = lookUp(linksByName, contact.link, `the link of ${name}`);
    const obstacle = checkWhole(contact.obstacle, `the obstacle of ${name}`, 0, Infinity);
    if (obstacle >= size) {
      const problem = `the obstacle of ${name} is ${obstacle}, but the world has only ${size}`;
      throw rangeError('ERR_UNKNOWN_ID', problem);
    }
    const part = parts.findIndex(({ number }) => number === obstacle);
    if (part >= 0) for (const link of links) numbers.push(link, part);
  }
  return numbers.length === 1 && numbers[0] === 0 ? undefined : Float64Array.from(numbers);
}
