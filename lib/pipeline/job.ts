// All that a search is to do with each batch of queries. It is plain data, so any thread can do it.
import type { Crs } from '../io/crs/index.js';
import type { Layer } from '../io/format.js';
import type { Filters } from './filter.js';
import type { Question } from './search/index.js';
import type { SearchSettings } from './search/indexes.js';

export type Side = 'data' | 'query' | 'snapped';

/** Whose geometry each row of the output carries. */
export interface ShapeChoice {
  side: Side;
  /** Whether it is taken as its file has it, and not as it was searched. */
  asWritten: boolean;
  /** The system that it is in, and the one that it is written in. */
  from?: Crs;
  to?: Crs;
}

/** A row for each match. */
export interface RowsOutput {
  kind: 'rows';
  /** Whether a query without a match has a row too. */
  keepsUnmatched: boolean;
  select?: string[];
  shape?: ShapeChoice;
  /** Whether columns of the queries that turn up after the first result can still be written. */
  takesNewColumns: boolean;
  layer: Pick<Layer, 'name' | 'raw' | 'typed'>;
}

/** The values that aggregates are made of. */
export interface TallyOutput {
  kind: 'tally';
  columns: { name: string; isMeasure: boolean }[];
  decimal?: '.' | ',';
}

/** Only which rows have a match. */
export interface MatchedOutput {
  kind: 'matched';
}

export interface QueryFacts {
  name: string;
  /** How many coordinates a row has in its file, if they are in columns. */
  ownDimensions: number;
  /** Whether it is written in the same plane as the data. */
  sharesPlane: boolean;
  /** What its heights are multiplied by, to be in the unit of x and y. */
  heightScale: number;
  /** Whether later rows may bring new columns. */
  openEnded: boolean;
  /** What to say if the first of them could be degrees. */
  degreesWarning?: string;
}

export interface Job {
  queries: QueryFacts;
  filters: Filters;
  question: Question;
  settings: SearchSettings;
  /** Leaves out the match whose `id` is the query's own number. */
  excludesSelf: boolean;
  output: RowsOutput | TallyOutput | MatchedOutput;
}
