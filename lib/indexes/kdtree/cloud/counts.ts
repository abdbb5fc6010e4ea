import { NO_ID } from '../../../core/base/limits.js';
import type { Rows } from '../../../core/input/rows.js';
import { rowsOf } from '../../../core/scheduling/batch.js';
import { readMask } from '../../../search/neighbors/coordinate-index.js';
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
  yield surely !== possibly
    ? loop(count, countOne, 64)
    : {
        count,
        grain: Math.ceil(index.grain / 2),
        run: (slice) =>
          kernel.countWithinBatch(
            batch.bytes,
            space.toKernelPoints(rowsOf(rows, width, slice), backend),
            surely,
            mask,
            slice.threads,
            NO_ID,
            rowsOf(counts, 1, slice),
            slice.async,
          ),
      };
  return batch.result(counts);
}
