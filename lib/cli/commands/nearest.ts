import type { Console } from '../console.js';
import { type Flags, lengthOf } from '../flags.js';
import { pointIndex } from '../indexes.js';
import { loadForPoints, runSearch, type Search } from '../queries.js';

export default async function nearest(path: string, flags: Flags, console: Console): Promise<void> {
  const data = await loadForPoints(path, flags, console);
  const maxDistance =
    flags.maxDistance && lengthOf(flags.maxDistance, '--max-distance', data.geographic);
  const index = pointIndex(data, flags);
  const k = Math.max(1, Math.min(flags.k ?? 1, index.size));
  const search: Search = {
    data,
    path: flags.queries,
    finds: 'points',
    measures: ['distance'],
    answer(queries) {
      const { ids, distances } = index.kNearestBatch(queries, k, {
        maxDistance,
        threads: flags.threads,
      });
      return { ids, measures: [distances] };
    },
  };
  await runSearch(search, flags, console);
}
