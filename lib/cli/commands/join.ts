import { PREDICATES, type SpatialPredicate } from '../../indexes/features/index.js';
import { checkOutdated } from '../../pipeline/search/indexes.js';
import { UsageError } from '../../pipeline/usage-error.js';
import type { Usage } from '../command.js';
import type { Console } from '../console.js';
import { ANTIMERIDIAN, EARTH, option, PAIRING, UNITS } from '../flags/common.js';
import { type Distance, lengthOf, parseDistance } from '../flags/values.js';
import { runSearch, type SearchFlags, SEARCHING } from '../search.js';

interface Flags extends SearchFlags {
  maxDistance?: Distance;
  predicate?: SpatialPredicate;
  overlap?: boolean;
  keepUnmatched?: boolean;
}

export const usage: Usage = {
  synopsis: 'join <data> <queries>',
  description: 'find the pairs of features of two files that meet, with the columns of both',
  example: 'join flood-zones.shp parcels.gpkg --overlap --keep-unmatched -o at-risk.fgb',
  options: [
    option(
      '--predicate <name>',
      'how the data must lie to the query (default: intersects)',
    ).choices(PREDICATES),
    option('--max-distance <distance>', `also those that come this near; ${UNITS}`).argParser(
      parseDistance,
    ),
    option('--overlap', 'add the area that the two share'),
    option('--keep-unmatched', 'keep a query that has no partner').conflicts('aggregate'),
    EARTH,
    ANTIMERIDIAN,
    ...PAIRING,
    ...SEARCHING,
  ],
};

export function run([path, queryPath]: string[], flags: Flags, console: Console): Promise<void> {
  const { maxDistance, predicate = 'intersects', overlap, keepUnmatched = false } = flags;
  if (maxDistance && predicate !== 'intersects')
    throw new UsageError(
      `--max-distance widens the test of whether two features meet, so it cannot go with --predicate ${predicate}`,
    );
  const decidesInPlane = !maxDistance?.value && !overlap;
  return runSearch(
    {
      data: path,
      queries: { path: queryPath, settings: { prefersGeometry: true }, isPeer: true },
      needs: { wantsShapes: true, prefersGeometry: true, decidesInPlane },
      shapes: keepUnmatched ? ['query', 'data'] : ['data', 'query'],
      keepsUnmatched: keepUnmatched,
      isFlat: predicate !== 'intersects',
      ask(data) {
        checkOutdated(data);
        if (data.summary.kind === 'mesh')
          console.note(`${data.name} is a mesh, but only its vertices are joined`);
        const reach = maxDistance ? lengthOf(maxDistance, '--max-distance', data) : 0;
        return reach > 0
          ? { kind: 'near', maxDistance: reach, overlap }
          : { kind: 'related', predicate, overlap };
      },
    },
    flags,
    console,
  );
}
