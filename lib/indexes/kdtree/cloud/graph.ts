import { checkWhole } from '../../../core/base/checks.js';
import { MAX_RESULTS } from '../../../core/base/limits.js';
import { readMask, rowsFor } from '../../../search/neighbors/coordinate-index.js';
import { epsilonOf, maxDistanceOf } from '../../../search/neighbors/queries.js';
import type { NeighborBatchOptions, NeighborRows } from '../../../search/neighbors/types.js';
import type { Cloud } from './cloud.js';
import { graphWriter } from './neighborhood.js';
import type { Passes } from './passes.js';

export function* neighborGraph(
  cloud: Cloud,
  wanted: number,
  options: NeighborBatchOptions | undefined,
): Passes<NeighborRows> {
  const { index, tree, kernel, batch } = cloud;
  const { space } = index;
  const k =
    wanted === Infinity ? Math.max(tree.size - 1, 0) : checkWhole(wanted, 'k', 0, MAX_RESULTS);
  const maxDistance = space.toKernelRadius(maxDistanceOf(options));
  const epsilon = space.toKernelEpsilon(epsilonOf(options));
  const mask = readMask(batch, options?.mask, tree.size);
  const { ids, distances } = rowsFor(batch, tree.size * k, options?.out);

  if (index.refined || epsilon > 0 || mask !== undefined) {
    const limits = { maxDistance, epsilon, mask };
    yield* cloud.searchEach(Math.min(k + 1, tree.size), limits, graphWriter(k, ids, distances));
  } else {
    yield cloud.overLeaves(1 + k / 8, ({ begin, end, threads, async }) =>
      kernel.neighborGraph(batch.bytes, begin, end, threads, k, maxDistance, ids, distances, async),
    );
  }
  yield {
    count: distances.length,
    grain: 1 << 14,
    run: ({ begin, end }) => space.fromKernelDistances(distances.subarray(begin, end), end - begin),
  };
  return { ids: batch.result(ids), distances: batch.result(distances) };
}
