// The result of `--aggregate`: a row for each row of the data.
import { allocate } from '../core/base/arrays.js';
import { type Column, namesOf, type Schema } from '../table/index.js';
import {
  Accumulator,
  type Aggregate,
  isTemporal,
  nameOfAggregate,
  type Tally,
} from './aggregate.js';
import { integerColumn, placeOf, unknownColumn } from './columns.js';
import type { Dataset } from './dataset.js';
import type { TallyOutput } from './job.js';
import { asFloat64, takeValues } from './places.js';
import type { Findings } from './search/index.js';
import { QUERY_PREFIX } from './select.js';
import { UsageError } from './usage-error.js';

type Source = TallyOutput['columns'][number];

/** A measure comes before a column of the same name, which is then reached with `query_`. */
export function sourceOf(
  name: string,
  { measures, point }: Findings,
  queries: Schema,
): Source | undefined {
  if ([...measures, ...point].includes(name)) return { name, isMeasure: true };
  const names = namesOf(queries);
  const place = [name, name.replace(QUERY_PREFIX, '')]
    .map((each) => placeOf(each, names))
    .find((at) => at >= 0);
  return place === undefined ? undefined : { name: names[place], isMeasure: false };
}

export function checkAggregates(
  aggregates: Aggregate[],
  findings: Findings,
  queries: Schema,
  owner: string,
): void {
  for (const { statistic, column } of aggregates) {
    if (column === undefined) continue;
    const source = sourceOf(column, findings, queries);
    if (!source) {
      const { message } = unknownColumn(owner, column, '--aggregate', namesOf(queries));
      throw new UsageError(
        `${message}, and the search measures ${[...findings.measures, ...findings.point].join(', ')}`,
      );
    }
    const type = source.isMeasure
      ? undefined
      : queries.find(({ name }) => name === source.name)?.type;
    if (type && isTemporal(type) && (statistic === 'sum' || statistic === 'mean'))
      throw new UsageError(
        `${owner}: "${column}" holds a ${type.name}, which has a min and a max, but no ${statistic}`,
      );
  }
}

export class Totals {
  /** The columns whose values each tally must bring. */
  readonly sources: Source[] = [];
  private readonly counts: Float64Array;
  private readonly accumulators = new Map<Aggregate, [source: number, Accumulator]>();

  constructor(
    private readonly aggregates: Aggregate[],
    findings: Findings,
    queries: Schema,
    { table }: Dataset,
  ) {
    this.counts = allocate(Float64Array, table.length);
    for (const aggregate of aggregates) {
      if (aggregate.column === undefined) continue;
      const awaited = { name: aggregate.column.replace(QUERY_PREFIX, ''), isMeasure: false };
      const source = sourceOf(aggregate.column, findings, queries) ?? awaited;
      const earlier = this.sources.findIndex(
        ({ name, isMeasure }) => name === source.name && isMeasure === source.isMeasure,
      );
      const field = source.isMeasure ? undefined : queries.find(({ name }) => name === source.name);
      const accumulator = new Accumulator(
        aggregate.statistic,
        field?.type ?? { name: 'float64' },
        table.length,
      );
      this.accumulators.set(aggregate, [
        earlier < 0 ? this.sources.push(source) - 1 : earlier,
        accumulator,
      ]);
    }
  }

  add({ ids, amounts }: Tally): void {
    const { counts } = this;
    for (let match = 0; match < ids.length; match++) counts[ids[match]]++;
    for (const [source, accumulator] of this.accumulators.values())
      accumulator.add(ids, amounts[source]);
  }

  /** A line for each aggregate that met cells which are not numbers. */
  problems(): string[] {
    return Array.from(this.accumulators).flatMap(
      ([{ statistic, column }, [, { others, firstOther, isOfText }]]) =>
        others === 0 || isOfText
          ? []
          : `${others} of the values for ${statistic}:${column} are not numbers, such as "${firstOther?.slice(0, 40)}"`,
    );
  }

  /** Each aggregate by its name, for these rows of the data. */
  columns(rows: Uint32Array): Map<string, Column> {
    return new Map(
      this.aggregates.map((aggregate) => [
        nameOfAggregate(aggregate),
        this.accumulators.get(aggregate)?.[1].column(rows) ??
          integerColumn(asFloat64(takeValues(this.counts, 1, rows))),
      ]),
    );
  }
}
