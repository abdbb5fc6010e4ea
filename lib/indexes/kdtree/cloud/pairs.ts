import { allocate } from '../../../core/base/arrays.js';
import { checkDistance } from '../../../core/base/checks.js';
import { rangeError } from '../../../core/base/errors.js';
import { MAX_RESULTS } from '../../../core/base/limits.js';
import { after } from '../../../core/scheduling/jobs.js';
import type { Cloud } from './cloud.js';
import { loop, type Passes } from './passes.js';

const MAX_PAIRS = MAX_RESULTS / 2;

function checkPairCount(count: number): void {
  if (count > MAX_PAIRS) {
    throw rangeError(
      'ERR_TOO_LARGE',
      `more than ${MAX_PAIRS} pairs are within the radius; clusters and countWithinBatch need no list of them`,
    );
  }
}

/** For each id, how many higher ones the backend's own kernel finds. It gives up beyond `most` in all. */
function* countPairs(cloud: Cloud, radius: number, most: number): Passes<Uint32Array> {
  const counts = allocate(Uint32Array, cloud.tree.size);
  let total = 0;
  yield cloud.overLeaves(2, ({ begin, end, threads, async }) =>
    after(
      cloud.kernel.countPairs(cloud.batch.bytes, begin, end, threads, radius, most, counts, async),
      (count) => {
        if ((total += count) > most) checkPairCount(total);
      },
    ),
  );
  return counts;
}

/** Counts first, so that the result is allocated once, and one that is too large is never begun. */
export function* pairsWithin(cloud: Cloud, radius: number): Passes<Uint32Array> {
  const { index, tree, kernel, batch } = cloud;
  const [surely, possibly] = index.bracket(checkDistance(radius, 'radius'));
  const fewest = yield* countPairs(cloud, surely, MAX_PAIRS);
  const most = surely === possibly ? fewest : yield* countPairs(cloud, possibly, 8 * MAX_PAIRS);
  const queryOf = surely === possibly ? undefined : yield* cloud.queries();
  const settled = (id: number): Uint32Array | undefined => {
    if (queryOf === undefined || fewest[id] === most[id]) return undefined;
    const { count, ids } = index.within(queryOf(id), radius);
    return ids.subarray(0, count).filter((other) => other > id);
  };

  const offsets = allocate(Uint32Array, tree.size);
  const grain = queryOf && 64;
  let total = 0;
  const place = (id: number): void => {
    offsets[id] = total;
    checkPairCount((total += settled(id)?.length ?? fewest[id]));
  };
  yield loop(tree.size, place, grain);

  const pairs = allocate(Uint32Array, 2 * total);
  yield cloud.overLeaves(2 + total / (8 * tree.size + 1), ({ begin, end, threads, async }) =>
    kernel.listPairs(batch.bytes, begin, end, threads, surely, offsets, pairs, async),
  );
  const rewrite = (id: number): void =>
    settled(id)
      ?.sort()
      .forEach((other, at) => pairs.set([id, other], 2 * (offsets[id] + at)));
  if (queryOf !== undefined) yield loop(tree.size, rewrite, grain);
  return pairs;
}
