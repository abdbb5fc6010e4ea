import type { PointLike } from '../core/input/rows.js';
import { addScaled, clamp, copy } from './arithmetic.js';
import { checkDirection, checkFinite, checkNumber, checkObject, checkPoint } from './checks.js';
import type { RayCastOptions } from './options.js';
import type { Point, Vector } from './point.js';
import { checkAffine, type Transformation } from './transformation.js';
import { GeometryValue } from './value.js';

/** A {@link Ray} as plain data. */
export interface RayJson {
  /** The point at time 0. */
  origin: number[];
  /** The step for each unit of time. */
  direction: number[];
}

/** A half-line in any dimension. Time is in units of the direction's length. */
export class Ray extends GeometryValue {
  /** The point at time 0. */
  readonly origin: readonly number[];
  /** The step for each unit of time, as given. */
  readonly direction: readonly number[];

  /** A ray with a zero direction stays at its origin. */
  constructor(origin: PointLike, direction: PointLike) {
    super();
    this.origin = copy(checkPoint(origin, 'origin'));
    this.direction = copy(checkPoint(direction, 'direction', origin.length));
  }

  /** A ray on which time is distance. Refuses a zero or infinite direction. */
  static normalized(origin: PointLike, direction: PointLike): Ray {
    return new Ray(origin, checkDirection(direction, 'direction'));
  }

  /** The ray that `toJSON` described. */
  static fromJSON(json: RayJson): Ray {
    return new Ray(checkObject(json, 'json').origin, json.direction);
  }

  /** The name of the class. */
  get [Symbol.toStringTag](): string {
    return 'Ray';
  }

  get dimensions(): number {
    return this.origin.length;
  }

  /**
   * One over each component of the direction, kept finite so that no product with it is NaN:
   * 0 gives the greatest number, and -0 its negative.
   */
  get inverseDirection(): Vector {
    return this.direction.map((step) => clamp(1 / step, -Number.MAX_VALUE, Number.MAX_VALUE));
  }

  /** The point at a time. */
  pointAt(time: number): Point {
    return addScaled(this.origin, this.direction, checkFinite(time, 'time'));
  }

  /** The image under an affine transformation. Each point keeps its time. */
  transformBy(transformation: Transformation): Ray {
    const map = checkAffine(transformation, this.dimensions);
    return new Ray(map.transformPoint(this.origin), map.transformVector(this.direction));
  }

  /** The ray whose image this is: a ray of the world, as an object at that pose sees it. */
  inverseTransformBy(transformation: Transformation): Ray {
    const map = checkAffine(transformation, this.dimensions);
    return new Ray(
      map.inverseTransformPoint(this.origin),
      map.inverseTransformVector(this.direction),
    );
  }

  toJSON(): RayJson {
    return { origin: copy(this.origin), direction: copy(this.direction) };
  }

  /** @internal */
  numbers(): number[] {
    return [...this.origin, ...this.direction];
  }
}

/** Checks a ray, or any object with its two fields. */
export function checkRay(ray: Ray, dimensions: number, limit?: number): Ray {
  checkPoint(checkObject(ray, 'ray').origin, 'ray.origin', dimensions, limit);
  checkPoint(ray.direction, 'ray.direction', dimensions);
  return ray;
}

export function readTimes(options: RayCastOptions | undefined): [near: number, far: number] {
  return [checkNumber(options?.near ?? 0, 'near'), checkNumber(options?.far ?? Infinity, 'far')];
}
