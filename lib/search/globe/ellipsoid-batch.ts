import { batchSize } from '../../core/backend/batch-size.js';
import { allocate, type Coordinates } from '../../core/base/arrays.js';
import { NO_ID } from '../../core/base/limits.js';
import { type AllocateLists, listAllocator, type Lists } from '../../core/buffers/lists.js';
import { pickRows } from '../../core/input/pick-rows.js';
import { after, type Async, type MaybePromise } from '../../core/scheduling/jobs.js';
import type { NeighborKernel } from '../neighbors/kernel.js';
import type { NeighborLists, NeighborRows } from '../neighbors/types.js';
import {
  chordsAround,
  contenders,
  keepWithin,
  leavesDoubt,
  moreThan,
  placesOf,
  possibly,
  type PositionsOf,
  settleSure,
} from './candidates.js';
import type { GlobeKernel } from './kernel.js';

/** About how many candidates are held at once, where the answer is smaller than they are. */
const HELD = 2 ** 17;

/** The queries of a batch, as unit vectors and in degrees, and how to run them. */
interface Asked {
  readonly bytes: Uint8Array;
  readonly points: Coordinates;
  readonly positions: Coordinates;
  readonly mask: Uint8Array | undefined;
  readonly threads: number;
  readonly async: Async;
}

/** Runs `step` until there is nothing left, each time after the job of the last. */
function repeat(isLeft: () => boolean, step: () => MaybePromise<void>): MaybePromise<void> {
  while (isLeft()) {
    const job = step();
    if (job !== undefined) return after(job, () => repeat(isLeft, step));
  }
}

/** A batch on the ellipsoid. Both the search of the sphere and the geodesics are jobs of a kernel. */
export class EllipsoidBatch {
  private readonly size: number;

  constructor(
    private readonly sphere: NeighborKernel,
    private readonly geodesics: GlobeKernel,
    private readonly positionsOf: PositionsOf,
    private readonly asked: Asked,
  ) {
    this.size = asked.positions.length / 2;
  }

  /** The rows whose candidates leave doubt are asked again, for four times as many. */
  kNearest(k: number, maxDistance: number, to: NeighborRows): MaybePromise<void> {
    let rows: Uint32Array = allocate(Uint32Array, k === 0 ? 0 : this.size);
    for (let row = 0; row < rows.length; row++) rows[row] = row;
    let [width, done, doubtful] = [moreThan(k), 0, 0];
    return repeat(
      () => rows.length > 0,
      () => {
        const some = rows.subarray(done, done + batchSize(Math.ceil(HELD / width)));
        return after(this.nearestAmong(some, width, k, maxDistance, to), (open) => {
          rows.set(open, doubtful);
          doubtful += open.length;
          if ((done += some.length) < rows.length) return;
          [rows, width, done, doubtful] = [rows.subarray(0, doubtful), 4 * width, 0, 0];
        });
      },
    );
  }

  within(radius: number, sorted: boolean, allocateLists: AllocateLists): MaybePromise<Lists> {
    return after(this.candidates(0, this.size, possibly(radius), sorted), (found) =>
      after(this.measure(this.asked.positions, found, sorted), () => {
        const { offsets, distances } = found;
        let total = 0;
        for (let at = 0; at < distances.length; at++) if (distances[at] <= radius) total++;
        const lists = allocateLists(total) as NeighborLists;
        for (let row = 0, end = (lists.offsets[0] = 0); row < this.size; row++) {
          end = keepWithin(found, offsets[row], offsets[row + 1], radius, lists, end);
          lists.offsets[row + 1] = end;
        }
        return lists;
      }),
    );
  }

  /** Only those near the rim need a geodesic. */
  count(radius: number, counts: Uint32Array): MaybePromise<void> {
    const [inner, outer] = chordsAround(radius);
    const room = Math.min(2 * HELD, 64 * this.size);
    const out = { ids: allocate(Uint32Array, room), distances: allocate(Float64Array, room) };
    let [begin, length] = [0, 16];
    const step = (): MaybePromise<void> => {
      const [first, end] = [begin, Math.min(this.size, begin + batchSize(length))];
      return after(this.candidates(first, end, outer, false, out), (found) => {
        const { offsets, ids } = found;
        begin = end;
        length = Math.ceil((end - first) * Math.min(16, HELD / (ids.length + 1)));
        for (let row = 0, start = 0; row < end - first; row++) {
          const stop = offsets[row + 1];
          offsets[row + 1] = settleSure(found, start, stop, inner, offsets[row]);
          counts[first + row] = stop - start;
          start = stop;
        }
        return after(this.measure(this.asked.positions.subarray(2 * first), found, false), () => {
          for (let row = 0, at = 0; row < end - first; row++) {
            for (; at < offsets[row + 1]; at++)
              if (!(found.distances[at] <= radius)) counts[first + row]--;
          }
        });
      });
    };
    return repeat(() => begin < this.size, step);
  }

  private candidates(
    begin: number,
    end: number,
    chord: number,
    sorted: boolean,
    out?: NeighborRows,
  ): MaybePromise<NeighborLists> {
    const { bytes, points, mask, threads, async } = this.asked;
    const some = points.subarray(3 * begin, 3 * end);
    const allocateLists = listAllocator(end - begin, true, out);
    const job = this.sphere.withinBatch(
      bytes,
      some,
      chord,
      mask,
      threads,
      sorted,
      allocateLists,
      async,
    );
    return job as MaybePromise<NeighborLists>;
  }

  private measure(
    positions: Coordinates,
    lists: NeighborLists,
    sorted: boolean,
  ): MaybePromise<void> {
    const { offsets, ids, distances } = lists;
    const { bytes, threads, async } = this.asked;
    const places = placesOf(ids, offsets[offsets.length - 1], this.positionsOf(bytes));
    return this.geodesics.measure(
      positions,
      offsets,
      places,
      ids,
      distances,
      sorted,
      threads,
      async,
    );
  }

  /** Answers some rows from their `width` nearest on the sphere, and gives those that are in doubt. */
  private nearestAmong(
    rows: Uint32Array,
    width: number,
    k: number,
    maxDistance: number,
    to: NeighborRows,
  ): MaybePromise<number[]> {
    const { bytes, points, positions, mask, threads, async } = this.asked;
    const [first, end] = [rows[0], rows[rows.length - 1] + 1];
    const own = (all: Coordinates, axes: number): Coordinates =>
      end - first === rows.length
        ? all.subarray(first * axes, end * axes)
        : pickRows(all, rows, axes);
    const found = {
      offsets: allocate(Uint32Array, rows.length + 1),
      ids: allocate(Uint32Array, rows.length * width),
      distances: allocate(Float64Array, rows.length * width),
    };
    const { offsets, ids, distances } = found;
    const farthest = allocate(Float64Array, rows.length);
    const reach = possibly(maxDistance);
    const job = this.sphere.kNearestBatch(
      bytes,
      own(points, 3),
      reach,
      mask,
      threads,
      width,
      0,
      ids,
      distances,
      async,
    );
    const measured = after(job, () => {
      for (let row = 0, filled = 0; row < rows.length; row++) {
        const start = row * width;
        const count = contenders(distances, start, width, k);
        farthest[row] = count === width ? distances[start + width - 1] : Infinity;
        for (let at = start; at < start + count; at++) ids[filled++] = ids[at];
        offsets[row + 1] = filled;
      }
      return this.measure(own(positions, 2), found, true);
    });
    return after(measured, () => {
      const doubtful: number[] = [];
      for (let row = 0; row < rows.length; row++) {
        const stop = Math.min(offsets[row] + k, offsets[row + 1]);
        let at = keepWithin(found, offsets[row], stop, maxDistance, to, rows[row] * k);
        for (; at < (rows[row] + 1) * k; at++) {
          to.ids[at] = NO_ID;
          to.distances[at] = Infinity;
        }
        if (stop > 0 && leavesDoubt(distances[stop - 1], farthest[row])) doubtful.push(rows[row]);
      }
      return doubtful;
    });
  }
}
