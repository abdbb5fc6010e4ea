// Whether the queries and the data are in one system, and what to do or advise if they are not.
import { type Floats, isFloat32 } from '../core/base/arrays.js';
import { FormatError } from '../core/base/errors.js';
import { isPosition } from '../search/globe/globe.js';
import type { QueryBatch } from './answers.js';
import { type Console, UsageError } from './console.js';
import type { Dataset } from './dataset-types.js';
import type { Flags } from './flags.js';
import { Extent, type Summary } from './summary.js';

/** What the coordinates of one side of a search are. */
export type Placed = Pick<Dataset, 'name' | 'geographic' | 'dimensions' | 'frame'>;

export function fitsGlobe({ min, max }: Pick<Summary, 'min' | 'max'>): boolean {
  return !!min && !!max && isPosition(min[0], min[1]) && isPosition(max[0], max[1]);
}

/** Whether the data lies so far from its origin that nothing in degrees can be meant to meet it. */
export function isFarOut({ summary: { min, max } }: Dataset): boolean {
  return !!min && !!max && [0, 1].some((axis) => Math.max(min[axis], -max[axis]) > 1e4);
}

export function kindOf({ geographic, dimensions, frame }: Placed): string {
  if (geographic) return 'longitude and latitude';
  return `${dimensions}-D Cartesian${frame ? ` in ${frame.name}` : ''}`;
}

/** Rows of `width` values that start x, y, z, without their z. */
export function inPlan(values: Floats, width: number): Floats {
  const flat = new (isFloat32(values) ? Float32Array : Float64Array)(
    (values.length / width) * (width - 1),
  );
  for (let at = 0, to = 0; at < values.length; at++) if (at % width !== 2) flat[to++] = values[at];
  return flat;
}

export function fromAbove(data: Dataset, why: string, console: Console): Dataset {
  if (data.dimensions === 2) return data;
  console.note(`${why}, so distances to ${data.name} are horizontal, whatever the height`);
  return { ...data, points: inPlan(data.points, 3), dimensions: 2, saved: undefined };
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
  const mapped = data.geographic || (data.frame && queries.frame) || data.shapes;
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
  return queries.dimensions === 2 ? fromAbove(data, 'the queries have no z', console) : data;
}

/** Warns, from the first queries, if they could be degrees and lie nowhere near projected data. */
export async function* doubtDegrees(
  batches: AsyncIterable<QueryBatch>,
  queries: Placed,
  data: Dataset,
  console: Console,
): AsyncGenerator<QueryBatch, void> {
  let settled = !isFarOut(data) || queries.frame !== undefined;
  for await (const batch of batches) {
    const { values, rows } = batch;
    if (!settled && rows.length > 0) {
      settled = true;
      const remedy = data.frame ? '--query-geographic' : '--query-geographic and --crs';
      if (fitsGlobe(new Extent(values.length / rows.length).add(values)))
        console.note(
          `${queries.name}: the queries lie far from ${data.name}, and could be degrees; if they are, use ${remedy}`,
        );
    }
    yield batch;
  }
}

function refuseTyped(data: Dataset, { at, queryCrs }: Flags): never {
  const remedy = data.geographic
    ? 'give the query with --lon and --lat, name its system with --query-crs, or take the data as it stands with --cartesian'
    : at && (data.frame || !queryCrs)
      ? `give ${data.dimensions} numbers to --at, or pick its columns with --x, --y and --z`
      : `give the query with --at${queryCrs ? ' alone' : ''}, or ${adviceForDegrees(data)}`;
  throw new UsageError(`${data.name} is ${kindOf(data)}; ${remedy}`);
}

/** The query of `--at`, or of `--lon` and `--lat`, and the data as it can search it. */
export async function typedQuery(
  data: Dataset,
  flags: Flags,
  console: Console,
): Promise<{ values: Floats; data: Dataset }> {
  const { lon = 0, lat = 0, at, queryCrs } = flags;
  const values = Float64Array.from(at ?? [lon, lat]);
  if (!queryCrs && data.geographic === !at && data.dimensions === values.length)
    return { values, data };
  const { resolveCrs, transformation, WGS84 } = await import('../io/crs/index.js');
  const from = queryCrs ? await resolveCrs(queryCrs, '--query-crs') : at ? undefined : WGS84;
  const to = data.frame ?? (data.geographic ? WGS84 : undefined);
  if (!from || !to || (to.kind === 'geographic' && !data.geographic)) refuseTyped(data, flags);
  if (!at && from.kind !== 'geographic')
    throw new UsageError(`${from.name} is not in degrees, so give the query with --at`);
  const change = await transformation(from, to);
  change.apply(values, values.length);
  console.note(change.caveat);
  if (!values.every(Number.isFinite))
    throw new UsageError(`the query cannot be taken from ${from.name} to ${to.name}`);
  const placed = { ...data, name: 'the query', dimensions: values.length };
  const searched = fitted(data, placed, console);
  return { values: values.subarray(0, searched.dimensions), data: searched };
}
