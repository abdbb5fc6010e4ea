import type { Answer } from '../../core/buffers/scratch.js';
import type { NeighborKernel } from '../../search/neighbors/kernel.js';

/** What native/indexes/mutable-kdtree/kernels.cpp exports. The rest of a change is TypeScript on every backend. */
export interface MutableKernel extends NeighborKernel {
  /** See `cannotVouch`. */
  vouch(bytes: Uint8Array): number;
  /** The box is in the scratch input. */
  range(bytes: Uint8Array): Answer;
  /**
   * Moves each point of the inbox, in order, to the leaf where the splits put it. Those whose leaf
   * is full stay, and it gives their number. The scratch ids get the new slot of every point, and
   * from `LEAF_SIZE` on, the leaf of each that stays.
   */
  flushInbox(bytes: Uint8Array): number;
  /**
   * Moves the upper half on `axis` of the full leaf at `link` to the one at `otherLink`, keeping the
   * order, and fits both links. Of equal keys, the first stay. Gives the points that moved as bits.
   */
  halveLeaf(bytes: Uint8Array, link: number, otherLink: number, axis: number): number;
  /**
   * Removes from each leaf the points that `lanes` has as bits at its number, keeping the order of the
   * rest, and fits each link above them once. Leaves that empty stay where they are. Gives the
   * number removed.
   */
  dropLanes(bytes: Uint8Array, lanes: Uint32Array): number;
}
