import { allocate, type Coordinates } from '../../core/base/arrays.js';
import { type IdLists, listAllocator, type Lists } from '../../core/buffers/lists.js';
import { type Batch, type BatchPlan, rowsOf } from '../../core/scheduling/batch.js';
import { after } from '../../core/scheduling/jobs.js';
import { type FeatureKernel, RUN } from './kernel.js';
import { ID, layoutOf } from './layout.js';

/** About how many positions take 100 µs. */
const CONTAINING_GRAIN = 1000;

export function planContaining(
  batch: Batch,
  kernel: FeatureKernel,
  positions: Coordinates,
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

/** The pairs of ids in two blocks that are within `reach` of each other. */
export function joinPairs(
  kernel: FeatureKernel,
  bytes: Uint8Array,
  other: Uint8Array,
  reach: number,
  threads: number,
): Uint32Array {
  const layout = layoutOf(bytes);
  const allocateLists = listAllocator(layout.partCount, false);
  const { offsets, ids } = kernel.join(bytes, other, reach, threads, allocateLists, false);
  const pairs = allocate(Uint32Array, 2 * ids.length);
  for (let part = 0, at = 0; at < ids.length; at++) {
    while (offsets[part + 1] <= at) part++;
    pairs[2 * at] = layout.word(part, ID);
    pairs[2 * at + 1] = ids[at];
  }
  return pairs;
}
