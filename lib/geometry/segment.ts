import { checkDistance } from '../core/base/checks.js';
import { outOfRange } from '../core/base/errors.js';
import type { PointLike } from '../core/input/rows.js';
import { Aabb } from './aabb.js';
import * as math from './arithmetic.js';
import {
  checkAxis,
  checkDirection,
  checkFinite,
  checkObject,
  checkPerAxis,
  checkPoint,
  checkSameDimensions,
  checkShapePoint,
} from './checks.js';
import { ConvexShape, type Crossing, type Nearest } from './convex-shape.js';
import { FeatureId } from './feature-id.js';
import type { Isometry } from './isometry.js';
import type { Spread } from './mass.js';
import type { Point, Vector } from './point.js';
import { nearestOnSegment, segmentCrossings } from './segment-queries.js';
import type { BoundingSphere } from './shape.js';
import { checkTransformation, type Transformation } from './transformation.js';

/** A {@link Segment} as plain data. */
export interface SegmentJson {
  /** The first end. */
  a: number[];
  /** The second end. */
  b: number[];
}

/** What a plane does to a segment. One that lies in the plane counts as negative. */
export type SegmentSplit =
  | {
      /** The side that holds the whole segment. */
      kind: 'negative' | 'positive';
    }
  | {
      /** The plane cuts it. Both pieces keep its direction. */
      kind: 'both';
      /** The piece behind the plane. */
      negative: Segment;
      /** The piece that the plane's normal points to. */
      positive: Segment;
      /** The point where they meet. */
      crossing: Point;
      /** How far that is from `a` towards `b`, from 0 to 1. */
      fraction: number;
    };

/**
 * The points between two ends, in any dimension.
 *
 * Its ends are vertices 0 and 1. In 2-D, face 0 is the side that `normal` points to and face 1 the
 * other; elsewhere the part between the ends is edge 0. A location is the weights of `a` and `b`.
 */
export class Segment extends ConvexShape {
  /** The first end. */
  readonly a: readonly number[];
  /** The second end. */
  readonly b: readonly number[];

  /** The ends may coincide. */
  constructor(a: PointLike, b: PointLike) {
    super();
    this.a = math.copy(checkShapePoint(a, 'a'));
    this.b = math.copy(checkShapePoint(b, 'b', a.length));
  }

  /** The segment that `toJSON` described. */
  static fromJSON(json: SegmentJson): Segment {
    return new Segment(checkObject(json, 'json').a, json.b);
  }

  /** The name of the class. */
  get [Symbol.toStringTag](): string {
    return 'Segment';
  }

  get dimensions(): number {
    return this.a.length;
  }

  /** The distance between the ends. */
  get length(): number {
    return math.distance(this.a, this.b);
  }

  /** The vector from `a` to `b`. */
  get scaledDirection(): Vector {
    return math.subtract(this.b, this.a);
  }

  /** The unit vector from `a` towards `b`; `undefined` if they coincide. */
  get direction(): Vector | undefined {
    return math.unit(this.scaledDirection);
  }

  /**
   * The unit normal of a 2-D segment, on the right of its direction with y up: outward on a
   * counter-clockwise ring. It is `undefined` if the ends coincide.
   */
  get normal(): Vector | undefined {
    checkSameDimensions(this, 'a segment with a normal', 2);
    const { direction } = this;
    return direction && [direction[1], 0 - direction[0]];
  }

  /** The segment from `b` to `a`. */
  reversed(): Segment {
    return new Segment(this.b, this.a);
  }

  /** The segment scaled about the origin, by one factor or one for each axis. */
  scaled(factor: number | PointLike): Segment {
    const factors = checkPerAxis(factor, 'factor', this.dimensions);
    const image = (value: number, axis: number): number => math.times(value, factors[axis]);
    return new Segment(this.a.map(image), this.b.map(image));
  }

  /** The segment between the images of the ends. */
  transformBy(transformation: Transformation): Segment {
    const map = checkTransformation(transformation, 'transformation', this.dimensions);
    return new Segment(map.transformPoint(this.a), map.transformPoint(this.b));
  }

  /** The same shape, moved by a rigid motion. */
  placed(pose: Isometry): Segment {
    return this.transformBy(this.checkPose(pose));
  }

  /** The point at a fraction of the way from `a` to `b`, or at the location of a projection. */
  pointAt(location: number | PointLike): Point {
    if (typeof location === 'number')
      return math.lerp(this.a, this.b, checkFinite(location, 'location'));
    checkPoint(location, 'location', 2);
    return math.addScaled(math.scale(this.a, location[0]), this.b, location[1]);
  }

  /** A unit vector that points away from a feature; `undefined` if it is unknown or has none. */
  featureNormal(feature: FeatureId): Vector | undefined {
    FeatureId.pack(feature);
    if (feature.kind === 'unknown') return undefined;
    const { kind, index } = feature;
    if (index > (kind === 'edge' ? 0 : 1))
      throw outOfRange('feature.index', `that of a segment's ${kind}`, index);
    const { direction } = this;
    if (direction === undefined) return undefined;
    if (kind === 'vertex') return math.scale(direction, index === 0 ? -1 : 1);
    if (kind === 'edge' && this.dimensions !== 2)
      return this.dimensions > 2 ? math.perpendicular(direction) : undefined;
    return math.scale(this.normal as Vector, index === 0 ? 1 : -1);
  }

  /**
   * Splits by the plane of the points `p` with `normal · p = offset`. An end within a distance of
   * `epsilon` from the plane does not count as crossing it.
   */
  splitByPlane(normal: PointLike, offset: number, epsilon = 0): SegmentSplit {
    checkDirection(normal, 'normal', this.dimensions);
    checkFinite(offset, 'offset');
    const [across, level] = [math.moderate(normal), offset / math.magnitude(normal)];
    const heightOf = (end: PointLike): number =>
      (math.dot(across, end) - level) / math.norm(across);
    return this.split(heightOf, epsilon, (crossing) => crossing);
  }

  /** Splits by the plane on which one coordinate has a value. The crossing has exactly that value. */
  splitByAxis(axis: number, value: number, epsilon = 0): SegmentSplit {
    checkAxis(axis, this.dimensions);
    checkFinite(value, 'value');
    const heightOf = (end: PointLike): number => end[axis] - value;
    return this.split(heightOf, epsilon, (crossing) => crossing.with(axis, value));
  }

  toJSON(): SegmentJson {
    return { a: math.copy(this.a), b: math.copy(this.b) };
  }

  /** @internal */
  numbers(): number[] {
    return [...this.a, ...this.b];
  }

  /** @internal */
  protected computeBox(): Aabb {
    return Aabb.fromCorners(this.a, this.b);
  }

  /** @internal */
  protected computeSphere(): BoundingSphere {
    const center = this.pointAt(0.5);
    return {
      center,
      radius: Math.max(math.distance(center, this.a), math.distance(center, this.b)),
    };
  }

  /** @internal */
  protected computeSpread(): Spread {
    const arms = [math.scale(this.scaledDirection, 1 / Math.sqrt(12))];
    return { measure: this.length, centroid: this.pointAt(0.5), isotropic: 0, arms };
  }

  /** @internal */
  protected findNearest(point: PointLike): Nearest {
    return nearestOnSegment(this.a, this.b, point);
  }

  /** @internal */
  protected findSupport(direction: PointLike): Point {
    return math.copy(math.dot(this.scaledDirection, direction) > 0 ? this.b : this.a);
  }

  /** @internal */
  protected findCrossings(origin: PointLike, direction: PointLike): Crossing[] {
    return segmentCrossings(this.a, this.b, origin, direction);
  }

  private split(
    heightOf: (end: PointLike) => number,
    epsilon: number,
    settle: (crossing: Point) => Point,
  ): SegmentSplit {
    const [start, end] = [heightOf(this.a), heightOf(this.b)];
    if (Math.max(start, end) <= checkDistance(epsilon, 'epsilon')) return { kind: 'negative' };
    if (Math.min(start, end) >= -epsilon) return { kind: 'positive' };
    const fraction = start / (start - end);
    const crossing = settle(this.pointAt(fraction));
    const pieces = [new Segment(this.a, crossing), new Segment(crossing, this.b)];
    const [negative, positive] = start < 0 ? pieces : pieces.reverse();
    return { kind: 'both', negative, positive, crossing, fraction };
  }
}
