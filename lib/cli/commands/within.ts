import type { Console } from '../console.js';
import { type Distance, type Flags, lengthOf } from '../flags.js';
import { pointIndex } from '../indexes.js';
import { loadForPoints, runSearch, type Search } from '../queries.js';

/** Few enough that a run of sparse queries cannot lead into a vast batch of dense ones. */
const QUERIES_AT_ONCE = 2048;

export default async function within(path: string, flags: Flags, console: Console): Promise<void> {
  const data = await loadForPoints(path, flags, console);
  const radius = lengthOf(flags.radius as Distance, '--radius', data.geographic);
  const index = pointIndex(data, flags);
  const search: Search = {
    data,
    path: flags.queries,
    finds: 'points',
    measures: ['distance'],
    most: QUERIES_AT_ONCE,
    answer(queries) {
      const { offsets, ids, distances } = index.withinBatch(queries, radius, {
        threads: flags.threads,
      });
      return { offsets, ids, measures: [distances] };
    },
  };
  await runSearch(search, flags, console);
}
