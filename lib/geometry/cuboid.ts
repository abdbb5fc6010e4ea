import type { PointLike } from '../core/input/rows.js';
import { Aabb } from './aabb.js';
import * as math from './arithmetic.js';
import { checkObject, checkShapePoint, checkSize } from './checks.js';
import { ConvexShape, type Crossing, interior, type Nearest } from './convex-shape.js';
import { FeatureId } from './feature-id.js';
import { Isometry } from './isometry.js';
import type { Spread } from './mass.js';
import type { Point } from './point.js';
import { checkRotation, Rotation, type RotationJson } from './rotation.js';
import type { BoundingSphere } from './shape.js';
import { clipTimes, slabTimes } from './slabs.js';

/** A {@link Cuboid} as plain data. */
export interface CuboidJson {
  /** Half the extent on each of its own axes. */
  halfExtents: number[];
  /** The centre. */
  center: number[];
  /** Absent if it is axis-aligned. */
  rotation?: RotationJson;
}

/** Beyond this, the numbers of edges no longer fit a `FeatureId`. */
const MAX_NUMBERED_DIMENSIONS = 25;

/** The feature that lies on the given side (-1 or 1) of some axes, and spans the others (0). */
function featureOn(sides: number[]): FeatureId {
  const { length } = sides;
  const fixed = math.dot(sides, sides);
  if (fixed === 1) {
    const axis = math.majorAxis(sides);
    return FeatureId.face(sides[axis] > 0 ? axis : length + axis);
  }
  if (fixed < length - 1 || length > MAX_NUMBERED_DIMENSIONS) return FeatureId.unknown;
  const octant = sides.reduce((bits, side, axis) => (side > 0 ? bits | (1 << axis) : bits), 0);
  return fixed === length
    ? FeatureId.vertex(octant)
    : FeatureId.edge(octant * length + sides.indexOf(0));
}

/**
 * A box around a centre, in any dimension; in 2-D and 3-D it may be rotated.
 *
 * In `d` dimensions, face `i` looks along its own axis `i` and face `d + i` against it. Vertices
 * are numbered by octant, as `Aabb.corner` does, and the edge along axis `i` from vertex `v` is
 * `v * d + i`. A location is the offset from the centre, on the cuboid's own axes.
 */
export class Cuboid extends ConvexShape {
  /** Half the extent on each of its own axes. */
  readonly halfExtents: readonly number[];
  /** The centre. */
  readonly center: readonly number[];
  /** How it is turned about its centre; `undefined` if it is axis-aligned. */
  readonly rotation: Rotation | undefined;

  /** By default it is axis-aligned, around the origin. */
  constructor(halfExtents: PointLike, center?: PointLike, rotation?: Rotation) {
    super();
    const { length } = checkShapePoint(halfExtents, 'halfExtents');
    this.halfExtents = math.generate(length, (at) => checkSize(halfExtents[at], 'halfExtents'));
    this.center = math.copy(checkShapePoint(center ?? math.filled(length, 0), 'center', length));
    const isAligned =
      rotation === undefined || checkRotation(rotation, 'rotation', length).angle === 0;
    this.rotation = isAligned ? undefined : rotation;
  }

  /** The cuboid that `toJSON` described. */
  static fromJSON(json: CuboidJson): Cuboid {
    const { halfExtents, center, rotation } = checkObject(json, 'json');
    return new Cuboid(halfExtents, center, rotation && Rotation.fromJSON(rotation));
  }

  /** The name of the class. */
  get [Symbol.toStringTag](): string {
    return 'Cuboid';
  }

  get dimensions(): number {
    return this.center.length;
  }

  /** The same shape, moved by a rigid motion. */
  placed(pose: Isometry): Cuboid {
    const { translation, rotation } = this.checkPose(pose).compose(this.frame());
    return new Cuboid(this.halfExtents, translation, rotation);
  }

  toJSON(): CuboidJson {
    return {
      halfExtents: math.copy(this.halfExtents),
      center: math.copy(this.center),
      ...(this.rotation && { rotation: this.rotation.toJSON() }),
    };
  }

  /** @internal */
  numbers(): number[] {
    const canTurn = this.dimensions === 2 || this.dimensions === 3;
    return [...this.halfExtents, ...(canTurn ? this.frame().matrix : this.center)];
  }

  /** @internal */
  protected computeBox(): Aabb {
    const own = new Aabb(math.scale(this.halfExtents, -1), this.halfExtents);
    return (this.rotation ? own.transformBy(this.rotation) : own).translate(this.center);
  }

  /** @internal */
  protected computeSphere(): BoundingSphere {
    return { center: math.copy(this.center), radius: math.norm(this.halfExtents) };
  }

  /** @internal */
  protected computeSpread(): Spread {
    const { halfExtents, center, dimensions } = this;
    const arms = halfExtents.map((half, axis) =>
      this.fromOwnAxes(math.alongAxis(dimensions, axis, half / Math.sqrt(3))),
    );
    const measure = math.scale(halfExtents, 2).reduce(math.times);
    return { measure, centroid: center, isotropic: 0, arms };
  }

  /** @internal */
  protected findNearest(point: PointLike, solid: boolean): Nearest {
    const { halfExtents } = this;
    const offset = this.toOwnAxes(math.subtract(point, this.center));
    const heights = math.generate(offset.length, (at) => Math.abs(offset[at]) - halfExtents[at]);
    let wayOut = 0;
    for (let axis = 1; axis < heights.length; axis++)
      if (heights[axis] > heights[wayOut]) wayOut = axis;
    const greatest = heights[wayOut];
    if (solid && greatest < 0) return interior(point, offset);
    const sides = math.filled(offset.length, 0);
    const location = math.copy(offset);
    for (let axis = 0; axis < offset.length; axis++) {
      if (heights[axis] < 0 && axis !== wayOut) continue;
      sides[axis] = offset[axis] < 0 ? -1 : 1;
      location[axis] = math.times(sides[axis], halfExtents[axis]);
    }
    return {
      point: greatest === 0 ? math.copy(point) : this.pointAt(location),
      squaredDistance: math.squaredDistance(offset, location),
      isInside: greatest <= 0,
      feature: featureOn(sides),
      location,
    };
  }

  /** @internal */
  protected findSupport(direction: PointLike): Point {
    const own = this.toOwnAxes(direction);
    return this.pointAt(this.halfExtents.map((half, axis) => (own[axis] < 0 ? -half : half)));
  }

  /** @internal */
  protected findCrossings(origin: PointLike, direction: PointLike): Crossing[] {
    const { halfExtents, dimensions } = this;
    const step = this.toOwnAxes(direction);
    const offset = this.toOwnAxes(math.subtract(origin, this.center));
    const slabs = slabTimes(math.scale(halfExtents, -1), halfExtents, offset, step);
    const times = clipTimes(slabs, -Infinity, Infinity) ?? [];
    return times.map((time, isExit) => {
      const axis = isExit ? slabs.exitAxis : slabs.entryAxis;
      const sides = math.alongAxis(dimensions, axis, Math.sign(isExit ? step[axis] : -step[axis]));
      return { time, normal: this.fromOwnAxes(sides), feature: featureOn(sides) };
    });
  }

  private frame(): Isometry {
    return new Isometry(this.center, this.rotation);
  }

  private pointAt(location: number[]): Point {
    return math.add(this.center, this.fromOwnAxes(location));
  }

  private toOwnAxes(vector: PointLike): number[] {
    return this.rotation?.inverseTransformVector(vector) ?? math.copy(vector);
  }

  private fromOwnAxes(vector: number[]): number[] {
    return this.rotation?.transformVector(vector) ?? vector;
  }
}
