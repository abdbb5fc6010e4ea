// Planar and floating joints, as chains of joints that have one value each.

import { cross, unit } from '../geometry/arithmetic.js';
import { Rotation } from '../geometry/index.js';
import type { JointModel } from './model.js';

/** One motion of a joint, along or about an axis in the frame that those before it leave. */
export interface Freedom {
  readonly name: string;
  readonly type: 'revolute' | 'continuous' | 'prismatic';
  readonly axis: readonly number[];
  readonly min: number;
  readonly max: number;
}

const [X, Y, Z] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export const isCompound = ({ type }: JointModel): boolean =>
  type === 'planar' || type === 'floating';

/** The motions of a joint, from its parent outwards. */
export function freedomsOf(joint: JointModel): Freedom[] {
  const { name, type, axis = X, min = -Infinity, max = Infinity } = joint;
  const slide = (suffix: string, along: readonly number[]): Freedom => ({
    name: name + suffix,
    type: 'prismatic',
    axis: along,
    min,
    max,
  });
  const turn = (suffix: string, about: readonly number[]): Freedom => ({
    name: name + suffix,
    type: 'continuous',
    axis: about,
    min: -Infinity,
    max: Infinity,
  });
  switch (type) {
    case 'fixed':
      return [];
    case 'continuous':
      return [turn('', axis)];
    case 'planar': {
      const x = Rotation.between(Z, axis).transformVector(X);
      return [slide('/x', x), slide('/y', cross(unit(axis) ?? Z, x)), turn('/theta', axis)];
    }
    case 'floating':
      return [
        ...[slide('/x', X), slide('/y', Y), slide('/z', Z)],
        ...[turn('/yaw', Z), turn('/pitch', Y), turn('/roll', X)],
      ];
    default:
      return [{ name, type, axis, min, max }];
  }
}
