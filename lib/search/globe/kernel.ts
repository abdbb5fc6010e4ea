import type { Coordinates } from '../../core/base/arrays.js';

/** What native/search/globe/kernels.cpp exports. */
export interface GlobeKernel {
  /** Writes the unit vector of each longitude and latitude. */
  project(positions: Coordinates, points: Float64Array): void;
}
