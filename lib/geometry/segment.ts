import type { PointLike } from '../core/rows.js';
import { Aabb } from './aabb.js';
import { checkPoint } from './checks.js';

/** The points between two ends, in any dimension. */
export class Segment {
  /** The first end. */
  readonly a: readonly number[];
  /** The second end. */
  readonly b: readonly number[];

  constructor(a: PointLike, b: PointLike) {
    this.a = Array.from(checkPoint(a, 'a'));
    this.b = Array.from(checkPoint(b, 'b', a.length));
  }

  /** The number of axes. */
  get dimensions(): number {
    return this.a.length;
  }

  /** The least box around the segment. */
  aabb(): Aabb {
    return Aabb.fromCorners(this.a, this.b);
  }
}
