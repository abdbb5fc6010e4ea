import type { Floats } from '../../core/base/arrays.js';
import { FormatError, type IdLists, type PolygonIndex } from '../../index.js';
import { Growable } from '../../io/growable.js';
import type { Search } from '../answers.js';
import type { Console } from '../console.js';
import type { Dataset } from '../dataset-types.js';
import { leaveOut } from '../dataset.js';
import type { Flags } from '../flags.js';
import { checkOutdated, featureIndex, savedPolygons } from '../indexes.js';
import { loadForPoints, runSearch } from '../queries.js';
import { areaOf } from '../shapes.js';

type Locate = (queries: Floats) => IdLists;

/** A `PolygonIndex` is planar, and either side may count longitude from -180, from 0, or past 180. */
function inSavedPolygons(index: PolygonIndex, { geographic, summary }: Dataset): Locate {
  const turns = geographic && summary.min ? [0, -360, 360] : [0];
  return (queries) => {
    const offsets = new Uint32Array(queries.length / 2 + 1);
    const ids = new Growable(Uint32Array);
    for (let query = 0; query < queries.length / 2; query++) {
      const [x, y] = queries.subarray(2 * query, 2 * query + 2);
      const found = new Set(turns.flatMap((turn) => index.containing([x + turn, y])));
      ids.append([...found].sort((a, b) => a - b));
      offsets[query + 1] = ids.length;
    }
    return { offsets, ids: ids.take() };
  };
}

/** The data without its points and lines. */
function areasAmong(data: Dataset, flags: Flags, console: Console): Dataset {
  const { name, shapes, summary } = data;
  if (!shapes?.areas && (summary.kind !== 'features' || summary.count > 0))
    throw new FormatError(
      `${name}: there are no polygons in it; for points and lines, use \`orthant nearest\` or \`within\``,
    );
  if (!shapes || shapes.onlyAreas) return data;
  leaveOut(data, shapes.areas, 'polygons', flags, console);
  const geometries = shapes.geometries().map(areaOf);
  return { ...data, shapes: { ...shapes, geometries: () => geometries }, saved: undefined };
}

async function locator(data: Dataset, flags: Flags, console: Console): Promise<Locate> {
  if (flags.antimeridian) checkOutdated(data);
  const saved = savedPolygons(data);
  if (saved) return inSavedPolygons(saved, data);
  const index = await featureIndex(areasAmong(data, flags, console), flags, console);
  return (queries) => index.containingBatch(queries, { threads: flags.threads });
}

export default async function contains(
  [path]: string[],
  flags: Flags,
  console: Console,
): Promise<void> {
  const data = await loadForPoints(path, flags, console, { prefersGeometry: true });
  const locate = await locator(data, flags, console);
  const search: Search = {
    finds: 'features',
    measures: ['distance'],
    answer(queries) {
      const { offsets, ids } = locate(queries);
      return { offsets, ids, measures: [new Uint8Array(ids.length)] };
    },
  };
  await runSearch(data, { path: flags.queries }, () => search, flags, console);
}
