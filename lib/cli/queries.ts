// The queries of a search, from flags, a file or an index file, in the system of the data.
import { isFloat32 } from '../core/base/arrays.js';
import { FormatError } from '../core/base/errors.js';
import { type Crs, resolveCrs, sameCrs, transformation, WGS84 } from '../io/crs/index.js';
import type { Request } from '../io/format.js';
import type { Settings } from '../io/options.js';
import { formatNamed } from '../io/registry.js';
import { openTable, type TableReader } from '../io/table-reader.js';
import { type Dataset, placedGeometry, writtenCrs, writtenGeometry } from '../pipeline/dataset.js';
import { Extent, fitsGlobe } from '../pipeline/extent.js';
import { ownCrs } from '../pipeline/load.js';
import type { Locate } from '../pipeline/matcher.js';
import { positionsOf, sequence } from '../pipeline/places.js';
import { UsageError } from '../pipeline/usage-error.js';
import { Batch, type Schema } from '../table/index.js';
import type { Console } from './console.js';
import type { QueryFlags } from './flags/common.js';
import { givenReadingFlags, type ReadingFlags, settingsOf } from './flags/reading.js';
import { Input } from './input.js';
import { isFarOut, kindOf, type Placed, refuseTyped } from './systems.js';

interface QueryFile {
  path: string;
  settings?: Settings;
  /** Whether it is a second dataset, as in `join`: its features are flat, and `--cartesian` covers it too. */
  isPeer?: boolean;
}

/** One position, from `--at`, or from `--lon` and `--lat`. */
interface TypedQuery {
  path?: undefined;
  position: number[];
  isLonLat: boolean;
}

export type QuerySpec = QueryFile | TypedQuery;

export interface QuerySource extends Placed {
  schema: Schema;
  /** The system that they are written in, and how many coordinates they have there. */
  crs?: Crs;
  ownDimensions: number;
  locator: Locate;
  batches(request: Request): AsyncIterable<Batch> | Iterable<Batch>;
  /** Absent for a typed query. */
  input?: Input;
  /** Present for a data file. */
  file?: { reader: TableReader; settings: Settings };
}

export function queriesOf({ lon, lat, at, queries }: QueryFlags): QuerySpec {
  const ways = [lon ?? lat, at, queries].filter((way) => way !== undefined);
  if (ways.length !== 1 || (lon === undefined) !== (lat === undefined))
    throw new UsageError('give one of --lon with --lat, --at, or --queries');
  return queries === undefined
    ? { position: at ?? [lon!, lat!], isLonLat: !at }
    : { path: queries };
}

/** What a typed query says of the data. Two numbers in `--at` may be degrees typed by mistake, so they say nothing. */
export function hintOf(spec: QuerySpec): Settings['partner'] {
  if (spec.path !== undefined) return undefined;
  if (spec.isLonLat) return { geographic: true };
  return spec.position.length === 3 ? { geographic: false, dimensions: 3 } : undefined;
}

/** Refuses the flags for a file of queries where there is none. */
export function checkQueryFlags(spec: QuerySpec | undefined, flags: ReadingFlags): void {
  if (spec?.path !== undefined) return;
  const given = givenReadingFlags('query-', flags).map(({ flag }) => flag.name);
  const idle = flags.queryWhere
    ? 'where'
    : flags.queryBbox
      ? 'bbox'
      : given.find((name) => name !== 'crs' || !spec);
  if (idle) throw new UsageError(`--query-${idle} applies only to a file of queries`);
}

async function typedSource(
  { position, isLonLat }: TypedQuery,
  system: string | undefined,
  data: Dataset,
  console: Console,
): Promise<QuerySource> {
  const [written, values] = [0, 1].map(() => Float64Array.from(position));
  const dimensions = position.length;
  const frame = data.frame ?? (data.geographic ? WGS84 : undefined);
  let crs = frame;
  if (system || data.geographic !== isLonLat || data.dimensions !== dimensions) {
    crs = system ? await resolveCrs(system, '--query-crs') : isLonLat ? WGS84 : undefined;
    if (!crs || !frame || (frame.kind === 'geographic' && !data.geographic))
      refuseTyped(data, !isLonLat, system);
    if (isLonLat && crs.kind !== 'geographic')
      throw new UsageError(`${crs.name} is not in degrees, so give the query with --at`);
    const change = await transformation(crs, frame);
    change.apply(values, dimensions);
    console.note(change.caveat);
    if (!values.every(Number.isFinite))
      throw new UsageError(`the query cannot be taken from ${crs.name} to ${frame.name}`);
  }
  return {
    name: 'the query',
    geographic: data.geographic,
    dimensions,
    frame: data.frame,
    schema: [],
    crs,
    ownDimensions: dimensions,
    locator: {
      dimensions,
      points: () => ({ values, rows: sequence(1) }),
      shapes: ({ geometry }) => geometry!,
    },
    batches: () => [Batch.of([], 1, [], { coordinates: written })],
  };
}

function indexSource(queries: Dataset, data: Dataset, input: Input): QuerySource {
  const { name, geographic, dimensions, frame, table, points, rowNumbers, fileRows } = queries;
  if (frame && data.frame && !sameCrs(frame, data.frame))
    throw new FormatError(
      `${name} is ${kindOf(queries)}, but ${data.name} is ${kindOf(data)}; give its source in place of the index`,
    );
  const [placed, written] = [placedGeometry(queries), writtenGeometry(queries)];
  const starts = new Map<Batch, number>();
  /** Each run of rows that are consecutive in the source file is a batch. */
  function* batches(): Generator<Batch, void> {
    for (let [begin, end] = [0, 0]; begin < table.length; begin = end) {
      end = fileRows ? begin + 1 : table.length;
      while (end < table.length && fileRows![end] === fileRows![end - 1] + 1) end++;
      const decode = (
        places: number[],
        rows = sequence(end - begin),
      ): ReturnType<Batch['columns']> =>
        table.columns(
          places,
          rows.map((row) => begin + row),
        );
      const extras = { geometry: written.slice(begin, end), firstRow: fileRows?.[begin] ?? 0 };
      const batch = new Batch(table.schema, end - begin, { decode }, extras);
      starts.set(batch, begin);
      yield batch;
    }
  }
  const shapes: Locate['shapes'] = (batch) =>
    placed.slice(starts.get(batch)!, starts.get(batch)! + batch.length);
  const locator: Locate = {
    dimensions,
    shapes,
    points(batch) {
      if (!fileRows) return { values: points, rows: rowNumbers };
      const rows = sequence(batch.length).filter(
        (row) => placed.typeAt(starts.get(batch)! + row) !== 0,
      );
      return { values: positionsOf(shapes(batch), rows, dimensions).values, rows };
    },
  };
  const isMapped = queries.summary.kind === 'features';
  const crs = writtenCrs(queries);
  return {
    name,
    geographic,
    dimensions,
    frame,
    isMapped,
    schema: table.schema,
    crs,
    ownDimensions: dimensions,
    locator,
    batches,
    input,
  };
}

function fileSource(
  reader: TableReader,
  settings: Settings,
  isPeer: boolean | undefined,
  input: Input,
): QuerySource {
  const { name, schema, axes, locator } = reader;
  const { geographic, frame } = locator;
  return {
    name,
    geographic,
    dimensions: isPeer && !axes ? 2 : locator.dimensions,
    frame,
    isMapped: !axes,
    schema,
    crs: ownCrs(locator),
    ownDimensions: locator.survey.axes?.dimensions ?? 2,
    locator,
    batches: (request) => reader.batches(request),
    input,
    file: { reader, settings },
  };
}

/** Opens the queries for the length of `use`. */
export async function withQueries(
  spec: QuerySpec,
  data: Dataset,
  flags: ReadingFlags,
  console: Console,
  use: (queries: QuerySource) => Promise<void>,
): Promise<void> {
  const given = settingsOf('query-', flags);
  if (spec.path === undefined) return use(await typedSource(spec, given.crs, data, console));
  const { geographic, dimensions, points, frame } = data;
  const input = new Input(spec.path, 'query-', flags, console);
  const partner = { geographic, dimensions, float32: isFloat32(points), crs: frame };
  const settings = input.settings({ wantsPoints: !spec.isPeer, ...spec.settings, partner });
  // Without a system to bring it into, --cartesian can only mean that both files are one plane.
  const isOnePlane =
    spec.isPeer &&
    settingsOf('', flags).geographic === false &&
    !frame &&
    (given.geographic ?? given.lonColumn) === undefined;
  if (isOnePlane) settings.geographic = false;
  return input.open(settings, async (file) => {
    if (file.format === 'index') return use(indexSource(await input.readIndex(file), data, input));
    // Lines and polygons are flat, but a cloud that is asked of them need not be.
    if (data.shapes && formatNamed(file.format).positional) delete settings.partner?.dimensions;
    const reader = await openTable(file, settings);
    const source = fileSource(reader, settings, spec.isPeer, input);
    const sample = new Extent(2).add(reader.locator.survey.sample.flat());
    const isInDegrees = isOnePlane && !reader.axes && isFarOut(data) && fitsGlobe(sample.bounds);
    return use(isInDegrees ? { ...source, geographic: true } : source);
  });
}
