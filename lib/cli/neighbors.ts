// What `nearest` and `within` share.
import type { Dataset } from '../pipeline/dataset.js';
import type { Reach } from '../pipeline/search/features.js';
import { UsageError } from '../pipeline/usage-error.js';
import type { Console } from './console.js';
import type { QueryFlags } from './flags/common.js';
import { suggestSurface } from './input.js';
import { queriesOf } from './queries.js';
import { runSearch, type SearchFlags } from './search.js';

export interface NeighborFlags extends SearchFlags, QueryFlags {
  surface?: boolean;
}

export function searchNeighbors(
  path: string,
  flags: NeighborFlags,
  console: Console,
  reachIn: (data: Dataset) => Reach,
): Promise<void> {
  const { surface } = flags;
  if (surface && flags.earth)
    throw new UsageError('--earth applies to the globe, and --surface to a mesh');
  if (surface && (flags.aggregate ?? flags.excludeSelf))
    throw new UsageError(
      `${flags.aggregate ? '--aggregate' : '--exclude-self'} applies to rows, and --surface to triangles`,
    );
  return runSearch(
    {
      data: path,
      queries: queriesOf(flags),
      needs: { wantsShapes: true, wantsFaces: surface },
      shapes: surface ? ['snapped', 'query'] : ['snapped', 'query', 'data'],
      keepsUnmatched: true,
      ask(data) {
        const reach = reachIn(data);
        if (surface) return { kind: 'surface', ...reach };
        suggestSurface(data, console);
        return { kind: 'near', snaps: true, ...reach };
      },
    },
    flags,
    console,
  );
}
