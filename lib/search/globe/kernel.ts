import type { Coordinates } from '../../core/base/arrays.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';

/** What native/search/globe/kernels.cpp exports. */
export interface GlobeKernel {
  /** Writes the unit vector of each longitude and latitude. */
  project(positions: Coordinates, points: Float64Array): void;
  /**
   * Writes the metres on WGS 84 from each query to the `places` in its list, all in degrees. If they
   * are to be `sorted`, it then orders each list by distance and id, quickly if it nearly is.
   */
  measure(
    queries: Coordinates,
    offsets: Uint32Array,
    places: Float64Array,
    ids: Uint32Array,
    distances: Float64Array,
    sorted: boolean,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
  /**
   * See `cannotVouch`. The leaves hold the unit vectors of the positions. Those are by slot if the
   * leaves have `lengths`, and otherwise by id.
   */
  vouch(leaves: Float64Array, positions: Float64Array, lengths: Uint8Array | undefined): number;
}
