import type { Coordinates } from '../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import type { Async, MaybePromise } from '../../core/scheduling/jobs.js';

/** The bits of a kernel's answer. With `SUSPECT`, some centre or radius may be bad input. */
export const COLLIDES = 1;
export const SUSPECT = 2;

/** The queries of native/indexes/collision/kernels.cpp. Where `radii` is empty, all have `radius`. */
export interface ColliderKernel {
  /** The centre and then the radius are in the scratch input. */
  collides(bytes: Uint8Array): number;
  collidesAny(bytes: Uint8Array, centers: Coordinates, radii: Coordinates, radius: number): number;
  /** Answers `SUSPECT` or 0. */
  collidesGroups(
    bytes: Uint8Array,
    centers: Coordinates,
    radii: Coordinates,
    radius: number,
    groupSize: number,
    flags: Uint8Array,
    threads: number,
    async: Async,
  ): MaybePromise<number>;
}

export interface CaptKernel extends ColliderKernel {
  /** For a block with its tree and lattice, three lists of words: witnesses, links and lists. */
  buildCells(
    bytes: Uint8Array,
    maxWords: number,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): MaybePromise<Lists>;
}

/** `voxels` has an item for each point, which the first step writes and the second reads. */
type Step<Result> = (
  bytes: Uint8Array,
  points: Coordinates,
  voxels: Uint32Array,
  threads: number,
  async: Async,
) => MaybePromise<Result>;

export interface VoxelKernel extends ColliderKernel {
  /** Fills the slots of a block that has no points yet, and gives the number of bricks. */
  assign: Step<number>;
  /** Completes a block that has its slots. */
  fill: Step<void>;
}

/** What native/indexes/collision/kernels.cpp exports for `downsample`. */
export interface ThinningKernel {
  /** Writes the kept ids to `kept`, which has room for all, and gives their number. */
  thin(points: Coordinates, dimensions: number, radius: number, kept: Uint32Array): number;
}
