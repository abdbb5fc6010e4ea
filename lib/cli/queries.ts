// The queries of a search, from flags or from a file, in the system of the data.
import { isFloat32 } from '../core/base/arrays.js';
import { pickRows } from '../index.js';
import { holdsFeatures } from '../io/features.js';
import type { OpenFile } from '../io/open.js';
import type { Settings } from '../io/options.js';
import { type PointStream, streamPoints } from '../io/points.js';
import { RowTable } from '../io/rows.js';
import { NO_BYTES } from '../io/bytes/source.js';
import { answerAll, type QueryBatch, type Search } from './answers.js';
import { type Console, UsageError } from './console.js';
import type { Dataset } from './dataset-types.js';
import { loadDataset, type Needs, withInput } from './dataset.js';
import type { Flags } from './flags.js';
import { outputFormat } from './output/results.js';
import { givenReadingFlags, settingsFor } from './reading-flags.js';
import { doubtDegrees, fitted, inPlan, type Placed, typedQuery } from './systems.js';
import { checkColumns, passing, rowTest } from './where.js';

/** Makes the search once the queries are known, as they may need the data seen from above. */
export type Prepare = (data: Dataset) => Search | Promise<Search>;

/** Checks what can be checked before any file is read, and then loads the data. */
export function loadForSearch(
  path: string,
  queries: string | undefined,
  flags: Flags,
  console: Console,
  needs?: Needs,
): Promise<Dataset> {
  if (path === '-' && queries === '-')
    throw new UsageError('standard input cannot be both the data and the queries');
  const given = givenReadingFlags('query-', flags).map(({ flag }) => flag.name);
  const isTyped = (flags.lon ?? flags.at) !== undefined;
  const idle = flags.queryWhere ? 'where' : given.find((name) => name !== 'crs' || !isTyped);
  if (idle && queries === undefined)
    throw new UsageError(`--query-${idle} applies only to a file of queries`);
  outputFormat(flags, console);
  return loadDataset(path, flags, console, needs);
}

/** `loadForSearch`, for the commands whose queries are points. */
export function loadForPoints(
  path: string,
  flags: Flags,
  console: Console,
  needs?: Needs,
): Promise<Dataset> {
  const { lon, lat, at, queries } = flags;
  const ways = [lon ?? lat, at, queries].filter((way) => way !== undefined);
  if (ways.length !== 1 || (lon === undefined) !== (lat === undefined))
    throw new UsageError('give one of --lon with --lat, --at, or --queries');
  // Two numbers in --at may be degrees typed by mistake, so they settle nothing.
  const partner =
    lon !== undefined
      ? { geographic: true }
      : at?.length === 3
        ? { geographic: false, dimensions: 3 }
        : undefined;
  return loadForSearch(path, queries, flags, console, { wantsShapes: true, ...needs, partner });
}

/** How to read a file of queries so that they arrive in the system of the data. */
export function querySettings(
  path: string,
  data: Dataset,
  flags: Flags,
  console: Console,
): Settings {
  const { geographic, dimensions, points, frame } = data;
  const partner = { geographic, dimensions, float32: isFloat32(points), crs: frame };
  return settingsFor(path, 'query-', flags, console, partner);
}

async function* batchesOf(
  stream: PointStream,
  { queryWhere }: Flags,
  flatten: boolean,
): AsyncGenerator<QueryBatch, void> {
  const width = stream.axes.columns.length;
  for await (const batch of stream.batches) {
    const table = new RowTable(stream.columns, stream.layout).add(batch.page);
    let { values, rows } = batch;
    if (queryWhere) {
      const kept = passing(rows, rowTest(queryWhere, table));
      [values, rows] = [pickRows(values, kept, width), kept.map((at) => batch.rows[at])];
    }
    if (flatten) values = inPlan(values, width);
    yield { values, rows, firstRow: batch.firstRow, table };
  }
}

/** Streams the points of an open file through a search, and writes the results. */
export async function searchFile(
  file: OpenFile,
  settings: Settings,
  whole: Dataset,
  prepare: Prepare,
  flags: Flags,
  console: Console,
): Promise<void> {
  const { name } = file.source;
  // Lines and polygons are flat, but a cloud that is asked of them need not be.
  if (whole.shapes && file.format === 'xyz') delete settings.partner?.dimensions;
  const mayHoldShapes = await holdsFeatures(file, settings);
  const stream = await streamPoints(file, settings);
  const { axes, columns, frame } = stream;
  // The properties of features are known only once all have come.
  const checkWhere = (): void =>
    checkColumns(flags.queryWhere ?? [], columns, '--query-where', name);
  if (stream.layout.kind !== 'json') checkWhere();
  const placed: Placed = { name, ...axes, frame };
  const data = fitted(whole, placed, console);
  const batches = batchesOf(stream, flags, axes.dimensions > data.dimensions);
  const queries = { columns, batches: doubtDegrees(batches, placed, data, console) };
  await answerAll(queries, await prepare(data), data, flags, console);
  checkWhere();
  const { report } = stream.skips;
  const advice = mayHoldShapes
    ? '; queries are points, but `orthant join` takes lines and polygons'
    : '';
  console.note(report && report + advice);
}

/** Runs the queries of a file, or else the one that the flags give. */
export async function runSearch(
  whole: Dataset,
  { path, settings: own }: { path?: string; settings?: Settings },
  prepare: Prepare,
  flags: Flags,
  console: Console,
): Promise<void> {
  if (path !== undefined) {
    const settings = { ...querySettings(path, whole, flags, console), ...own };
    return withInput(path, settings, console, (file) =>
      searchFile(file, settings, whole, prepare, flags, console),
    );
  }
  const { values, data } = await typedQuery(whole, flags, console);
  const table = new RowTable([], { kind: 'cells' }).add({ bytes: NO_BYTES, count: 1 });
  const batches = [{ values, rows: Uint32Array.of(0), firstRow: 0, table }];
  return answerAll({ columns: [], batches }, await prepare(data), data, flags, console);
}
