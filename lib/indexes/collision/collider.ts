import type { Fallback } from '../../core/backend/kernel.js';
import { isList } from '../../core/base/arrays.js';
import { checkDistance, refuseOptions } from '../../core/base/checks.js';
import { MAX_COORDINATE, MAX_DIMENSIONS } from '../../core/base/limits.js';
import { input } from '../../core/buffers/scratch.js';
import type { Precision } from '../../core/bytes/header.js';
import { writePoint } from '../../core/input/query.js';
import type { PointLike, Rows } from '../../core/input/rows.js';
import {
  type AsyncOptions,
  type Batch,
  type BatchOptions,
  type BatchPlan,
  rowsOf,
} from '../../core/scheduling/batch.js';
import { after } from '../../core/scheduling/jobs.js';
import { Parts, StoredIndex } from '../../core/stored/stored-index.js';
import { RADIUS_FIELDS, readFields } from './fields.js';
import { type ColliderKernel, COLLIDES, SUSPECT } from './kernel.js';
import { checkGroupSize, checkSpheres, readSpheres } from './spheres.js';
import type { Radii, SphereCollider } from './types.js';

const BATCH_OPTIONS = ['threads', 'out'];

/** About how many spheres take 100 µs. */
const GRAIN = 16_000;

/** The queries that `Capt` and `VoxelTable` share. */
export abstract class Collider extends StoredIndex implements SphereCollider {
  private readonly kernel: ColliderKernel;
  private readonly limit: number;

  /** @internal */
  protected constructor(parts: Parts, fallback: Fallback<ColliderKernel>) {
    super(parts);
    this.kernel = this.block.backend.kernel(fallback);
    this.limit = MAX_COORDINATE[this.precision];
  }

  /** How coordinates are stored and distances computed. */
  get precision(): Precision {
    return this.block.header.precision;
  }

  /** What is added to the radius of every sphere. */
  get pointRadius(): number {
    return readFields(this.block.bytes, RADIUS_FIELDS).pointRadius;
  }

  /** The radii for which queries are fastest. */
  get radiusRange(): [min: number, max: number] {
    const { minRadius, maxRadius } = readFields(this.block.bytes, RADIUS_FIELDS);
    return [minRadius, maxRadius];
  }

  collides(center: PointLike, radius: number, /** @internal */ surplus?: unknown): boolean {
    refuseOptions(surplus);
    const { dimensionless, dimensions } = this.block.header;
    const width =
      dimensionless && isList(center) ? Math.min(center.length, MAX_DIMENSIONS) : dimensions;
    writePoint(center, 'center', width, this.limit);
    input[width] = checkDistance(radius, 'radius');
    return !dimensionless && this.kernel.collides(this.block.bytes) === COLLIDES;
  }

  collidesAny(centers: Rows, radii: Radii, /** @internal */ surplus?: unknown): boolean {
    refuseOptions(surplus);
    const { header, backend } = this.block;
    const spheres = readSpheres(centers, radii, header, backend);
    const answer = this.kernel.collidesAny(
      this.block.bytes,
      spheres.centers,
      spheres.radii,
      spheres.radius,
    );
    if (answer & SUSPECT) checkSpheres(spheres, header, backend);
    return (answer & COLLIDES) !== 0;
  }

  collidesBatch(centers: Rows, radii: Radii, options?: BatchOptions<Uint8Array>): Uint8Array {
    return this.collidesGroupsBatch(centers, radii, 1, options);
  }

  collidesBatchAsync(
    centers: Rows,
    radii: Radii,
    options?: BatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array> {
    return this.collidesGroupsBatchAsync(centers, radii, 1, options);
  }

  collidesGroupsBatch(
    centers: Rows,
    radii: Radii,
    groupSize: number,
    options?: BatchOptions<Uint8Array>,
  ): Uint8Array {
    return this.batch(options, BATCH_OPTIONS, (batch) =>
      this.planGroups(batch, centers, radii, groupSize, options?.out),
    );
  }

  collidesGroupsBatchAsync(
    centers: Rows,
    radii: Radii,
    groupSize: number,
    options?: BatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array> {
    return this.batchAsync(options, BATCH_OPTIONS, (batch) =>
      this.planGroups(batch, centers, radii, groupSize, options?.out),
    );
  }

  private planGroups(
    batch: Batch,
    givenCenters: Rows,
    givenRadii: Radii,
    groupSize: number,
    out: unknown,
  ): BatchPlan<Uint8Array> {
    const { kernel } = this;
    const { header, backend } = this.block;
    const given = readSpheres(givenCenters, givenRadii, header, backend, checkGroupSize(groupSize));
    const { count, radius } = given;
    const centers = batch.input(given.centers);
    const radii = batch.input(given.radii);
    const flags = batch.output(Uint8Array, count / groupSize, out, 'out');
    let checked = false;
    return {
      count: flags.length,
      grain: Math.ceil(GRAIN / groupSize / Math.max(1, header.dimensions - 2) ** 2),
      run(slice) {
        const job = kernel.collidesGroups(
          batch.bytes,
          rowsOf(centers, groupSize * header.dimensions, slice),
          radii.length === 0 ? radii : rowsOf(radii, groupSize, slice),
          radius,
          groupSize,
          rowsOf(flags, 1, slice),
          slice.threads,
          slice.async,
        );
        return after(job, (answer) => {
          if (answer !== SUSPECT || checked) return;
          checkSpheres({ count, centers, radii, radius }, header, backend);
          checked = true;
        });
      },
      finish: () => batch.result(flags),
    };
  }
}
