import type { PointLike } from '../core/input/rows.js';
import { copy, distance } from './arithmetic.js';
import { checkPoint, checkPositive } from './checks.js';
import { Similarity } from './similarity.js';

/**
 * A 3-D point of a reconstruction, such as one from photographs, whose unit of length is unknown.
 * It is a plain array; the mark exists only for the type checker.
 */
export type WorldPoint = readonly [x: number, y: number, z: number] & {
  /** Keeps points in real units from passing as these. */
  readonly __units: 'unknown scale';
};

/** Makes world points, and finds their scale. */
export const WorldPoint = {
  /** A copy of a 3-D point, marked as being in the reconstruction's units. */
  from: (point: PointLike): WorldPoint =>
    copy(checkPoint(point, 'point', 3)) as unknown as WorldPoint,

  /** The scaling about the origin that puts `a` and `b` at their known distance in real units. */
  similarityToRealUnits(a: WorldPoint, b: WorldPoint, realDistance: number): Similarity {
    const measured = distance(checkPoint(a, 'a', 3), checkPoint(b, 'b', 3));
    return Similarity.fromScale(
      3,
      checkPositive(realDistance, 'realDistance') /
        checkPositive(measured, 'the distance from a to b'),
    );
  },
} as const;
