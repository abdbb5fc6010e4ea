// Runs batches of queries through a search, and writes a row for each answer.
import type { Floats } from '../core/base/arrays.js';
import { NO_ID } from '../core/base/limits.js';
import type { Geometry } from '../io/geojson-types.js';
import type { RowTable } from '../io/rows.js';
import type { Console } from './console.js';
import type { Dataset } from './dataset-types.js';
import type { Flags } from './flags.js';
import { NONE, type Result } from './output/encoder.js';
import { type ResultWriter, withResults } from './output/results.js';

/** Consecutive rows of the queries. */
export interface QueryBatch {
  /** The same number of values for each usable row. */
  values: Floats;
  /** For each usable row, its place in `table`. */
  rows: Uint32Array;
  /** The data row at which `table` starts. */
  firstRow: number;
  table: RowTable;
}

export interface Queries {
  /** Features add to these as they bring new properties. */
  columns: string[];
  batches: AsyncIterable<QueryBatch> | Iterable<QueryBatch>;
}

/** The answers to consecutive queries. */
export interface Answers {
  /** Where those of each query start. Without it, each has the same number. */
  offsets?: Uint32Array;
  /** `NO_ID` is no match. Without ids, every answer stands by itself. */
  ids?: Uint32Array;
  /** One array for each of the search's `measures`, and then for each of `last`. */
  measures: ArrayLike<number>[];
  /** What GeoJSON shows of an answer. Default: its point, or else its query. */
  geometryOf?: (answer: number) => Geometry | null;
}

/** The `k` nearest up to a distance; without `k`, all up to it. */
export interface Reach {
  k?: number;
  maxDistance?: number;
}

/** Neighbours, each with the point of it that is nearest to the query. */
export interface Snapped {
  offsets?: Uint32Array;
  ids: Uint32Array;
  distances: Floats;
  points: Floats;
}

/** What a command does with its queries. */
export interface Search {
  /** What an id refers to. A point's is turned into its data row. */
  finds: 'points' | 'features' | 'triangles' | 'nothing';
  measures: string[];
  /** The measures that end a row. */
  last?: string[];
  /** Whether a query without a match goes without a row. */
  onlyMatches?: boolean;
  /** The most queries to answer at once, where the number of answers is no guide. */
  most?: number;
  /** `first` is the place of these queries in their batch. */
  answer(values: Floats, count: number, first: number): Answers;
}

/** How many answers to hold at once, so that memory stays level whatever the radius. */
const ANSWERS_AT_ONCE = 2 ** 20;
const PREFETCHED_ROWS = 256;

export function pointAt(values: Floats, start: number, dimensions: number): Geometry {
  return { type: 'Point', coordinates: [...values.subarray(start, start + dimensions)] };
}

function rowsOf(points: Uint32Array, rowNumbers: Uint32Array): Uint32Array {
  const rows = new Uint32Array(points.length);
  for (let at = 0; at < points.length; at++)
    rows[at] = points[at] === NO_ID ? NO_ID : rowNumbers[points[at]];
  return rows;
}

const showsFields = ({ finds }: Search): boolean => finds === 'points' || finds === 'features';

/** Answers `count` queries of a batch from `first`, and says how many answers there were. */
async function answerSome(
  { values, rows, firstRow, table }: QueryBatch,
  first: number,
  count: number,
  search: Search,
  data: Dataset,
  writer: ResultWriter,
): Promise<number> {
  const { dimensions, points, rowNumbers } = data;
  const { finds, onlyMatches } = search;
  const width = values.length / rows.length;
  const asked = values.subarray(first * width, (first + count) * width);
  const { offsets, ids, measures, geometryOf } = search.answer(asked, count, first);
  const total = offsets?.[count] ?? measures[0].length;
  const shownIds = ids && finds === 'points' ? rowsOf(ids, rowNumbers) : ids;
  let prefetched = showsFields(search) ? 0 : total;
  let query = 0;
  const result: Result = {
    query: 0,
    queryTable: table,
    queryRow: 0,
    id: NONE,
    measures,
    answer: NONE,
    geometry() {
      const { answer } = result;
      if (!geometryOf && (finds === 'features' || !ids))
        return pointAt(asked, query * width, dimensions);
      if (answer === NONE || !ids) return null;
      return geometryOf
        ? geometryOf(answer)
        : pointAt(points, ids[answer] * dimensions, dimensions);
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
      if (!found && (onlyMatches || answer > start)) break;
      result.answer = found ? answer : NONE;
      result.id = found && shownIds ? shownIds[answer] : NONE;
      if (shownIds && answer >= prefetched)
        data.table.prefetch(shownIds.subarray(answer, (prefetched = answer + PREFETCHED_ROWS)));
      if (writer.add(result)) await writer.flush();
    } while (++answer < end);
  }
  return total;
}

export function answerAll(
  queries: Queries,
  search: Search,
  data: Dataset,
  flags: Flags,
  console: Console,
): Promise<void> {
  const { finds, measures, last, most = ANSWERS_AT_ONCE } = search;
  const columns = {
    queries: queries.columns,
    ids: finds !== 'nothing',
    measures,
    data: showsFields(search) ? data.table : undefined,
    last,
  };
  // A stream shows how far it has been read; queries that are all in memory have no such bar.
  const isLoaded = Array.isArray(queries.batches);
  return withResults(columns, data.frame, flags, console, async (writer) => {
    let step = 1;
    for await (const batch of queries.batches) {
      const { length } = batch.rows;
      for (let first = 0; first < length;) {
        const count = Math.min(step, length - first);
        const total = await answerSome(batch, first, count, search, data, writer);
        first += count;
        step = Math.max(1, Math.min(most, 8 * step, Math.floor((ANSWERS_AT_ONCE * count) / total)));
        if (isLoaded && first < length) console.progress('searching', first, length);
      }
      await writer.flush();
    }
  });
}
