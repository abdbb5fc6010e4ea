import type { Coordinates } from '../../core/base/arrays.js';
import type { Answer } from '../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';
import type { NeighborKernel } from '../../search/neighbors/kernel.js';

/** What native/indexes/kdtree/kernels.cpp exports. */
export interface KdTreeKernel extends NeighborKernel {
  /** Fills a new block, whose header is written. */
  build(bytes: Uint8Array, points: Coordinates, threads: number, async: Async): MaybePromise<void>;
  /** See `cannotVouch`. */
  vouch(bytes: Uint8Array): number;
  /** The box is in the scratch input. */
  range(bytes: Uint8Array): Answer;
}
