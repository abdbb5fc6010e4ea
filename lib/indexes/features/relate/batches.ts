import { allocate, type Coordinates } from '../../../core/base/arrays.js';
import {
  type AllocateLists,
  checkResultCount,
  type IdLists,
  listAllocator,
  type Lists,
} from '../../../core/buffers/lists.js';
import { type Batch, type BatchPlan, rowsOf, type Slice } from '../../../core/scheduling/batch.js';
import { after, type MaybePromise } from '../../../core/scheduling/jobs.js';
import { type FeatureKernel, RUN } from '../kernel.js';
import { ID, layoutOf, VERTEX_COUNT } from '../layout.js';

/** About how many positions take 100 µs. */
const CONTAINING_GRAIN = 1000;
/** The same for small shapes, and for the vertices of large ones. */
const SHAPE_GRAIN = 200;
const VERTEX_GRAIN = 4000;

/** Gives a list of ids for each feature that starts at one of `firsts`. */
export type ShapeSearch = (
  firsts: Uint32Array,
  slice: Slice,
  allocate: AllocateLists,
) => MaybePromise<Lists>;

/** How many of `count` shapes take about 100 µs, if they bring in all the vertices of these blocks. */
export function grainOf(count: number, ...blocks: Uint8Array[]): number {
  const vertices = blocks.reduce((sum, bytes) => sum + layoutOf(bytes).fields[VERTEX_COUNT], 1);
  return Math.max(1, Math.min(SHAPE_GRAIN, Math.floor((count * VERTEX_GRAIN) / vertices)));
}

export function planContaining(
  batch: Batch,
  kernel: FeatureKernel,
  positions: Coordinates,
  mask: Uint8Array | undefined,
  out: Partial<IdLists> | undefined,
): BatchPlan<IdLists> {
  const shape = { count: positions.length / 2, grain: CONTAINING_GRAIN, withDistances: false, out };
  return batch.lists(shape, (slice, allocateLists) => {
    const counts = allocate(Uint32Array, slice.end - slice.begin);
    let lists: Lists;
    const allocateRuns = (total: number): Lists => {
      lists = allocateLists(total);
      return { offsets: new Uint32Array(Math.ceil(counts.length / RUN) + 1), ids: lists.ids };
    };
    const asked = rowsOf(positions, 2, slice);
    const job = kernel.containingBatch(
      batch.bytes,
      asked,
      mask,
      counts,
      slice.threads,
      allocateRuns,
      slice.async,
    );
    return after(job, () => withOffsets(lists, counts));
  });
}

function withOffsets(lists: Lists, counts: Uint32Array): Lists {
  const { offsets } = lists;
  offsets[0] = 0;
  for (let row = 0, end = 0; row < counts.length; row++) offsets[row + 1] = end += counts[row];
  return lists;
}

/** Pairs each of the `size` features of the batch's index with the ids that `search` finds in `other`. */
export function planJoin(
  { bytes }: Batch,
  size: number,
  other: Uint8Array,
  search: ShapeSearch,
): BatchPlan<Uint32Array> {
  const layout = layoutOf(bytes);
  const firsts = allocate(Uint32Array, size);
  let count = 0;
  layout.forEachFeature((_, first) => (firsts[count++] = first));
  const found: Uint32Array[] = [];
  let total = 0;
  const keep = (own: Uint32Array, { offsets, ids }: Lists): void => {
    checkResultCount((total += ids.length));
    const pairs = allocate(Uint32Array, 2 * ids.length);
    for (let row = 0, at = 0; at < ids.length; at++) {
      while (offsets[row + 1] <= at) row++;
      pairs[2 * at] = layout.word(own[row], ID);
      pairs[2 * at + 1] = ids[at];
    }
    found.push(pairs);
  };
  return {
    count: size,
    grain: grainOf(size, bytes, other),
    uneven: true,
    run(slice) {
      const own = rowsOf(firsts, 1, slice);
      return after(search(own, slice, listAllocator(own.length, false)), (lists) =>
        keep(own, lists),
      );
    },
    finish() {
      if (found.length === 1) return found[0];
      const pairs = allocate(Uint32Array, 2 * total);
      for (let at = 0, filled = 0; at < found.length; filled += found[at++].length)
        pairs.set(found[at], filled);
      return pairs;
    },
  };
}
