import type { PolygonIndex } from '../../index.js';
import { Growable } from '../../io/growable.js';
import type { Console } from '../console.js';
import type { Dataset } from '../dataset-types.js';
import type { Flags } from '../flags.js';
import { polygonIndex } from '../indexes.js';
import { loadForPoints, runSearch, type Search } from '../queries.js';

/** The regions at a point. Either side may count longitude from -180, from 0, or past 180. */
function regionsAt(
  index: PolygonIndex,
  { geographic, summary }: Dataset,
  x: number,
  y: number,
): number[] {
  let ids = index.containing([x, y]);
  if (!geographic || !summary.min || !summary.max) return ids;
  for (const turned of [x - 360, x + 360]) {
    if (turned >= summary.min[0] && turned <= summary.max[0])
      ids = [...new Set([...ids, ...index.containing([turned, y])])].sort((a, b) => a - b);
  }
  return ids;
}

export default async function contains(
  path: string,
  flags: Flags,
  console: Console,
): Promise<void> {
  const data = await loadForPoints(path, flags, console, { wantsAreas: true });
  const index = polygonIndex(data, flags);
  const search: Search = {
    data,
    path: flags.queries,
    finds: 'features',
    measures: ['distance'],
    answer(queries, count) {
      const offsets = new Uint32Array(count + 1);
      const ids = new Growable(Uint32Array);
      for (let query = 0; query < count; query++) {
        for (const id of regionsAt(index, data, queries[2 * query], queries[2 * query + 1]))
          ids.push(id);
        offsets[query + 1] = ids.length;
      }
      return { offsets, measures: [new Uint8Array(ids.length)], ids: ids.take() };
    },
  };
  await runSearch(search, flags, console);
}
