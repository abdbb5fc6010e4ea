import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';
import type { NeighborKernel } from '../../search/neighbors/kernel.js';

/** What native/indexes/metric-trees/kernels.cpp exports for each of the two trees. */
export interface PivotKernel extends NeighborKernel {
  /** See `cannotVouch`. */
  vouch(bytes: Uint8Array): number;
  /** Builds the subtree of one node from the points in its leaves. */
  arrange(
    bytes: Uint8Array,
    level: number,
    node: number,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
}
