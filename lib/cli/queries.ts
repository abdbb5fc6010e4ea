import { type Floats, isFloat32 } from '../core/base/arrays.js';
import { NO_ID } from '../core/base/limits.js';
import type { Settings } from '../io/options.js';
import { type PointBatch, streamPoints } from '../io/points.js';
import { RowTable } from '../io/rows.js';
import { NO_BYTES } from '../io/source.js';
import { type Console, UsageError } from './console.js';
import type { Dataset } from './dataset-types.js';
import { loadDataset, type Needs, withInput } from './dataset.js';
import { type Flags, givenReadingFlags, settingsFor } from './flags.js';
import { NONE, type Result } from './output/encoder.js';
import { outputFormat, withResults } from './output/results.js';

/** The answers to consecutive queries. */
export interface Answers {
  /** Where those of each query start. Without it, each has the same number. */
  offsets?: Uint32Array;
  /** `NO_ID` is no match. Without ids, every answer stands by itself. */
  ids?: Uint32Array;
  /** One array for each of the search's measures. */
  measures: ArrayLike<number>[];
  /** Where each answer is, for GeoJSON. Default: at its point, or else at its query. */
  positionOf?: (answer: number) => number[];
}

/** What a command does with its queries. */
export interface Search {
  data: Dataset;
  /** What an id refers to. A point's is turned into its data row. */
  finds: 'points' | 'features' | 'triangles' | 'nothing';
  measures: string[];
  /** The most queries to answer at once, where the number of answers is no guide. */
  most?: number;
  answer(values: Floats, count: number): Answers;
  /** The file of queries, and how to read it. Default: one query from the flags. */
  path?: string;
  settings?: Settings;
}

interface Queries {
  table: Pick<RowTable, 'columns' | 'layout'>;
  width: number;
  batches: AsyncIterable<PointBatch> | Iterable<PointBatch>;
}

/** How many answers to hold at once, so that memory stays level whatever the radius. */
const ANSWERS_AT_ONCE = 2 ** 20;
const PREFETCHED_ROWS = 256;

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
  const idle = queries === undefined ? givenReadingFlags('query-', flags)[0] : undefined;
  if (idle) throw new UsageError(`--query-${idle.flag.name} applies only to a file of queries`);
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
  return loadForSearch(path, queries, flags, console, { ...needs, partner });
}

const kindOf = (geographic: boolean, dimensions: number): string =>
  geographic ? 'longitude and latitude' : `${dimensions}-D Cartesian`;

function queryFromFlags({ lon = 0, lat = 0, at }: Flags, data: Dataset): Queries {
  const values = Float64Array.from(at ?? [lon, lat]);
  if (data.geographic !== !at || data.dimensions !== values.length) {
    const remedy = data.geographic
      ? 'give the query with --lon and --lat, or treat the degrees as a plane with --cartesian'
      : at
        ? `give ${data.dimensions} numbers to --at, or pick its columns with --x, --y and --z`
        : 'give the query with --at, or if x and y are degrees use --geographic';
    throw new UsageError(`${data.name} is ${kindOf(data.geographic, data.dimensions)}; ${remedy}`);
  }
  const batch = {
    values,
    rows: Uint32Array.of(0),
    firstRow: 0,
    page: { bytes: NO_BYTES, count: 1 },
  };
  return {
    table: { columns: [], layout: { kind: 'cells' } },
    width: values.length,
    batches: [batch],
  };
}

function mismatch(geographic: boolean, dimensions: number, data: Dataset): string | undefined {
  if (geographic === data.geographic && dimensions === data.dimensions) return undefined;
  const remedy = data.geographic
    ? 'if their x and y are degrees, use --query-geographic'
    : geographic
      ? "if the data's x and y are degrees, use --geographic; if the queries are projected, --query-cartesian"
      : 'pick matching columns with --query-x, --query-y and --query-z, or with --x, --y and --z';
  return `the queries are ${kindOf(geographic, dimensions)}, but ${data.name} is ${kindOf(data.geographic, data.dimensions)}; ${remedy}`;
}

function rowsOf(points: Uint32Array, rowNumbers: Uint32Array): Uint32Array {
  const rows = new Uint32Array(points.length);
  for (let at = 0; at < points.length; at++)
    rows[at] = points[at] === NO_ID ? NO_ID : rowNumbers[points[at]];
  return rows;
}

async function answerAll(
  queries: Queries,
  search: Search,
  flags: Flags,
  console: Console,
): Promise<void> {
  const { data, finds, most = ANSWERS_AT_ONCE } = search;
  const { dimensions, points, rowNumbers } = data;
  const { width } = queries;
  const hasFields = finds === 'points' || finds === 'features';
  const columns = {
    queries: queries.table.columns,
    ids: finds !== 'nothing',
    measures: search.measures,
    data: hasFields ? data.table : undefined,
  };
  await withResults(columns, flags, console, async (writer) => {
    let step = 1;
    for await (const { values, rows, firstRow, page } of queries.batches) {
      const queryTable = new RowTable(queries.table.columns, queries.table.layout).add(page);
      for (let first = 0; first < rows.length;) {
        const count = Math.min(step, rows.length - first);
        const asked = values.subarray(first * width, (first + count) * width);
        const { offsets, ids, measures, positionOf } = search.answer(asked, count);
        const total = offsets?.[count] ?? measures[0].length;
        const shownIds = ids && finds === 'points' ? rowsOf(ids, rowNumbers) : ids;
        let prefetched = hasFields ? 0 : total;
        let query = 0;
        const result: Result = {
          query: 0,
          queryTable,
          queryRow: 0,
          id: NONE,
          measures,
          answer: NONE,
          position() {
            const { answer } = result;
            if (finds === 'features' || !ids)
              return [...asked.subarray(query * width, query * width + dimensions)];
            if (answer === NONE) return undefined;
            return (
              positionOf?.(answer) ?? [
                ...points.subarray(ids[answer] * dimensions, (ids[answer] + 1) * dimensions),
              ]
            );
          },
        };
        for (; query < count; query++) {
          result.queryRow = rows[first + query];
          result.query = firstRow + result.queryRow;
          const start = offsets ? offsets[query] : (query * total) / count;
          const end = offsets ? offsets[query + 1] : start + total / count;
          let answer = start;
          do {
            const found = answer < end && ids?.[answer] !== NO_ID;
            // A query without any match still gets a row.
            if (!found && answer > start) break;
            result.answer = found ? answer : NONE;
            result.id = found && shownIds ? shownIds[answer] : NONE;
            if (shownIds && answer >= prefetched)
              data.table.prefetch(
                shownIds.subarray(answer, (prefetched = answer + PREFETCHED_ROWS)),
              );
            if (writer.add(result)) await writer.flush();
          } while (++answer < end);
        }
        first += count;
        step = Math.max(1, Math.min(most, 8 * step, Math.floor((ANSWERS_AT_ONCE * count) / total)));
      }
      await writer.flush();
    }
  });
}

/** Streams the queries through a search, and writes the results. */
export async function runSearch(search: Search, flags: Flags, console: Console): Promise<void> {
  const { data, path } = search;
  if (path === undefined) return answerAll(queryFromFlags(flags, data), search, flags, console);
  const partner = {
    geographic: data.geographic,
    dimensions: data.dimensions,
    float32: isFloat32(data.points),
  };
  const settings = { ...settingsFor(path, 'query-', flags, console), partner, ...search.settings };
  await withInput(path, settings, console, async (file) => {
    const stream = await streamPoints(file, settings);
    const { geographic, dimensions, columns } = stream.axes;
    const problem = mismatch(geographic, dimensions, data);
    if (problem) throw file.source.error(problem);
    await answerAll(
      { table: stream, width: columns.length, batches: stream.batches },
      search,
      flags,
      console,
    );
    console.note(stream.skips.report);
  });
}
