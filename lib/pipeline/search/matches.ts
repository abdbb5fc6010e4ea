// What a search finds, and the ways to cut and combine that.
import type { Floats } from '../../core/base/arrays.js';
import { NO_ID } from '../../core/base/limits.js';
import { countOf, lookUp, passing, type Places, takePlaces, takeValues } from '../places.js';

/** Consecutive queries, which are all points or all other shapes. */
export interface Queries {
  /** In the system of the search. */
  placed: Places;
  /** As their file has them, if that is in the system in which the data is written. */
  written?: Places;
}

/** `point` is the place on the match, with a value for each axis. The others are one number. */
export type Measures = Partial<
  Record<'distance' | 'overlap' | 'time' | 'collides' | 'point', Floats>
>;

/** A list of matches for each of some queries. */
export interface Matches {
  /** Where those of each query start, and those of the last one end. */
  offsets: Uint32Array;
  /** The row of the data, or the triangle. */
  ids: Uint32Array;
  measures: Measures;
}

export type Answer = (queries: Queries) => Matches;

const entriesOf = (measures: Measures): [keyof Measures, Floats][] =>
  Object.entries(measures).filter(([, values]) => values) as [keyof Measures, Floats][];

/** Some of the matches, in a new order and with new offsets. */
export function takeMatches(matches: Matches, taken: Uint32Array, offsets: Uint32Array): Matches {
  const measures: Measures = {};
  for (const [name, values] of entriesOf(matches.measures))
    measures[name] = takeValues(values, values.length / matches.ids.length || 1, taken);
  return { offsets, ids: lookUp(matches.ids, taken), measures };
}

/** The matches that pass a test, up to `most` for each query. */
export function filterMatches(
  matches: Matches,
  test: (query: number, id: number) => boolean,
  most = Infinity,
): Matches {
  const { offsets, ids } = matches;
  const taken = new Uint32Array(ids.length);
  const starts = new Uint32Array(offsets.length);
  let count = 0;
  for (let query = 0; query + 1 < offsets.length; query++) {
    for (let match = offsets[query]; match < offsets[query + 1]; match++)
      if (count - starts[query] < most && test(query, ids[match])) taken[count++] = match;
    starts[query + 1] = count;
  }
  return takeMatches(matches, taken.subarray(0, count), starts);
}

/** From a batch that gives each query equally many places, and fills the spare ones with `NO_ID`. */
export function matchesOfRows(count: number, ids: Uint32Array, measures: Measures): Matches {
  const offsets = new Uint32Array(count + 1);
  const width = ids.length / count;
  for (let query = 1; query <= count; query++) offsets[query] = query * width;
  const matches = { offsets, ids, measures };
  return ids.includes(NO_ID) ? filterMatches(matches, (_, id) => id !== NO_ID) : matches;
}

/** The matches of several runs of queries, as those of one. */
export function concatMatches(runs: Matches[]): Matches {
  if (runs.length === 1) return runs[0];
  const total = (lengthOf: (run: Matches) => number): number =>
    runs.reduce((sum, run) => sum + lengthOf(run), 0);
  const offsets = new Uint32Array(1 + total((run) => run.offsets.length - 1));
  const ids = new Uint32Array(total((run) => run.ids.length));
  let query = 0;
  for (const run of runs) {
    const first = offsets[query];
    ids.set(run.ids, first);
    for (let own = 1; own < run.offsets.length; own++) offsets[++query] = first + run.offsets[own];
  }
  const measures: Measures = {};
  for (const [name] of entriesOf(runs[0].measures)) {
    if (!runs.every((run) => run.measures[name])) continue;
    const values = (measures[name] = new Float64Array(total((run) => run.measures[name]!.length)));
    runs.reduce(
      (at, run) => (values.set(run.measures[name]!, at), at + run.measures[name]!.length),
      0,
    );
  }
  return { offsets, ids, measures };
}

export function takeQueries({ placed, written }: Queries, rows: Uint32Array): Queries {
  if (rows.length === countOf(placed)) return { placed, written };
  return { placed: takePlaces(placed, rows), written: written && takePlaces(written, rows) };
}

/** Answers the queries that pass a test in one way and the rest in another, and keeps their order. */
export function inTwoWays(
  count: number,
  isFirst: (query: number) => boolean,
  ...ways: [(queries: Uint32Array) => Matches, (queries: Uint32Array) => Matches]
): Matches {
  const firsts = passing(count, isFirst);
  if (firsts.length === count) return ways[0](firsts);
  const seconds = passing(count, (query) => !isFirst(query));
  if (firsts.length === 0) return ways[1](seconds);
  const found = [ways[0](firsts), ways[1](seconds)];
  const taken = new Uint32Array(found[0].ids.length + found[1].ids.length);
  const offsets = new Uint32Array(count + 1);
  const done = [0, 0];
  for (let query = 0, at = 0; query < count; query++) {
    const way = firsts[done[0]] === query ? 0 : 1;
    const own = done[way]++;
    for (let match = found[way].offsets[own]; match < found[way].offsets[own + 1]; match++)
      taken[at++] = match + way * found[0].ids.length;
    offsets[query + 1] = at;
  }
  return takeMatches(concatMatches(found), taken, offsets);
}

/** The query of each match. */
export function queriesOf({ offsets, ids }: Matches): Uint32Array {
  const queries = new Uint32Array(ids.length);
  for (let query = 0, match = 0; match < ids.length; query++)
    while (match < offsets[query + 1]) queries[match++] = query;
  return queries;
}

/** The matches of some of `count` queries, as those of all. */
export function spread(matches: Matches, queries: Uint32Array, count: number): Matches {
  const offsets = new Uint32Array(count + 1);
  for (let query = 0, own = 0; query < count; query++) {
    if (own < queries.length && queries[own] === query) own++;
    offsets[query + 1] = matches.offsets[own];
  }
  return { ...matches, offsets };
}
