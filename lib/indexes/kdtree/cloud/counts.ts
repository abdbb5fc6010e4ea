import { NO_ID } from '../../../core/base/limits.js';
import type { Rows } from '../../../core/input/rows.js';
import { rowsOf, type Slice } from '../../../core/scheduling/batch.js';
import type { MaybePromise } from '../../../core/scheduling/jobs.js';
import { readMask } from '../../../search/neighbors/coordinate-index.js';
import type { RefinedSearches } from '../../../search/neighbors/kernel.js';
import { reachOf } from '../../../search/neighbors/queries.js';
import type { Cloud } from './cloud.js';
import { loop, type Passes } from './passes.js';
import type { CountBatchOptions } from './types.js';

export function* countWithinBatch(
  { index, tree, kernel, batch }: Cloud,
  queries: Rows,
  radius: number,
  options: CountBatchOptions | undefined,
): Passes<Uint32Array> {
  const { space, backend } = index;
  const reach = reachOf(radius, options);
  const [surely, possibly] = index.bracket(reach);
  const { values, count, width } = space.readQueries(queries, backend);
  const rows = batch.input(values);
  const mask = readMask(batch, options?.mask, tree.size);
  const counts = batch.output(Uint32Array, count, options?.out, 'out');
  const countOne = (row: number): void => {
    const query = rows.subarray(row * width, (row + 1) * width);
    if (mask === undefined) return void (counts[row] = index.countWithin(query, reach));
    const hits = index.within(query, reach);
    counts[row] = hits.ids.subarray(0, hits.count).filter((id) => mask[id] !== 0).length;
  };
  const searches: RefinedSearches = index.searches;
  const run = (slice: Slice): MaybePromise<void> => {
    const { threads, async } = slice;
    const asked = space.toKernelPoints(rowsOf(rows, width, slice), backend);
    const own = rowsOf(counts, 1, slice);
    return searches.countBatch === undefined
      ? kernel.countWithinBatch(batch.bytes, asked, surely, mask, threads, NO_ID, own, async)
      : searches.countBatch(batch.bytes, asked, reach, mask, threads, own, async);
  };
  yield surely === possibly || searches.countBatch !== undefined
    ? { count, grain: Math.ceil(index.grain / 2), run }
    : loop(count, countOne, 64);
  return batch.result(counts);
}
