import { FormatError } from '../../core/base/errors.js';
import type { Dataset } from '../../pipeline/dataset.js';
import { checkOutdated } from '../../pipeline/search/indexes.js';
import type { Usage } from '../command.js';
import type { Console } from '../console.js';
import { ANTIMERIDIAN, PAIRING, QUERIES, type QueryFlags } from '../flags/common.js';
import { leaveOut } from '../input.js';
import { queriesOf } from '../queries.js';
import { runSearch, type SearchFlags, SEARCHING } from '../search.js';

type Flags = SearchFlags & QueryFlags;

export const usage: Usage = {
  synopsis: 'contains <regions>',
  description: 'find the polygons that contain each query',
  example: 'contains counties.shp --queries sales.csv --aggregate count,sum:price -o sales.gpkg',
  options: [...QUERIES, ANTIMERIDIAN, ...PAIRING, ...SEARCHING],
};

function checkPolygons(data: Dataset, { antimeridian, strict }: Flags, console: Console): void {
  const { name, shapes, summary, saved } = data;
  if (antimeridian) checkOutdated(data);
  if (saved?.type === 'PolygonIndex') return;
  if (!shapes?.areas && (summary.kind !== 'features' || summary.count > 0))
    throw new FormatError(
      `${name}: there are no polygons in it; for points and lines, use \`orthant nearest\` or \`within\``,
    );
  if (shapes) leaveOut(data, shapes.areas, 'polygons', strict, console);
}

export function run([path]: string[], flags: Flags, console: Console): Promise<void> {
  return runSearch(
    {
      data: path,
      queries: queriesOf(flags),
      needs: { wantsShapes: true, prefersGeometry: true, decidesInPlane: true },
      shapes: ['query', 'data'],
      keepsUnmatched: true,
      onlyPolygons: true,
      ask(data) {
        checkPolygons(data, flags, console);
        return { kind: 'related', predicate: 'covers' };
      },
    },
    flags,
    console,
  );
}
