import type { Coordinates } from '../../core/base/arrays.js';

/** What native/search/globe/kernels.cpp exports. */
export interface GlobeKernel {
  /** Writes the unit vector of each longitude and latitude. */
  project(positions: Coordinates, points: Float64Array): void;
  /**
   * See `cannotVouch`. The leaves hold the unit vectors of the positions. Those are by slot if the
   * leaves have `lengths`, and otherwise by id.
   */
  vouch(leaves: Float64Array, positions: Float64Array, lengths: Uint8Array | undefined): number;
}
