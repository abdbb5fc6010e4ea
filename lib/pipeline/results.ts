// The end of the pipeline: from matches to the batches of an output, or to the values of aggregates.
import { batchSize } from '../core/backend/batch-size.js';
import { NO_ID } from '../core/base/limits.js';
import { GeometryArray } from '../geometry/array/index.js';
import type { Layer } from '../io/format.js';
import {
  type Batch,
  type Column,
  fixedColumn,
  namesOf,
  nullColumn,
  type Schema,
} from '../table/index.js';
import { amountsOf, type Tally } from './aggregate.js';
import { floatColumn, integerColumn } from './columns.js';
import { type Dataset, idsOf, placedGeometry, writtenGeometry } from './dataset.js';
import type { Job, RowsOutput, TallyOutput } from './job.js';
import { geometryOf } from './load.js';
import type { Found } from './matcher.js';
import { asFloat64, lookUp, sequence, shapesOf, takePlaces, takeValues } from './places.js';
import { type Reprojection, reprojection } from './reproject.js';
import { type Findings, findingsOf } from './search/index.js';
import { type Matches, type Measures, queriesOf } from './search/matches.js';
import { type Parts, Selection } from './select.js';

const ROWS_AT_ONCE = 2 ** 14;

export const numberFields = (names: string[]): Schema =>
  names.map((name) => ({ name, type: { name: name === 'collides' ? 'bool' : 'float64' } }));

export const idField = (name: string): Schema[number] => ({ name, type: { name: 'int64' } });

export function partsOf(
  { finds, measures, point, endsWithPoint }: Findings,
  queries: Schema,
  data: Schema,
): Parts {
  return {
    leading: [
      ...(finds === 'nothing' ? ['query'] : ['query', 'id']).map(idField),
      ...numberFields(endsWithPoint ? measures : [...measures, ...point]),
    ],
    queries,
    data: finds === 'rows' ? data : undefined,
    last: numberFields(endsWithPoint ? point : []),
  };
}

/** One measure of some matches, of which `NO_ID` gives NaN. */
function measureOf(
  { point }: Findings,
  { measures }: Matches,
  name: string,
  matches: Uint32Array,
): Float64Array {
  const axis = point.indexOf(name);
  const [values, width] =
    axis < 0 ? [measures[name as keyof Measures]!, 1] : [measures.point!, point.length];
  const taken = new Float64Array(matches.length);
  for (let at = 0; at < matches.length; at++)
    taken[at] = matches[at] === NO_ID ? NaN : values[matches[at] * width + Math.max(axis, 0)];
  return taken;
}

/** The query and the match of each row of output. */
function pairsOf(found: Matches, keepsUnmatched: boolean): [Uint32Array, Uint32Array] {
  if (!keepsUnmatched) return [queriesOf(found), sequence(found.ids.length)];
  const { offsets, ids } = found;
  const queries = new Uint32Array(ids.length + offsets.length);
  const matches = new Uint32Array(queries.length);
  let row = 0;
  for (let query = 0; query + 1 < offsets.length; query++) {
    let match = offsets[query];
    do {
      queries[row] = query;
      matches[row++] = match < offsets[query + 1] ? match : NO_ID;
    } while (++match < offsets[query + 1]);
  }
  return [queries.subarray(0, row), matches.subarray(0, row)];
}

export class ResultRows {
  /** The columns of the queries that are written. Those that come later are not, unless the format takes them. */
  private queries?: Schema;
  private selection?: Selection;
  private dataGeometry?: GeometryArray;
  private readonly findings: Findings;

  private constructor(
    private readonly job: Job,
    private readonly output: RowsOutput,
    private readonly data: Dataset,
    readonly reprojection: Reprojection,
  ) {
    this.findings = findingsOf(job.question, data);
  }

  static async open(job: Job, output: RowsOutput, data: Dataset): Promise<ResultRows> {
    return new ResultRows(
      job,
      output,
      data,
      await reprojection(output.shape?.from, output.shape?.to),
    );
  }

  /** The columns of the output, given those that the queries have so far. */
  select(queries: Schema): Selection {
    const { select, takesNewColumns } = this.output;
    if (this.selection && (!takesNewColumns || select || queries.length === this.queries?.length))
      return this.selection;
    this.queries = [...queries];
    const parts = partsOf(this.findings, this.queries, this.data.table.schema);
    return (this.selection = new Selection(parts, select, this.job.queries.openEnded));
  }

  layer(queries: Schema): Layer {
    const { schema, groups } = this.select(queries);
    const { layer, shape } = this.output;
    const { openEnded } = this.job.queries;
    return {
      ...layer,
      schema,
      groups,
      openEnded,
      hasGeometry: shape !== undefined,
      crs: shape?.to,
    };
  }

  /** The names of the columns of the queries that came too late to be written. */
  lateColumns(queries: Schema): string[] {
    const { select, takesNewColumns } = this.output;
    return select || takesNewColumns
      ? []
      : namesOf(queries).slice(this.queries?.length ?? Infinity);
  }

  *batches(found: Found): Generator<Batch, void> {
    const [queries, matches] = pairsOf(found.matches, this.output.keepsUnmatched);
    for (let at = 0, step = batchSize(ROWS_AT_ONCE); at < queries.length; at += step)
      yield this.batchOf(found, queries.subarray(at, at + step), matches.subarray(at, at + step));
  }

  private batchOf(found: Found, queries: Uint32Array, matches: Uint32Array): Batch {
    const { data, findings } = this;
    const { batch } = found;
    const queryRows = lookUp(found.rows, queries);
    const dataRows = lookUp(found.matches.ids, matches);
    const own = (name: string): Column => {
      if (name === 'query') return integerColumn(queryRows, batch.firstRow);
      if (name === 'id')
        return integerColumn(findings.finds === 'rows' ? idsOf(data, dataRows) : dataRows);
      const values = measureOf(findings, found.matches, name, matches);
      return name === 'collides'
        ? fixedColumn({ name: 'bool' }, new Uint8Array(values))
        : floatColumn(values);
    };
    const shapes = (): GeometryArray => {
      const { side, asWritten } = this.output.shape!;
      const width = data.dimensions;
      if (side === 'data')
        return (this.dataGeometry ??= asWritten
          ? writtenGeometry(data)
          : placedGeometry(data)).take(dataRows);
      if (side === 'snapped')
        return shapesOf(
          { values: takeValues(asFloat64(found.matches.measures.point!), width, matches), width },
          width,
        );
      return asWritten
        ? geometryOf(batch, this.job.queries.ownDimensions).take(queryRows)
        : shapesOf(takePlaces(found.placed, queries), width);
    };
    const sides = {
      queries: { table: batch, rows: queryRows },
      data: { table: data.table, rows: dataRows },
    };
    const geometry = this.output.shape && this.reprojection.apply(shapes());
    return this.select(batch.schema).assemble(queries.length, own, sides, geometry);
  }
}

/** Only the rows that have a match are decoded. */
export function tallyOf(
  { batch, rows, matches }: Found,
  { columns, decimal }: TallyOutput,
  findings: Findings,
): Tally {
  const { ids } = matches;
  const names = namesOf(batch.schema);
  const amounts = columns.map(({ name, isMeasure }) => {
    if (isMeasure)
      return amountsOf(floatColumn(measureOf(findings, matches, name, sequence(ids.length))));
    const place = names.indexOf(name);
    const queryRows = lookUp(rows, queriesOf(matches));
    return amountsOf(
      place < 0 ? nullColumn({ name: 'json' }, ids.length) : batch.column(place, queryRows),
      decimal,
    );
  });
  return { ids, amounts };
}
