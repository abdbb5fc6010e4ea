import { allocate, type Coordinates } from '../../core/base/arrays.js';
import { checkOptions } from '../../core/base/checks.js';
import type { Block } from '../../core/bytes/block.js';
import type { Rows } from '../../core/input/rows.js';
import {
  type AsyncOptions,
  type Batch,
  type BatchOptions,
  type BatchPlan,
  rowsOf,
  type Slice,
} from '../../core/scheduling/batch.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import type { Isometry } from '../../geometry/index.js';
import { farOf, nearOf, readRows } from '../../search/hierarchy/input.js';
import type { RayBatchOptions } from '../../search/hierarchy/types.js';
import { maxDistanceOf } from '../../search/neighbors/queries.js';
import type { MeshKernel } from './kernel.js';
import { NO_BOUNDARY, type Tables } from './tables.js';
import type { ClosestPointBatchOptions, ClosestPoints, RayHits } from './types.js';

/** About how many queries take 100 µs. */
const RAY_GRAIN = 512;
const POINT_GRAIN = 64;

/** Plans the batches of one mesh. */
export class MeshBatches {
  private readonly bytes: Uint8Array;

  constructor(
    private readonly kernel: MeshKernel,
    private readonly block: Block,
    private readonly batch: Batch,
    private readonly tables: Tables,
  ) {
    this.bytes = tables.searched(block);
  }

  castRay(rays: Rows, options?: RayBatchOptions<Partial<RayHits>>): BatchPlan<RayHits> {
    const { kernel, batch } = this;
    const [near, far] = [nearOf(options), farOf(options)];
    const { values, count } = readRows(rays, 'rays', 3, 2, this.block);
    const input = batch.input(values);
    checkOptions(options?.out, ['ids', 'times']);
    const ids = batch.output(Uint32Array, count, options?.out?.ids, 'out.ids');
    const times = batch.output(Float64Array, count, options?.out?.times, 'out.times');
    return {
      count,
      grain: RAY_GRAIN,
      run: (slice) =>
        kernel.castRayBatch(
          this.bytes,
          rowsOf(input, 6, slice),
          near,
          far,
          slice.threads,
          rowsOf(ids, 1, slice),
          rowsOf(times, 1, slice),
          slice.async,
        ),
      finish: () => ({ ids: batch.result(ids), times: batch.result(times) }),
    };
  }

  occluded(rays: Rows, options?: RayBatchOptions<Uint8Array>): BatchPlan<Uint8Array> {
    const { kernel, batch } = this;
    const [near, far] = [nearOf(options), farOf(options)];
    const { values, count } = readRows(rays, 'rays', 3, 2, this.block);
    const input = batch.input(values);
    const flags = batch.output(Uint8Array, count, options?.out, 'out');
    return {
      count,
      grain: RAY_GRAIN,
      run: (slice) =>
        kernel.occludedBatch(
          this.bytes,
          rowsOf(input, 6, slice),
          near,
          far,
          slice.threads,
          rowsOf(flags, 1, slice),
          slice.async,
        ),
      finish: () => batch.result(flags),
    };
  }

  closestPoint(queries: Rows, options?: ClosestPointBatchOptions): BatchPlan<ClosestPoints> {
    const { kernel, batch } = this;
    const maxDistance = maxDistanceOf(options);
    const { values, count } = readRows(queries, 'points', 3, 1, this.block);
    const input = batch.input(values);
    const out = options?.out;
    checkOptions(out, ['ids', 'distances', 'points']);
    const ids = batch.output(Uint32Array, count, out?.ids, 'out.ids');
    const distances = batch.output(Float64Array, count, out?.distances, 'out.distances');
    const points = batch.output(Float64Array, 3 * count, out?.points, 'out.points');
    return {
      count,
      grain: POINT_GRAIN,
      run: (slice) =>
        kernel.closestPointBatch(
          this.bytes,
          rowsOf(input, 3, slice),
          maxDistance,
          slice.threads,
          rowsOf(ids, 1, slice),
          rowsOf(distances, 1, slice),
          rowsOf(points, 3, slice),
          slice.async,
        ),
      finish: () => ({
        ids: batch.result(ids),
        distances: batch.result(distances),
        points: batch.result(points),
      }),
    };
  }

  containsPoint(
    points: Rows,
    pose: Isometry | undefined,
    winding: boolean,
    options?: BatchOptions<Uint8Array> & AsyncOptions,
  ): BatchPlan<Uint8Array> {
    const { kernel, batch, tables } = this;
    const input = this.localPoints(points, pose);
    const flags = batch.output(Uint8Array, input.length / 3, options?.out, 'out');
    return {
      count: flags.length,
      grain: RAY_GRAIN,
      run: (slice) =>
        after(winding ? this.boundary(slice, options) : NO_BOUNDARY, (boundary) =>
          kernel.containsPointBatch(
            this.bytes,
            tables.copies,
            boundary,
            winding,
            rowsOf(input, 3, slice),
            slice.threads,
            rowsOf(flags, 1, slice),
            slice.async,
          ),
        ),
      finish: () => batch.result(flags),
    };
  }

  signedDistance(
    points: Rows,
    pose: Isometry | undefined,
    options?: BatchOptions<Float64Array> & AsyncOptions,
  ): BatchPlan<Float64Array> {
    const { kernel, batch, tables } = this;
    const input = this.localPoints(points, pose);
    const distances = batch.output(Float64Array, input.length / 3, options?.out, 'out');
    return {
      count: distances.length,
      grain: POINT_GRAIN,
      run: (slice) =>
        after(this.boundary(slice, options), (boundary) =>
          kernel.signedDistanceBatch(
            this.bytes,
            tables.copies,
            boundary,
            rowsOf(input, 3, slice),
            slice.threads,
            rowsOf(distances, 1, slice),
            slice.async,
          ),
        ),
      finish: () => batch.result(distances),
    };
  }

  private boundary(slice: Slice, options?: AsyncOptions): MaybePromise<Float64Array> {
    return this.tables.boundary(this.batch.bytes, slice.async && (options?.signal ?? true));
  }

  /** The points in the frame of the mesh, moved by the same steps as a single one. */
  private localPoints(points: Rows, pose: Isometry | undefined): Coordinates {
    const { values } = readRows(points, 'points', 3, 1, this.block);
    if (pose === undefined) return this.batch.input(values);
    const local = allocate(Float64Array, values.length);
    for (let at = 0; at < values.length; at += 3)
      local.set(pose.inverseTransformPoint([values[at], values[at + 1], values[at + 2]]), at);
    return readRows(local, 'points', 3, 1, this.block).values;
  }
}
