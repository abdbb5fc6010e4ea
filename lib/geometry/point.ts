import { outOfRange, wrongType } from '../core/base/errors.js';
import type { PointLike } from '../core/input/rows.js';
import * as math from './arithmetic.js';
import { checkDimensionCount, checkFinite, checkNumbers, checkPoint } from './checks.js';
import { allMatch, EXACTLY, type Tolerance } from './compare.js';

/** A position: a plain array of coordinates. */
export type Point = number[];

/** A displacement or a direction: a plain array of components. */
export type Vector = number[];

function pair(a: PointLike, b: PointLike, dimensions?: number): [PointLike, PointLike] {
  return [checkPoint(a, 'a', dimensions), checkPoint(b, 'b', a.length)];
}

/** The leading coordinates, and the last. */
function splitHomogeneous(coordinates: PointLike): [number[], number] {
  const leading = math.copy(checkPoint(coordinates, 'coordinates'));
  if (leading.length < 2) throw outOfRange('coordinates.length', '2 or more', leading.length);
  return [leading, leading.pop() as number];
}

const AXIS_NAMES = 'xyzw';

/** What `Point` and `Vector` share. Each takes any array of numbers, and gives a new one. */
export interface Arithmetic {
  /** The sum. */
  readonly add: (a: PointLike, b: PointLike) => number[];
  /** The vector from `b` to `a`. */
  readonly subtract: (a: PointLike, b: PointLike) => number[];
  /** Each coordinate times a factor. */
  readonly scale: (a: PointLike, factor: number) => number[];
  /** Each coordinate over a divisor, which may not be zero. */
  readonly divide: (a: PointLike, divisor: number) => number[];
  /** The product on each axis. */
  readonly multiply: (a: PointLike, b: PointLike) => number[];
  /** The reflection through the origin. */
  readonly negate: (a: PointLike) => number[];
  /** The Euclidean distance. */
  readonly distance: (a: PointLike, b: PointLike) => number;
  /** The square of the Euclidean distance. */
  readonly squaredDistance: (a: PointLike, b: PointLike) => number;
  /** Exactly `a` at `t` = 0 and `b` at 1, and on their line for any other `t`. */
  readonly lerp: (a: PointLike, b: PointLike, t: number) => number[];
  /** The lesser coordinate on each axis. */
  readonly min: (a: PointLike, b: PointLike) => number[];
  /** The greater coordinate on each axis. */
  readonly max: (a: PointLike, b: PointLike) => number[];
  /** The coordinates named by letters of `xyzw`: `'zyx'` reverses three, `'xx'` repeats one. */
  readonly swizzle: (a: PointLike, axes: string) => number[];
  /** Whether the two have the same coordinates. */
  readonly equals: (a: PointLike, b: PointLike) => boolean;
  /** Whether each coordinate matches within an absolute, relative or ULP tolerance. */
  readonly approxEquals: (a: PointLike, b: PointLike, tolerance?: Tolerance) => boolean;
}

const shared: Arithmetic = {
  add: (a, b) => math.add(...pair(a, b)),
  subtract: (a, b) => math.subtract(...pair(a, b)),
  scale: (a, factor) => math.scale(checkPoint(a, 'a'), checkFinite(factor, 'factor')),
  divide(a, divisor) {
    if (checkFinite(divisor, 'divisor') === 0) throw outOfRange('divisor', 'other than zero', 0);
    return math.copy(checkPoint(a, 'a')).map((value) => value / divisor + 0);
  },
  multiply(a, b) {
    pair(a, b);
    return math.generate(a.length, (axis) => math.times(a[axis], b[axis]));
  },
  negate: (a) => math.scale(checkPoint(a, 'a'), -1),
  distance: (a, b) => math.distance(...pair(a, b)),
  squaredDistance: (a, b) => math.squaredDistance(...pair(a, b)),
  lerp: (a, b, t) => math.lerp(...pair(a, b), checkFinite(t, 't')),
  min: (a, b) => math.lowest(...pair(a, b)),
  max: (a, b) => math.highest(...pair(a, b)),
  swizzle(a, axes) {
    const names = AXIS_NAMES.slice(0, checkPoint(a, 'a').length);
    if (typeof axes !== 'string') throw wrongType('axes', 'a string', axes);
    const places = Array.from(axes, (name) => names.indexOf(name));
    if (places.length === 0 || places.includes(-1))
      throw outOfRange('axes', `made of the letters "${names}"`, axes);
    return places.map((place) => a[place]);
  },
  equals: (a, b) => allMatch(checkNumbers(a, 'a'), checkNumbers(b, 'b'), EXACTLY),
  approxEquals: (a, b, tolerance) =>
    allMatch(checkNumbers(a, 'a'), checkNumbers(b, 'b'), tolerance),
};

function withArithmetic<Own>(own: Own): Arithmetic & Own {
  return { ...shared, ...own };
}

/** Operations on points of any dimension. */
export const Point = withArithmetic({
  /** The point whose coordinates are all zero. */
  origin: (dimensions: number): Point => math.filled(checkDimensionCount(dimensions), 0),

  /** The coordinates, followed by 1. */
  toHomogeneous: (point: PointLike): number[] => [...math.copy(checkPoint(point, 'point')), 1],

  /** The leading coordinates over the last; `undefined` if that is 0. */
  fromHomogeneous(coordinates: PointLike): Point | undefined {
    const [leading, weight] = splitHomogeneous(coordinates);
    return weight === 0 ? undefined : shared.divide(leading, weight);
  },
} as const);

/** Operations on vectors of any dimension. */
export const Vector = withArithmetic({
  /** The vector of no length. */
  zero: (dimensions: number): Vector => Point.origin(dimensions),

  /** The dot product. */
  dot: (a: PointLike, b: PointLike): number => math.dot(...pair(a, b)),

  /** The cross product of two 3-D vectors. */
  cross: (a: PointLike, b: PointLike): Vector => math.cross(...pair(a, b, 3)),

  /** The Euclidean length, which is right even where its square would overflow. */
  length: (vector: PointLike): number => math.norm(checkPoint(vector, 'vector')),

  /** The square of the length. */
  squaredLength: (vector: PointLike): number => math.dot(checkPoint(vector, 'vector'), vector),

  /** The same direction at length 1; `undefined` for the zero vector. */
  normalize: (vector: PointLike): Vector | undefined => math.unit(checkPoint(vector, 'vector')),

  /** The components, followed by 0. */
  toHomogeneous: (vector: PointLike): number[] => [...math.copy(checkPoint(vector, 'vector')), 0],

  /** The leading components; `undefined` unless the last is 0. */
  fromHomogeneous(coordinates: PointLike): Vector | undefined {
    const [leading, weight] = splitHomogeneous(coordinates);
    return weight === 0 ? leading : undefined;
  },
} as const);
