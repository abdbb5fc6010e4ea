import type { Backend } from '../../../core/backend/backend.js';
import { allocate, allocateLike, type Coordinates } from '../../../core/base/arrays.js';
import { NO_ID } from '../../../core/base/limits.js';
import type { Hits } from '../../../core/buffers/scratch.js';
import { pickRows } from '../../../core/input/pick-rows.js';
import { type Batch, rowsOf } from '../../../core/scheduling/batch.js';
import { after } from '../../../core/scheduling/jobs.js';
import { LEAF_SIZE } from '../../../search/leaves/layout.js';
import type { NeighborKernel } from '../../../search/neighbors/kernel.js';
import type { Space } from '../../../search/neighbors/space.js';
import type { Layout } from '../layout.js';
import { cloudFallback } from './fallback/kernels.js';
import type { CloudKernel } from './kernel.js';
import type { TakeNeighborhood } from './neighborhood.js';
import { loop, type Pass, type Passes } from './passes.js';

/**
 * Two radii for the backend's own kernel. All that it finds within the first is within the caller's
 * radius, and nothing beyond the second is. They differ only for an index that refines its answers.
 */
export type Bracket = [surely: number, possibly: number];

/** What an index lends to a query about its own points. */
export interface Lender {
  readonly tree: Layout;
  readonly backend: Backend;
  readonly space: Space;
  readonly searches: NeighborKernel;
  /** Whether `searches` may differ from the backend's own kernel. */
  readonly refined: boolean;
  /** The points by id, where the tree stores them in other coordinates than a query has. */
  readonly givenRows: Coordinates | undefined;
  /** About how many nearest-neighbour queries take 100 µs. */
  readonly grain: number;
  bracket(radius: number): Bracket;
  /** Single searches, which settle what a bracket leaves in doubt. */
  within(query: Coordinates, radius: number): Hits;
  countWithin(query: Coordinates, radius: number): number;
}

/** The limits of a search, with `maxDistance` and `epsilon` as a kernel takes them. */
export interface Limits {
  readonly maxDistance: number;
  readonly epsilon?: number;
  readonly mask?: Uint8Array;
}

/** How many neighbours `searchEach` holds at once. */
const HELD_NEIGHBORS = 1 << 20;

/** An index, for the length of one query about its own points. */
export class Cloud {
  readonly tree: Layout;
  readonly kernel: CloudKernel;
  private stored: Coordinates | undefined = undefined;

  constructor(
    readonly index: Lender,
    readonly batch: Batch,
  ) {
    this.tree = index.tree;
    this.kernel = index.backend.kernel(cloudFallback);
  }

  /** A pass of a kernel over the leaves. `cost` is that of a point, in nearest-neighbour queries. */
  overLeaves(cost: number, run: Pass['run']): Pass {
    const grain = Math.ceil(this.index.grain / cost / LEAF_SIZE);
    return { count: this.tree.leafCount, grain, run };
  }

  /** The coordinates that the tree stores, by id. */
  *points(): Passes<Coordinates> {
    if (this.stored !== undefined) return this.stored;
    const { tree } = this;
    const { dimensions, ids, points: leaves } = tree;
    const points = allocateLike(leaves, tree.size * dimensions);
    yield loop(tree.size, (slot) => {
      const [from, to] = [tree.pointAt(slot), ids[tree.idAt(slot)] * dimensions];
      for (let axis = 0; axis < dimensions; axis++)
        points[to + axis] = leaves[from + axis * LEAF_SIZE];
    });
    return (this.stored = points);
  }

  /** A function that gives each point as a single query. */
  *queries(): Passes<(id: number) => Coordinates> {
    const rows = this.index.givenRows ?? (yield* this.points());
    const width = rows.length / this.tree.size;
    return (id) => rows.subarray(id * width, (id + 1) * width);
  }

  /** Counts what the backend's own kernel finds near each point, as far as `enough`. */
  *countNear(radius: number, enough: number): Passes<Uint32Array> {
    const { tree, kernel, batch } = this;
    const points = yield* this.points();
    const counts = allocate(Uint32Array, tree.size);
    yield {
      count: tree.size,
      grain: Math.ceil(this.index.grain / (1 + enough / 32)),
      run: (slice) =>
        kernel.countWithinBatch(
          batch.bytes,
          rowsOf(points, tree.dimensions, slice),
          radius,
          undefined,
          slice.threads,
          enough,
          rowsOf(counts, 1, slice),
          slice.async,
        ),
    };
    return counts;
  }

  /**
   * Finds the `k` nearest to each `wanted` point as a batch would, so that it is right for any index
   * and any limits. Distances are those of the kernel.
   */
  *searchEach(
    k: number,
    { maxDistance, epsilon = 0, mask }: Limits,
    take: TakeNeighborhood,
    wanted: (id: number) => boolean = () => true,
  ): Passes {
    const { tree, batch } = this;
    const { givenRows, space, searches, backend, grain } = this.index;
    const rows = givenRows ?? (yield* this.points());
    const width = rows.length / tree.size;
    const most = Math.min(tree.size, Math.ceil(HELD_NEIGHBORS / k));
    const chosen = allocate(Uint32Array, most);
    const ids = allocate(Uint32Array, most * k);
    const distances = allocate(Float64Array, most * k);
    for (let first = 0; first < tree.size; first += most) {
      let count = 0;
      yield loop(Math.min(most, tree.size - first), (row) => {
        if (wanted(first + row)) chosen[count++] = first + row;
      });
      yield {
        count,
        grain: Math.ceil(grain / (1 + k / 4)),
        run(slice) {
          const picked = pickRows(rows, rowsOf(chosen, 1, slice), width);
          const job = searches.kNearestBatch(
            batch.bytes,
            givenRows === undefined ? picked : space.toKernelPoints(picked, backend),
            maxDistance,
            mask,
            slice.threads,
            k,
            epsilon,
            rowsOf(ids, k, slice),
            rowsOf(distances, k, slice),
            slice.async,
          );
          return after(job, () => {
            for (let row = slice.begin; row < slice.end; row++) {
              let end = (row + 1) * k;
              while (end > row * k && ids[end - 1] === NO_ID) end--;
              take(chosen[row], ids, distances, row * k, end);
            }
          });
        },
      };
    }
  }
}
