import type { Isometry } from './isometry.js';

/** The option of every query on a shape. */
export interface PoseOptions {
  /** Where the shape is. Arguments and results are then in the space around it. */
  pose?: Isometry;
}

/** Options of a query for which the inside of a shape may or may not count. */
export interface SolidOptions extends PoseOptions {
  /** False treats the shape as only its boundary. Default: true. */
  solid?: boolean;
}

/** Options of a point's projection on a shape. */
export interface ProjectionOptions extends SolidOptions {
  /** Gives `undefined` for a point farther away than this. Default: Infinity. */
  maxDistance?: number;
}

/** Options of a ray cast. From inside, a solid shape is hit at once, a hollow one on the way out. */
export interface RayCastOptions extends SolidOptions {
  /** The earliest time that counts, which may be negative. Default: 0. */
  near?: number;
  /** The latest time that counts. Default: Infinity. */
  far?: number;
}
