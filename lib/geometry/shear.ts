import type { PointLike } from '../core/input/rows.js';
import { generate, majorAxis, subtract } from './arithmetic.js';

/** A point as a line sees it. */
export interface Sighting {
  /** When the line draws level with the point. */
  readonly time: number;
  /** Its offset from the line on each other axis, up to a common factor. */
  readonly across: number[];
}

/**
 * Shears space so that a line runs along one axis (Woop, Benthin and Wald, "Watertight Ray/Triangle
 * Intersection", 2013). A vertex lands in the same place for every shape that shares it, so no line
 * slips between two of them. Multiplying instead of dividing keeps whole numbers exact.
 */
export function sight(point: PointLike, origin: PointLike, direction: PointLike): Sighting {
  const major = majorAxis(direction);
  const offset = subtract(point, origin);
  return {
    time: offset[major] / direction[major],
    across: generate(offset.length - 1, (place) => {
      const axis = (major + 1 + place) % offset.length;
      return offset[axis] * direction[major] - offset[major] * direction[axis];
    }),
  };
}
