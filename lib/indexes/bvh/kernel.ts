import type { Coordinates } from '../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import type { Answer } from '../../core/buffers/scratch.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';

/** A query is a ray or a box; a single one is in the scratch input. Boxes ignore `near` and `far`. */
export interface BvhKernel {
  /** Splits on the chosen axes, of which there are at most three. The second list is empty. */
  arrange(
    boxes: Coordinates,
    dimensions: number,
    chosenAxes: Uint32Array,
    single: boolean,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
  /** `boxes` are by id. If there are none, the items keep theirs. */
  fit(bytes: Uint8Array, boxes: Coordinates, threads: number, async: Async): MaybePromise<void>;
  /** See `cannotVouch`. */
  vouch(bytes: Uint8Array): number;
  search(bytes: Uint8Array, isRay: boolean, near: number, far: number): Answer;
  searchBatch(
    bytes: Uint8Array,
    areRays: boolean,
    near: number,
    far: number,
    queries: Coordinates,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
}
