import { Growable } from '../../io/growable.js';
import type { Console } from '../console.js';
import type { Flags } from '../flags.js';
import { polygonIndex } from '../indexes.js';
import { ANSWERS_AT_ONCE, loadForPoints, runSearch, type Search } from '../queries.js';

/** Queries may count longitude from 0 to 360 and regions from -180 to 180, or the reverse. */
function wrapped(longitude: number, west: number, east: number): number {
  if (longitude > east && longitude - 360 >= west) return longitude - 360;
  return longitude < west && longitude + 360 <= east ? longitude + 360 : longitude;
}

export default async function contains(
  path: string,
  flags: Flags,
  console: Console,
): Promise<void> {
  const data = await loadForPoints(path, flags, console, { wantsAreas: true });
  const index = polygonIndex(data);
  const [west, east] = [data.summary.min?.[0] ?? 0, data.summary.max?.[0] ?? 0];
  const search: Search = {
    data,
    path: flags.queries,
    finds: 'features',
    measures: ['distance'],
    most: ANSWERS_AT_ONCE,
    answer(queries, count) {
      const offsets = new Uint32Array(count + 1);
      const ids = new Growable(Uint32Array);
      for (let query = 0; query < count; query++) {
        const x = queries[2 * query];
        for (const id of index.containing([
          data.geographic ? wrapped(x, west, east) : x,
          queries[2 * query + 1],
        ]))
          ids.push(id);
        offsets[query + 1] = ids.length;
      }
      return { offsets, measures: [new Uint8Array(ids.length)], ids: ids.take() };
    },
  };
  await runSearch(search, flags, console);
}
