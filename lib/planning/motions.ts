import { input } from '../core/buffers/scratch.js';
import { lerp, squaredDistance } from '../geometry/arithmetic.js';
import { tooLong } from '../robot/batches.js';
import type { Checker } from '../robot/checker.js';
import { FREE, TOO_LONG } from '../robot/kernel.js';
import type { JointSpace } from './joint-space.js';

/** Samples come in vectors of this many. It is part of what a seed means, so no backend changes it. */
export const LANES = 8;
const MOST_VECTORS = 64;
/** A margin that hems in the end of a path is divided by this, a few times at most. */
const FINER = 8;
const MOST_REFINEMENTS = 3;

type Configuration = readonly number[];

/** Straight motions of a robot in a world. */
export class Motions {
  constructor(
    readonly space: JointSpace,
    readonly checker: Checker,
  ) {}

  isFreeAt(q: Configuration): boolean {
    return this.check(q, q, 1, 0);
  }

  /**
   * A quick look at samples about `spacing` apart in the weighted metric. If it finds a collision
   * there is one, but only `isFree` can clear a motion.
   */
  seemsFree(from: Configuration, to: Configuration, spacing: number): boolean {
    const vectors = Math.ceil(Math.sqrt(this.space.squaredLength(from, to)) / (LANES * spacing));
    const step =
      Math.sqrt(squaredDistance(from, to)) / (LANES * Math.min(vectors, MOST_VECTORS) - 1.5);
    return !(step > 0) || this.check(from, to, Math.max(step, this.checker.step), 0);
  }

  /**
   * The check that the caller asked for. An end of the whole path cannot be moved, so if the margin
   * alone hems it in, the motion gets a finer one. That too misses no collision.
   */
  isFree(from: Configuration, to: Configuration, isFirst: boolean, isLast: boolean): boolean {
    const { step } = this.checker;
    let { margin } = this.checker;
    for (let refinements = 0; !this.check(from, to, step, margin); refinements++) {
      if (step > 0 || refinements === MOST_REFINEMENTS) return false;
      const isHemmedIn =
        (isFirst && !this.canLeave(from, to, margin)) ||
        (isLast && !this.canLeave(to, from, margin));
      if (!isHemmedIn) return false;
      margin /= FINER;
    }
    return true;
  }

  /** Whether the part of a motion in which the robot moves by about the margin is free. */
  private canLeave(end: Configuration, other: Configuration, margin: number): boolean {
    const share = Math.min(1, margin / Math.sqrt(this.space.squaredLength(end, other)));
    return this.check(end, lerp(end, other, share), 0, margin);
  }

  private check(from: Configuration, to: Configuration, step: number, margin: number): boolean {
    const { length } = from;
    for (let joint = 0; joint < length; joint++) {
      input[joint] = from[joint];
      input[length + joint] = to[joint];
    }
    const answer = this.checker.motion(step, margin);
    if (answer === TOO_LONG) throw tooLong('a motion of the path', step);
    return answer === FREE;
  }
}
