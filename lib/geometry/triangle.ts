import { rangeError } from '../core/base/errors.js';
import { type PointLike, wrongWidth } from '../core/input/rows.js';
import { Aabb } from './aabb.js';
import * as math from './arithmetic.js';
import { checkObject, checkPoint, checkSameDimensions, checkShapePoint } from './checks.js';
import { ConvexShape, type Crossing, type Nearest } from './convex-shape.js';
import type { Isometry } from './isometry.js';
import type { Spread } from './mass.js';
import type { Point, Vector } from './point.js';
import type { BoundingSphere } from './shape.js';
import { checkTransformation, type Transformation } from './transformation.js';
import {
  edgeCrossings,
  faceCrossings,
  nearestOnTriangle,
  planeOf,
  scaledNormal,
  type Vertices,
} from './triangle-queries.js';

/** A {@link Triangle} as plain data. */
export interface TriangleJson {
  /** Vertex 0. */
  a: number[];
  /** Vertex 1. */
  b: number[];
  /** Vertex 2. */
  c: number[];
}

/**
 * A triangle in two or more dimensions. Rays can be cast in 2-D, where it is a solid, and in 3-D,
 * where it is two-sided and watertight: no ray passes between triangles that share an edge or a
 * vertex. A ray in the plane of a 3-D triangle misses it.
 *
 * Edge `i` starts at vertex `i`. Face 0 is the side that `normal` points to, and face 1 the other.
 * A location is the weights of `a`, `b` and `c`.
 */
export class Triangle extends ConvexShape {
  /** Vertex 0. */
  readonly a: readonly number[];
  /** Vertex 1. */
  readonly b: readonly number[];
  /** Vertex 2. */
  readonly c: readonly number[];

  /** The vertices may be in line, or coincide. */
  constructor(a: PointLike, b: PointLike, c: PointLike) {
    super();
    this.a = math.copy(checkShapePoint(a, 'a'));
    if (a.length < 2) throw wrongWidth('a', '2 or more', a.length);
    this.b = math.copy(checkShapePoint(b, 'b', a.length));
    this.c = math.copy(checkShapePoint(c, 'c', a.length));
  }

  /** The triangle that `toJSON` described. */
  static fromJSON(json: TriangleJson): Triangle {
    return new Triangle(checkObject(json, 'json').a, json.b, json.c);
  }

  /** The name of the class. */
  get [Symbol.toStringTag](): string {
    return 'Triangle';
  }

  get dimensions(): number {
    return this.a.length;
  }

  /** The area. */
  get area(): number {
    const plane = planeOf(this.vertices());
    return plane ? (plane.base * plane.height) / 2 : 0;
  }

  /** The mean of the vertices. */
  get centroid(): Point {
    return this.a.map((value, axis) => (value + this.b[axis] + this.c[axis]) / 3);
  }

  /** The unit vector along (b - a) × (c - a) of a 3-D triangle; `undefined` if it has no area. */
  get normal(): Vector | undefined {
    checkSameDimensions(this, 'a triangle with a normal', 3);
    return math.unit(scaledNormal(this.vertices()));
  }

  /** The point with these weights of `a`, `b` and `c`, such as the location of a projection. */
  pointAt(location: PointLike): Point {
    checkPoint(location, 'location', 3);
    return this.a.map((value, axis) => math.dot(location, [value, this.b[axis], this.c[axis]]));
  }

  /** The triangle of the images of the vertices. */
  transformBy(transformation: Transformation): Triangle {
    const map = checkTransformation(transformation, 'transformation', this.dimensions);
    const [a, b, c] = this.vertices().map((vertex) => map.transformPoint(vertex));
    return new Triangle(a, b, c);
  }

  /** The same shape, moved by a rigid motion. */
  placed(pose: Isometry): Triangle {
    return this.transformBy(this.checkPose(pose));
  }

  toJSON(): TriangleJson {
    return { a: math.copy(this.a), b: math.copy(this.b), c: math.copy(this.c) };
  }

  /** @internal */
  numbers(): number[] {
    return [...this.a, ...this.b, ...this.c];
  }

  /** @internal */
  protected computeBox(): Aabb {
    return Aabb.fromCorners(this.a, this.b).grow(this.c);
  }

  /** @internal The circumcircle if every angle is acute, else the ball on the longest edge. */
  protected computeSphere(): BoundingSphere {
    const { a, b, c } = this;
    const opposite = math.moderate([
      math.squaredDistance(b, c),
      math.squaredDistance(c, a),
      math.squaredDistance(a, b),
    ]);
    const longest = math.majorAxis(opposite);
    const sum = opposite[0] + opposite[1] + opposite[2];
    const weights =
      2 * opposite[longest] < sum
        ? opposite.map((squared) => squared * (sum - 2 * squared))
        : [1, 1, 1].with(longest, 0);
    const center = this.pointAt(math.scale(weights, 1 / (weights[0] + weights[1] + weights[2])));
    const radius = Math.max(...this.vertices().map((vertex) => math.distance(center, vertex)));
    return { center, radius };
  }

  /** @internal */
  protected computeSpread(): Spread {
    const { area, centroid } = this;
    const arms = this.vertices().map((vertex) =>
      math.scale(math.subtract(vertex, centroid), 1 / Math.sqrt(12)),
    );
    return { measure: area, centroid, isotropic: 0, arms };
  }

  /** @internal */
  protected findNearest(point: PointLike, solid: boolean): Nearest {
    return nearestOnTriangle(this.vertices(), point, solid);
  }

  /** @internal */
  protected findSupport(direction: PointLike): Point {
    const farther = (best: PointLike, vertex: PointLike): PointLike =>
      math.dot(math.subtract(vertex, best), direction) > 0 ? vertex : best;
    return math.copy(this.vertices().reduce(farther));
  }

  /** @internal */
  protected findCrossings(origin: PointLike, direction: PointLike): Crossing[] {
    if (this.dimensions > 3)
      throw rangeError('ERR_UNSUPPORTED', 'rays are cast against triangles only in 2-D and 3-D');
    const crossings = this.dimensions === 2 ? edgeCrossings : faceCrossings;
    return crossings(this.vertices(), origin, direction);
  }

  private vertices(): Vertices {
    return [this.a, this.b, this.c];
  }
}
