// The searches of `nearest` and `within`, for each kind of data.
import type { Floats } from '../core/base/arrays.js';
import { type Answers, pointAt, type Reach, type Search, type Snapped } from './answers.js';
import { type Console, UsageError } from './console.js';
import type { Dataset } from './dataset-types.js';
import type { Flags } from './flags.js';
import { checkOutdated, featureIndex, pointIndex } from './indexes.js';

/** Few enough that a run of sparse queries cannot lead into a vast batch of dense ones. */
export const QUERIES_AT_ONCE = 2048;

function snapping(
  { geographic, dimensions }: Dataset,
  find: (queries: Floats) => Snapped,
): Pick<Search, 'last' | 'answer'> {
  const axes = geographic ? ['lon', 'lat'] : ['x', 'y', 'z'].slice(0, dimensions);
  return {
    last: axes.map((axis) => `snapped_${axis}`),
    answer(queries): Answers {
      const { offsets, ids, distances, points } = find(queries);
      const snapped = axes.map((_, axis) =>
        new Float64Array(ids.length).map((_, answer) => points[answer * dimensions + axis]),
      );
      return {
        offsets,
        ids,
        measures: [distances, ...snapped],
        geometryOf: (answer) => pointAt(points, answer * dimensions, dimensions),
      };
    },
  };
}

export async function neighborSearch(
  data: Dataset,
  { k, maxDistance = Infinity }: Reach,
  flags: Flags,
  console: Console,
): Promise<Search> {
  const { threads } = flags;
  const common = { measures: ['distance'], most: k ? undefined : QUERIES_AT_ONCE };
  const count =
    k && Math.max(1, Math.min(k, data.shapes ? data.table.count : data.rowNumbers.length));
  if (flags.surface) {
    if (flags.earth) throw new UsageError('--earth applies to the globe, and --surface to a mesh');
    const find = (await import('./surface.js')).surfaceSearch(data, { k, maxDistance }, flags);
    return { ...common, finds: 'triangles', ...snapping(data, find) };
  }
  if (data.shapes) {
    const index = await featureIndex(data, flags, console);
    const find = (queries: Floats): Snapped =>
      count
        ? index.kNearestBatch(queries, count, { maxDistance, threads })
        : index.withinBatch(queries, maxDistance, { threads });
    return { ...common, finds: 'features', ...snapping(data, find) };
  }
  if (data.rowNumbers.length === 0 && data.summary.count > 0) checkOutdated(data);
  const index = await pointIndex(data, flags);
  return {
    ...common,
    finds: 'points',
    answer(queries) {
      const found = count
        ? index.kNearestBatch(queries, count, { maxDistance, threads })
        : index.withinBatch(queries, maxDistance, { threads });
      return { ...found, measures: [found.distances] };
    },
  };
}

/** Warns if the data is a mesh whose triangles go unused. */
export function suggestSurface({ name, summary }: Dataset, flags: Flags, console: Console): void {
  if (summary.kind === 'mesh' && !flags.surface)
    console.note(
      `${name} is a mesh, but only its vertices are searched; use --surface for its triangles`,
    );
}
