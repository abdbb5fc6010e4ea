// Whether the queries and the data are in one system, and what to do or advise if they are not.
import { FormatError } from '../core/base/errors.js';
import { type Dataset, fromAbove } from '../pipeline/dataset.js';
import { fitsGlobe } from '../pipeline/extent.js';
import type { SearchSettings } from '../pipeline/search/indexes.js';
import { UsageError } from '../pipeline/usage-error.js';
import type { Console } from './console.js';

/** What the coordinates of one side of a search are. */
export interface Placed extends Pick<Dataset, 'name' | 'geographic' | 'dimensions' | 'frame'> {
  /** Whether they are geometries, which lie on a map even without a system. */
  isMapped?: boolean;
}

/** Whether the data lies so far from its origin that nothing in degrees can be meant to meet it. */
export function isFarOut({ summary: { min, max } }: Dataset): boolean {
  return !!min && !!max && [0, 1].some((axis) => Math.max(min[axis], -max[axis]) > 1e4);
}

export function kindOf({ geographic, dimensions, frame }: Placed): string {
  if (geographic) return 'longitude and latitude';
  return `${dimensions}-D Cartesian${frame ? ` in ${frame.name}` : ''}`;
}

export function flattened(data: Dataset, why: string, console: Console): Dataset {
  if (data.dimensions === 3)
    console.note(`${why}, so distances to ${data.name} are horizontal, whatever the height`);
  return fromAbove(data);
}

/** Refuses the settings that mean nothing for this data. */
export function searchSettings(
  { name, geographic, shapes }: Dataset,
  { earth, antimeridian, threads, strict }: SearchSettings,
): SearchSettings {
  if (earth && !geographic)
    throw new UsageError(
      `--earth applies only to longitude and latitude, and ${name} is Cartesian; if its x and y are degrees, use --geographic`,
    );
  if (antimeridian && !geographic && shapes)
    throw new UsageError(`--antimeridian applies only to degrees, and ${name} is Cartesian`);
  return { earth, antimeridian: geographic ? antimeridian : undefined, threads, strict };
}

/** Advice for Cartesian data whose queries are in degrees. */
function adviceForDegrees({ summary, frame }: Dataset): string {
  const system = 'name the system of the data with --crs, such as --crs EPSG:25831';
  if (frame?.kind === 'geographic') return "the data's x and y are degrees, so use --geographic";
  if (!summary.min || fitsGlobe(summary))
    return `if the data's x and y are degrees, use --geographic; if they are projected, ${system}`;
  return system;
}

function remedyFor(queries: Placed, data: Dataset): string {
  if (data.geographic)
    return 'if their x and y are degrees, use --query-geographic; if they are projected, name their system with --query-crs, or take both files as they stand with --cartesian';
  if (queries.geographic && fitsGlobe(data.summary))
    return `${adviceForDegrees(data)}; to take both as one plane, use --query-cartesian`;
  if (queries.geographic) return adviceForDegrees(data);
  return 'pick matching columns with --query-x, --query-y and --query-z, or with --x, --y and --z';
}

/**
 * The data as these queries can search it. A place on a map has no height, so where both sides are
 * known to be on one, a cloud is searched from above.
 */
export function fitted(data: Dataset, queries: Placed, console: Console): Dataset {
  const mapped =
    data.geographic || (data.frame && queries.frame) || data.shapes || queries.isMapped;
  const flattens = mapped && !(queries.dimensions < data.dimensions && data.triangles);
  if (
    queries.geographic !== data.geographic ||
    (queries.dimensions !== data.dimensions && !flattens)
  )
    throw new FormatError(
      `${queries.name}: the queries are ${kindOf(queries)}, but ${data.name} is ${kindOf(data)}; ${remedyFor(queries, data)}`,
    );
  if (queries.frame && !data.frame && !data.geographic)
    console.note(
      `${data.name} declares no system, and is taken to be in that of the queries, ${queries.frame.name}; --crs names another`,
    );
  return queries.dimensions === 2 ? flattened(data, 'the queries have no z', console) : data;
}

/** What to say if the first queries could be degrees, where they then lie nowhere near the data. */
export function degreesWarning(queries: Placed, data: Dataset): string | undefined {
  if (!isFarOut(data) || queries.frame) return undefined;
  const remedy = data.frame ? '--query-geographic' : '--query-geographic and --crs';
  return `${queries.name}: the queries lie far from ${data.name}, and could be degrees; if they are, use ${remedy}`;
}

/** `at` says whether the query was given with `--at`. */
export function refuseTyped(data: Dataset, at: boolean, queryCrs: string | undefined): never {
  const remedy = data.geographic
    ? 'give the query with --lon and --lat, name its system with --query-crs, or take the data as it stands with --cartesian'
    : at && (data.frame || !queryCrs)
      ? `give ${data.dimensions} numbers to --at, or pick its columns with --x, --y and --z`
      : `give the query with --at${queryCrs ? ' alone' : ''}, or ${adviceForDegrees(data)}`;
  throw new UsageError(`${data.name} is ${kindOf(data)}; ${remedy}`);
}
