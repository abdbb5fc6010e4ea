import { checkOptions } from '../../core/base/checks.js';
import type { Block } from '../../core/bytes/block.js';
import type { Rows } from '../../core/input/rows.js';
import { type Batch, type BatchPlan, rowsOf } from '../../core/scheduling/batch.js';
import { farOf, nearOf, readRows } from '../../search/hierarchy/input.js';
import type { RayBatchOptions } from '../../search/hierarchy/types.js';
import { maxDistanceOf } from '../../search/neighbors/queries.js';
import type { MeshKernel } from './kernel.js';
import type { ClosestPointBatchOptions, ClosestPoints, RayHits } from './types.js';

/** About how many queries take 100 µs. */
const RAY_GRAIN = 512;
const POINT_GRAIN = 64;

/** Plans the batches of one mesh. Of `block`, it reads only the precision and the backend. */
export class MeshBatches {
  constructor(
    private readonly kernel: MeshKernel,
    private readonly block: Block,
    private readonly batch: Batch,
    private readonly bytes: Uint8Array,
  ) {}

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
}
