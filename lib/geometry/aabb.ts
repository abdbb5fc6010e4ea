import { isList } from '../core/base/arrays.js';
import { checkOptions, refuseOptions } from '../core/base/checks.js';
import { outOfRange, wrongType } from '../core/base/errors.js';
import { boundsOf, type BoxLike } from '../core/input/query.js';
import { type PointLike, type Rows, wrongWidth } from '../core/input/rows.js';
import * as math from './arithmetic.js';
import {
  boundsFromJson,
  boundsOfPoints,
  type BoxJson,
  emptyBounds,
  middle,
  transformedBounds,
} from './box-bounds.js';
import { BoxQueries } from './box-queries.js';
import {
  checkAxis,
  checkBounds,
  checkDimensionCount,
  checkFinite,
  checkNumber,
  checkNumbers,
  checkObject,
  checkPerAxis,
  checkPoint,
  checkSameDimensions,
} from './checks.js';
import { checkTransformation, type Transformation } from './transformation.js';

/** The points on one side of a plane across an axis. Giving both bounds makes a slab. */
export interface HalfSpace {
  /** The axis, from 0. */
  axis: number;
  /** The least coordinate on it. Default: -Infinity. */
  min?: number;
  /** The greatest coordinate on it. Default: Infinity. */
  max?: number;
}

function checkExtents(size: number | PointLike, dimensions: number): PointLike {
  const extents = math.copy(checkPerAxis(size, 'size', dimensions));
  const negative = extents.find((extent) => extent < 0);
  if (negative !== undefined) throw outOfRange('size', 'zero or more on each axis', negative);
  return extents;
}

/** The box of these bounds, or the empty box where they cross. */
function boxOrEmpty(min: number[], max: number[]): Aabb {
  const crossed = min.some(
    (low, axis) => low > max[axis] || low === Infinity || max[axis] === -Infinity,
  );
  return crossed ? Aabb.empty(min.length) : new Aabb(min, max);
}

const INT32_MIN = -(2 ** 31);
const INT32_MAX = 2 ** 31 - 1;

/**
 * A closed axis-aligned box in any dimension. Bounds may be infinite.
 *
 * The empty box runs from Infinity to -Infinity. It is the identity of `union` and infinitely far
 * from every point, it stays empty when moved, and asking for its corners or measures throws.
 */
export class Aabb extends BoxQueries implements SpatialObject {
  /** The box that holds nothing. */
  static empty(dimensions: number): Aabb {
    return new Aabb(...emptyBounds(checkDimensionCount(dimensions)));
  }

  /** The box that holds every point. */
  static everything(dimensions: number): Aabb {
    const [max, min] = emptyBounds(checkDimensionCount(dimensions));
    return new Aabb(min, max);
  }

  /** The box that holds only the origin. */
  static zero(dimensions: number): Aabb {
    const origin = math.filled(checkDimensionCount(dimensions), 0);
    return new Aabb(origin, origin);
  }

  /** The box of a flat array or of any object with `min` and `max`. */
  static from(box: BoxLike): Aabb {
    return box instanceof Aabb ? box : Aabb.fromArray(boundsOf(box, 'box') as ArrayLike<number>);
  }

  /** The box of a flat array: its minima, then its maxima. */
  static fromArray(bounds: ArrayLike<number>): Aabb {
    if (!isList(bounds)) throw wrongType('bounds', 'an array of numbers', bounds);
    if (bounds.length % 2 !== 0) throw wrongWidth('bounds', 'an even number of', bounds.length);
    checkDimensionCount(bounds.length / 2);
    const numbers = math.copy(bounds);
    return new Aabb(numbers.slice(0, bounds.length / 2), numbers.slice(bounds.length / 2));
  }

  /** The box between two opposite corners, in any order. */
  static fromCorners(a: PointLike, b: PointLike): Aabb {
    checkBounds(b, 'b', checkBounds(a, 'a').length);
    return new Aabb(math.lowest(a, b), math.highest(a, b));
  }

  /** The box from `min` to `max`, as the constructor gives it. */
  static fromMinMax(min: PointLike, max: PointLike): Aabb {
    return new Aabb(min, max);
  }

  /** The least box around rows of points, or around a flat array with its `dimensions`. */
  static fromPoints(points: Rows, dimensions?: number): Aabb {
    return new Aabb(...boundsOfPoints(points, dimensions));
  }

  /** The box of a size, or of one extent on every axis, around a point. */
  static fromCenterSize(center: PointLike, size: number | PointLike): Aabb {
    const extents = checkExtents(size, checkPoint(center, 'center').length);
    return new Aabb(math.addScaled(center, extents, -0.5), math.addScaled(center, extents, 0.5));
  }

  /** The box of a size, or of one extent on every axis, that starts at `min`. */
  static fromMinSize(min: PointLike, size: number | PointLike): Aabb {
    return new Aabb(min, math.add(min, checkExtents(size, checkPoint(min, 'min').length)));
  }

  /** The box of one `[min, max]` for each axis. */
  static fromRanges(ranges: readonly ArrayLike<number>[]): Aabb {
    if (!isList(ranges)) throw wrongType('ranges', 'an array of [min, max] pairs', ranges);
    const pairs = Array.from(ranges, (range, axis) => checkBounds(range, `range ${axis}`, 2));
    return new Aabb(
      pairs.map((range) => range[0]),
      pairs.map((range) => range[1]),
    );
  }

  /** The points that lie in all the half-spaces. */
  static fromHalfSpaces(dimensions: number, halfSpaces: readonly HalfSpace[]): Aabb {
    const [max, min] = emptyBounds(checkDimensionCount(dimensions));
    if (!isList(halfSpaces)) throw wrongType('halfSpaces', 'an array', halfSpaces);
    for (const halfSpace of halfSpaces) {
      checkOptions(checkObject(halfSpace, 'each half-space'), ['axis', 'min', 'max']);
      const axis = checkAxis(halfSpace.axis, dimensions);
      min[axis] = Math.max(min[axis], checkNumber(halfSpace.min ?? -Infinity, 'min'));
      max[axis] = Math.min(max[axis], checkNumber(halfSpace.max ?? Infinity, 'max'));
    }
    return boxOrEmpty(min, max);
  }

  /** The box that `toJSON` described. */
  static fromJSON(json: BoxJson): Aabb {
    return new Aabb(...boundsFromJson(json));
  }

  /** The name of the class. */
  get [Symbol.toStringTag](): string {
    return 'Aabb';
  }

  /** The box itself, which makes it a `SpatialObject`. */
  aabb(/** @internal */ surplus?: unknown): Aabb {
    refuseOptions(surplus);
    return this;
  }

  /** Whether every point of `other` is in this box. Every box contains the empty one. */
  containsBox(other: BoxLike): boolean {
    const { min, max, isEmpty } = this.peer(other);
    return isEmpty || min.every((low, at) => this.min[at] <= low && max[at] <= this.max[at]);
  }

  /** Whether the boxes share a point, if only on their boundaries. */
  intersects(other: BoxLike): boolean {
    const { min, max, isEmpty } = this.peer(other);
    if (isEmpty || this.isEmpty) return false;
    return min.every((low, at) => low <= this.max[at] && this.min[at] <= max[at]);
  }

  /** The points in both boxes, which may be none. */
  intersection(other: BoxLike): Aabb {
    const { min, max } = this.peer(other);
    return boxOrEmpty(math.highest(this.min, min), math.lowest(this.max, max));
  }

  /** The least box around both. */
  union(other: BoxLike): Aabb {
    const box = this.peer(other);
    if (box.isEmpty) return this;
    if (this.isEmpty) return box;
    return new Aabb(math.lowest(this.min, box.min), math.highest(this.max, box.max));
  }

  /** The least box around this one and a point. An axis on which the point is NaN stays as it is. */
  grow(point: PointLike): Aabb {
    checkNumbers(point, 'point', this.dimensions);
    return new Aabb(
      this.min.map((low, axis) => (point[axis] < low ? point[axis] : low)),
      this.max.map((high, axis) => (point[axis] > high ? point[axis] : high)),
    );
  }

  /** The box moved by a vector. */
  translate(offset: PointLike): Aabb {
    checkPoint(offset, 'offset', this.dimensions);
    return this.mapBounds((bound, axis) => bound + offset[axis]);
  }

  /** The box scaled about the origin, by one factor or one for each axis. A negative one mirrors. */
  scale(factor: number | PointLike): Aabb {
    const factors = checkPerAxis(factor, 'factor', this.dimensions);
    return this.mapBounds((bound, axis) => math.times(bound, factors[axis]));
  }

  /** The box scaled about its centre, by one factor or one for each axis. */
  scaleAboutCenter(factor: number | PointLike): Aabb {
    const factors = checkPerAxis(factor, 'factor', this.dimensions);
    if (this.isEmpty) return this;
    this.requireFinite('centre to scale about');
    const { center } = this;
    return this.mapBounds((bound, axis) => math.mix(center[axis], bound, factors[axis]));
  }

  /** The box with every face moved outward. An axis that would turn over collapses to its centre. */
  expand(margin: number | PointLike): Aabb {
    const margins = checkPerAxis(margin, 'margin', this.dimensions);
    if (this.isEmpty) return this;
    const [min, max] = [math.subtract(this.min, margins), math.add(this.max, margins)];
    for (let axis = 0; axis < min.length; axis++)
      if (min[axis] > max[axis]) min[axis] = max[axis] = middle(this.min[axis], this.max[axis]);
    return new Aabb(min, max);
  }

  /** The box with every face moved inward, as far as its centre. */
  shrink(margin: number | PointLike): Aabb {
    return this.expand(math.scale(checkPerAxis(margin, 'margin', this.dimensions), -1));
  }

  /** The box with other minima. */
  withMin(min: PointLike): Aabb;
  /** The box with another minimum on one axis. */
  withMin(axis: number, value: number): Aabb;
  withMin(where: number | PointLike, value?: number): Aabb {
    return new Aabb(this.changed(this.min, where, value), this.max);
  }

  /** The box with other maxima. */
  withMax(max: PointLike): Aabb;
  /** The box with another maximum on one axis. */
  withMax(axis: number, value: number): Aabb;
  withMax(where: number | PointLike, value?: number): Aabb {
    return new Aabb(this.min, this.changed(this.max, where, value));
  }

  /** The box of another size around the same centre. */
  withSize(size: number | PointLike): Aabb {
    this.requireFinite('centre to keep');
    return Aabb.fromCenterSize(this.center, size);
  }

  /** The box of the same size around another centre. */
  withCenter(center: PointLike): Aabb {
    this.requireFinite('size to keep');
    return Aabb.fromCenterSize(checkPoint(center, 'center', this.dimensions), this.size);
  }

  /** The least box around this one's image. It is unbounded if a projection makes the image so. */
  transformBy(transformation: Transformation): Aabb {
    const map = checkTransformation(transformation, 'transformation', this.dimensions);
    return this.isEmpty ? this : new Aabb(...transformedBounds(this.min, this.max, map));
  }

  /** This box at `t` = 0, `other` at 1, and each bound in proportion for any other `t`. */
  lerpTowards(other: BoxLike, t: number): Aabb {
    const goal = this.peer(other);
    for (const box of [this, goal]) box.requireFinite('bounds to interpolate');
    checkFinite(t, 't');
    return Aabb.fromCorners(math.lerp(this.min, goal.min, t), math.lerp(this.max, goal.max, t));
  }

  /** The parts up to and from a coordinate on an axis. One is empty if that lies outside. */
  split(axis: number, value: number): [lower: Aabb, upper: Aabb] {
    checkNumber(value, 'value');
    const part = (side: HalfSpace): Aabb =>
      this.intersection(Aabb.fromHalfSpaces(this.dimensions, [side]));
    return [part({ axis, max: value }), part({ axis, min: value })];
  }

  /** The parts up to and from a fraction of the extent on an axis, which must be finite. */
  splitAtFraction(axis: number, fraction: number): [lower: Aabb, upper: Aabb] {
    const extent = new Aabb([this.faceCoordinate(axis, 'min')], [this.faceCoordinate(axis, 'max')]);
    return this.split(axis, extent.lerpInside(checkFinite(fraction, 'fraction'))[0]);
  }

  /** The least box with whole bounds around this one, clamped to the range of int32. */
  roundOut(): Aabb {
    const toInt32 = (whole: number): number => math.clamp(whole, INT32_MIN, INT32_MAX) | 0;
    if (this.isEmpty) return this;
    return new Aabb(this.min.map(Math.floor).map(toInt32), this.max.map(Math.ceil).map(toInt32));
  }

  private peer(other: BoxLike): Aabb {
    const box = Aabb.from(other);
    checkSameDimensions(box, 'other', this.dimensions);
    return box;
  }

  private mapBounds(image: (bound: number, axis: number) => number): Aabb {
    return this.isEmpty ? this : Aabb.fromCorners(this.min.map(image), this.max.map(image));
  }

  private changed(bounds: readonly number[], where: number | PointLike, value?: number): PointLike {
    if (typeof where !== 'number') return checkBounds(where, 'bounds', this.dimensions);
    return bounds.with(checkAxis(where, this.dimensions), checkNumber(value, 'value'));
  }
}

/** Anything with a box and a distance: what a `ShapeTree` holds. */
export interface SpatialObject {
  /** A box around the whole object. */
  aabb(): Aabb;
  /** The squared distance from the object to a point: 0 inside. */
  squaredDistanceToPoint(point: PointLike): number;
  /** Whether the object holds the point. Default: the distance is zero. */
  containsPoint?(point: PointLike): boolean;
  /** The squared distance, if it is at most `maxSquared`. Default: try the box first. */
  squaredDistanceIfWithin?(point: PointLike, maxSquared: number): number | undefined;
}
