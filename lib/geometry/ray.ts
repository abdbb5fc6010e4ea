import { outOfRange } from '../core/errors.js';
import type { PointLike } from '../core/rows.js';
import { checkPoint } from './checks.js';

/** A half-line in any dimension. Time is in units of the direction's length. */
export class Ray {
  /** The point at time 0. */
  readonly origin: readonly number[];
  /** The step for each unit of time, as given. */
  readonly direction: readonly number[];

  constructor(origin: PointLike, direction: PointLike) {
    this.origin = Array.from(checkPoint(origin, 'origin'));
    this.direction = Array.from(checkPoint(direction, 'direction', origin.length));
  }

  /** A ray with a unit direction, so that time is distance. */
  static normalized(origin: PointLike, direction: PointLike): Ray {
    const steps = Array.from(checkPoint(direction, 'direction'));
    const length = Math.hypot(...steps);
    if (length === 0) throw outOfRange('the length of direction', 'above zero', length);
    return new Ray(
      origin,
      steps.map((step) => step / length),
    );
  }

  /** The number of axes. */
  get dimensions(): number {
    return this.origin.length;
  }

  /** The point at a time. */
  pointAt(time: number): number[] {
    return this.origin.map((start, axis) => start + time * this.direction[axis]);
  }
}
