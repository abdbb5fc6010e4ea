import type { Coordinates } from '../core/base/arrays.js';
import type { Async, MaybePromise } from '../core/scheduling/jobs.js';

// What native/robot/kernels.cpp exports. `table` is a `RobotTable`, `shapes` a `SHAPE_TABLE`, and
// `rules` are `Rules`. A world is a `Scene`, and the `blocks` of its clouds and meshes.

/** The answers for a motion. One that is `TOO_LONG` would take more than `MAX_SAMPLES`. */
export const FREE = 0;
export const COLLIDES = 1;
export const TOO_LONG = 2;
export const MAX_SAMPLES = 2 ** 26;

/** A motion is checked by `step` if that is above zero, and otherwise by `margin`. */
export interface RobotKernel {
  /** Fills the one array that has the robot's precision. */
  centersBatch(
    table: Uint8Array,
    configurations: Coordinates,
    count: number,
    singles: Float32Array | undefined,
    doubles: Float64Array | undefined,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
  /** The configuration is in the scratch input. */
  collides(
    table: Uint8Array,
    scene: Uint8Array,
    blocks: Uint8Array,
    rules: Float64Array | undefined,
  ): number;
  collidesBatch(
    table: Uint8Array,
    scene: Uint8Array,
    blocks: Uint8Array,
    rules: Float64Array | undefined,
    configurations: Coordinates,
    flags: Uint8Array,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
  /** Both ends are in the scratch input. */
  motionCollides(
    table: Uint8Array,
    scene: Uint8Array,
    blocks: Uint8Array,
    rules: Float64Array | undefined,
    step: number,
    margin: number,
  ): number;
  motionCollidesBatch(
    table: Uint8Array,
    scene: Uint8Array,
    blocks: Uint8Array,
    rules: Float64Array | undefined,
    from: Coordinates,
    to: Coordinates,
    step: number,
    margin: number,
    flags: Uint8Array,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
  /** Flags the pairs of links whose shapes touch. The configuration is in the scratch input. */
  touchingPairs(shapes: Uint8Array, pairs: Uint32Array, flags: Uint8Array): void;
  /** The same for pairs of a link and a part. */
  touchingParts(
    shapes: Uint8Array,
    scene: Uint8Array,
    blocks: Uint8Array,
    padding: number,
    pairs: Uint32Array,
    flags: Uint8Array,
  ): void;
  touchesPoints(
    shapes: Uint8Array,
    q: Float64Array,
    points: Coordinates,
    padding: number,
    flags: Uint8Array,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
}

/** Where `radii` is empty, all spheres have `radius`. */
export interface ObstaclesKernel {
  /** Writes the cells of a `Field` for the block of a `Capt` or a `VoxelTable`. */
  fillField(bytes: Uint8Array, isCapt: boolean, grid: Float32Array, cells: Uint8Array): void;
  collidesGroups(
    scene: Uint8Array,
    blocks: Uint8Array,
    centers: Coordinates,
    radii: Coordinates,
    radius: number,
    groupSize: number,
    flags: Uint8Array,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
  clearanceBatch(
    scene: Uint8Array,
    blocks: Uint8Array,
    centers: Coordinates,
    radii: Coordinates,
    radius: number,
    maxDistance: number,
    distances: Float64Array,
    directions: Float64Array,
    threads: number,
    async: Async,
  ): MaybePromise<void>;
}
