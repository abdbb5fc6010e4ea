import { type Backend, type BackendInfo, selectBackend } from '../core/backend/backend.js';
import { checkDistance, checkOptions, refuseOptions } from '../core/base/checks.js';
import { wrongType } from '../core/base/errors.js';
import { MAX_COORDINATE } from '../core/base/limits.js';
import type { PointLike, Rows } from '../core/input/rows.js';
import {
  type AsyncOptions,
  type Batch,
  type BatchOptions,
  type BatchPlan,
  rowsOf,
  runBatch,
  runBatchAsync,
} from '../core/scheduling/batch.js';
import { checkPoint } from '../geometry/checks.js';
import {
  Capt,
  checkGroupSize,
  checkSpheres,
  type Radii,
  readSpheres,
  type SphereCollider,
  type Spheres,
  VoxelTable,
} from '../indexes/collision/index.js';
import { obstaclesFallback } from './fallback/kernels.js';
import type { ObstaclesKernel } from './kernel.js';
import { cloudAsWorld, packWorld } from './parts.js';
import type { PackedWorld } from './scene.js';
import type {
  ClearanceOptions,
  Clearances,
  Obstacle,
  ObstaclesOptions,
  PlacedObstacle,
} from './types.js';

const BATCH_OPTIONS = ['threads', 'out'];
const CLEARANCE_OPTIONS = ['maxDistance', ...BATCH_OPTIONS];

/** Centres keep to the limits of float32, since any cloud or mesh may be stored in it. */
const SPACE = { dimensions: 3, precision: 'float32' } as const;

/** About how many spheres take 100 µs. */
const COLLISION_GRAIN = 4000;
const CLEARANCE_GRAIN = 200;

const oneCenter = new Float64Array(3);
const oneFlag = new Uint8Array(1);
const NO_RADII = new Float64Array(0);

/**
 * Point clouds, shapes and meshes as one world in 3-D. Shapes and closed meshes are solid.
 *
 * It holds a copy of each, and never changes. A query scans the boxes of the obstacles, eight at a
 * time, so beyond some thousands of shapes a mesh or a cloud serves better.
 */
export class Obstacles implements SphereCollider {
  /** How many obstacles were given. */
  readonly size: number;
  /** @internal */
  readonly packed: PackedWorld;

  private readonly engine: Backend;
  private readonly kernel: ObstaclesKernel;

  /** An obstacle is known by its place in the list. */
  constructor(obstacles: readonly (Obstacle | PlacedObstacle)[], options?: ObstaclesOptions) {
    checkOptions(options, ['backend']);
    this.engine = selectBackend(options?.backend);
    this.kernel = this.engine.kernel(obstaclesFallback);
    this.packed = packWorld(obstacles);
    this.size = obstacles.length;
  }

  /** The backend that answers its own queries. */
  get backend(): BackendInfo {
    return this.engine.info;
  }

  collides(center: PointLike, radius: number, /** @internal */ surplus?: unknown): boolean {
    refuseOptions(surplus);
    oneCenter.set(checkPoint(center, 'center', 3, MAX_COORDINATE.float32));
    checkDistance(radius, 'radius');
    return this.touchesAny({ count: 1, centers: oneCenter, radii: NO_RADII, radius });
  }

  collidesAny(centers: Rows, radii: Radii, /** @internal */ surplus?: unknown): boolean {
    refuseOptions(surplus);
    const spheres = readSpheres(centers, radii, SPACE, this.engine);
    checkSpheres(spheres, SPACE, this.engine);
    return spheres.count > 0 && this.touchesAny(spheres);
  }

  collidesBatch(centers: Rows, radii: Radii, options?: BatchOptions<Uint8Array>): Uint8Array {
    return runBatch(options, BATCH_OPTIONS, this.planGroups(centers, radii, 1, options));
  }

  collidesBatchAsync(
    centers: Rows,
    radii: Radii,
    options?: BatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array> {
    return runBatchAsync(options, BATCH_OPTIONS, this.planGroups(centers, radii, 1, options));
  }

  collidesGroupsBatch(
    centers: Rows,
    radii: Radii,
    groupSize: number,
    options?: BatchOptions<Uint8Array>,
  ): Uint8Array {
    return runBatch(options, BATCH_OPTIONS, this.planGroups(centers, radii, groupSize, options));
  }

  collidesGroupsBatchAsync(
    centers: Rows,
    radii: Radii,
    groupSize: number,
    options?: BatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array> {
    const plan = this.planGroups(centers, radii, groupSize, options);
    return runBatchAsync(options, BATCH_OPTIONS, plan);
  }

  /**
   * How far each sphere is from the nearest obstacle, and which way leads from it. A clearance is
   * at most zero just where the sphere collides. Among several overlaps, the deepest counts.
   */
  clearanceBatch(centers: Rows, radii: Radii, options?: ClearanceOptions): Clearances {
    return runBatch(options, CLEARANCE_OPTIONS, this.planClearance(centers, radii, options));
  }

  /** `clearanceBatch`, leaving the event loop free. */
  clearanceBatchAsync(
    centers: Rows,
    radii: Radii,
    options?: ClearanceOptions & AsyncOptions,
  ): Promise<Clearances> {
    return runBatchAsync(options, CLEARANCE_OPTIONS, this.planClearance(centers, radii, options));
  }

  private touchesAny({ count, centers, radii, radius }: Spheres): boolean {
    const { scene, blocks } = this.packed;
    void this.kernel.collidesGroups(
      scene,
      blocks,
      centers,
      radii,
      radius,
      count,
      oneFlag,
      1,
      false,
    );
    return oneFlag[0] === 1;
  }

  private read(batch: Batch, centers: Rows, radii: Radii, groupSize: number): Spheres {
    const given = readSpheres(centers, radii, SPACE, this.engine, checkGroupSize(groupSize));
    checkSpheres(given, SPACE, this.engine);
    return { ...given, centers: batch.input(given.centers), radii: batch.input(given.radii) };
  }

  private planGroups(
    givenCenters: Rows,
    givenRadii: Radii,
    groupSize: number,
    options: BatchOptions<Uint8Array> | undefined,
  ): (batch: Batch) => BatchPlan<Uint8Array> {
    return (batch) => {
      const { count, centers, radii, radius } = this.read(
        batch,
        givenCenters,
        givenRadii,
        groupSize,
      );
      const flags = batch.output(Uint8Array, count / groupSize, options?.out, 'out');
      return {
        count: flags.length,
        grain: Math.ceil(COLLISION_GRAIN / groupSize),
        run: (slice) =>
          this.kernel.collidesGroups(
            this.packed.scene,
            this.packed.blocks,
            rowsOf(centers, 3 * groupSize, slice),
            rowsOf(radii, radii.length > 0 ? groupSize : 0, slice),
            radius,
            groupSize,
            rowsOf(flags, 1, slice),
            slice.threads,
            slice.async,
          ),
        finish: () => batch.result(flags),
      };
    };
  }

  private planClearance(
    givenCenters: Rows,
    givenRadii: Radii,
    options: ClearanceOptions | undefined,
  ): (batch: Batch) => BatchPlan<Clearances> {
    return (batch) => {
      const { maxDistance = Infinity, out } = options ?? {};
      checkDistance(maxDistance, 'maxDistance');
      checkOptions(out, ['distances', 'directions']);
      const { count, centers, radii, radius } = this.read(batch, givenCenters, givenRadii, 1);
      const distances = batch.output(Float64Array, count, out?.distances, 'out.distances');
      const directions = batch.output(Float64Array, 3 * count, out?.directions, 'out.directions');
      return {
        count,
        grain: CLEARANCE_GRAIN,
        run: (slice) =>
          this.kernel.clearanceBatch(
            this.packed.scene,
            this.packed.blocks,
            rowsOf(centers, 3, slice),
            rowsOf(radii, radii.length > 0 ? 1 : 0, slice),
            radius,
            maxDistance,
            rowsOf(distances, 1, slice),
            rowsOf(directions, 3, slice),
            slice.threads,
            slice.async,
          ),
        finish: () => ({
          distances: batch.result(distances),
          directions: batch.result(directions),
        }),
      };
    };
  }
}

let emptyWorld: PackedWorld | undefined;

/** The `world` argument of a robot's query, for a kernel that may run in the background. */
export function worldFrom(world: unknown, async: boolean): PackedWorld {
  if (world instanceof Obstacles) return world.packed;
  if (world instanceof Capt || world instanceof VoxelTable) return cloudAsWorld(world, async);
  if (world === undefined) return (emptyWorld ??= packWorld([]));
  throw wrongType('world', 'an Obstacles, a Capt, a VoxelTable or undefined', world);
}
