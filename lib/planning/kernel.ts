// What native/planning/kernels.cpp exports.

/** The places of the numbers in a `target`, which begins with the columns of the wanted pose. */
export const TARGET = {
  /** A chain has arrived within these: its point's squared distance, and its axes' sum of them. */
  squaredDistance: 12,
  squaredChord: 13,
  /** What an error of length and one of angle are multiplied by. For a position only, the second is 0. */
  lengthWeight: 14,
  angleWeight: 15,
  /** Then, for each variable: its least and greatest values, and the unit of its steps. */
  variables: 16,
} as const;

export interface PlanningKernel {
  /**
   * Moves each row of a `Chain`'s variables towards a target by damped least squares, and flags
   * those that arrive. The values of any other row mean nothing.
   */
  descend(chain: Uint8Array, target: Float64Array, rows: Float64Array, arrived: Uint8Array): void;
}
