import { checkWhole } from '../core/base/checks.js';
import { rangeError, wrongType } from '../core/base/errors.js';
import { type PointLike, wrongWidth } from '../core/input/rows.js';
import { add, copy, cross, dot, norm, perpendicular, scale, unit } from './arithmetic.js';
import {
  checkDirection,
  checkFinite,
  checkObject,
  checkPoint,
  checkSameDimensions,
} from './checks.js';
import type { Vector } from './point.js';
import { Transformation } from './transformation.js';

/** A {@link Rotation} as plain data. */
export interface RotationJson {
  /** The cosine and sine in 2-D, or the quaternion in 3-D. */
  components: number[];
}

function checkComponents(components: PointLike): number[] {
  const { length } = checkPoint(components, 'components');
  if (length !== 2 && length !== 4) throw wrongWidth('components', '2 or 4', length);
  // Normalising twice can move a last digit, which would spoil the round trip through JSON.
  const isUnit = Math.abs(norm(components) - 1) <= 4 * Number.EPSILON;
  return isUnit ? copy(components) : checkDirection(components, 'components');
}

function matrixOfRotation(components: number[]): number[] {
  const [x, y, z, w] = components;
  // prettier-ignore
  const matrix = components.length === 2 ? [
    x, y, 0,
    -y, x, 0,
    0, 0, 1,
  ] : [
    1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w), 0,
    2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w), 0,
    2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y), 0,
    0, 0, 0, 1,
  ];
  // Turns each -0 into 0.
  for (let at = 0; at < matrix.length; at++) matrix[at] += 0;
  return matrix;
}

/** A rotation about the origin, in 2-D or 3-D. Angles are radians; positive ones turn x towards y. */
export class Rotation extends Transformation {
  /** The cosine and sine of the angle in 2-D; the unit quaternion `[x, y, z, w]` in 3-D. */
  readonly components: readonly number[];

  /** From a cosine and a sine, or a quaternion, which are scaled to length 1. */
  constructor(components: PointLike) {
    const normalized = checkComponents(components);
    super(matrixOfRotation(normalized));
    this.components = normalized;
  }

  /** The rotation that changes nothing. */
  static identity(dimensions: number): Rotation {
    return new Rotation(checkWhole(dimensions, 'dimensions', 2, 3) === 2 ? [1, 0] : [0, 0, 0, 1]);
  }

  /** A 2-D rotation. */
  static fromAngle(angle: number): Rotation {
    return new Rotation([Math.cos(checkFinite(angle, 'angle')), Math.sin(angle)]);
  }

  /** A 3-D rotation, right-handed about an axis of any length but zero. */
  static fromAxisAngle(axis: PointLike, angle: number): Rotation {
    const half = checkFinite(angle, 'angle') / 2;
    const [x, y, z] = scale(checkDirection(axis, 'axis', 3), Math.sin(half));
    return new Rotation([x, y, z, Math.cos(half)]);
  }

  /** A 3-D rotation from `[x, y, z, w]`, the order of gl-matrix and three.js. */
  static fromQuaternion(quaternion: PointLike): Rotation {
    return new Rotation(checkPoint(quaternion, 'quaternion', 4));
  }

  /** The least rotation that turns one direction into another. */
  static between(from: PointLike, to: PointLike): Rotation {
    const a = checkDirection(from, 'from');
    const b = checkDirection(to, 'to', a.length);
    if (a.length === 2) return new Rotation([dot(a, b), a[0] * b[1] - a[1] * b[0]]);
    if (a.length !== 3) throw wrongWidth('from', '2 or 3', a.length);
    // a × (a + b) is a × b, but keeps its digits when the two are near opposite.
    const normal = cross(a, add(a, b));
    const axis = unit(normal) ?? perpendicular(a);
    return Rotation.fromAxisAngle(axis, Math.atan2(norm(normal), dot(a, b)));
  }

  /** The rotation that `toJSON` described. */
  static fromJSON(json: RotationJson): Rotation {
    return new Rotation(checkObject(json, 'json').components);
  }

  get [Symbol.toStringTag](): string {
    return 'Rotation';
  }

  /** From -π to π in 2-D; from 0 to π about `axis` in 3-D. */
  get angle(): number {
    const [x, y, z, w] = this.components;
    return this.dimensions === 2 ? Math.atan2(y, x) : 2 * Math.atan2(norm([x, y, z]), Math.abs(w));
  }

  /** The unit axis of a 3-D rotation; `undefined` for the identity, and in 2-D. */
  get axis(): Vector | undefined {
    const [x, y, z, w] = this.components;
    return this.dimensions === 2 ? undefined : unit(scale([x, y, z], w < 0 ? -1 : 1));
  }

  /** The rotation that applies `first` and then this one. */
  compose(first: Rotation): Rotation {
    const [x, y, z, w] = this.components;
    const [p, q, r, s] = checkRotation(first, 'first', this.dimensions).components;
    if (this.dimensions === 2) return new Rotation([x * p - y * q, y * p + x * q]);
    return new Rotation([
      w * p + x * s + y * r - z * q,
      w * q + y * s + z * p - x * r,
      w * r + z * s + x * q - y * p,
      w * s - x * p - y * q - z * r,
    ]);
  }

  inverse(): Rotation {
    const real = this.dimensions === 2 ? 0 : 3;
    return new Rotation(this.components.map((value, at) => (at === real ? value : 0 - value)));
  }

  toJSON(): RotationJson {
    return { components: copy(this.components) };
  }
}

export function checkRotation(value: unknown, name: string, dimensions?: number): Rotation {
  if (!(value instanceof Rotation)) throw wrongType(name, 'a Rotation', value);
  if (dimensions !== undefined) checkSameDimensions(value, name, dimensions);
  return value;
}

/** The rotation that goes with a translation: the given one, or the identity. */
export function rotationFor(translation: PointLike, rotation: Rotation | undefined): Rotation {
  const { length } = checkPoint(translation, 'translation');
  if (rotation !== undefined) return checkRotation(rotation, 'rotation', length);
  if (length === 2 || length === 3) return Rotation.identity(length);
  throw rangeError(
    'ERR_DIMENSION_MISMATCH',
    `translation must have 2 or 3 coordinates, got ${length}; a Transform has any dimension`,
  );
}
