// Writes the result of `--aggregate`, as rows and as a map.
import { FormatError } from '../../core/base/errors.js';
import { WGS84 } from '../../io/crs/index.js';
import { type Aggregate, nameOfAggregate } from '../../pipeline/aggregate.js';
import { integerColumn } from '../../pipeline/columns.js';
import {
  type Dataset,
  hasOwnPlane,
  idsOf,
  placedGeometry,
  writtenCrs,
  writtenGeometry,
} from '../../pipeline/dataset.js';
import { sequence } from '../../pipeline/places.js';
import { idField, numberFields } from '../../pipeline/results.js';
import { findingsOf } from '../../pipeline/search/index.js';
import { type Parts, Selection } from '../../pipeline/select.js';
import { checkAggregates, Totals } from '../../pipeline/totals.js';
import { type Column, namesOf, numbersOf, type Schema } from '../../table/index.js';
import type { Console } from '../console.js';
import type { Run } from '../run.js';
import { type Destination, wantsRows } from './destination.js';
import { type DataRows, systemsOf, writeDataRows } from './rows.js';
import { withSink } from './sink.js';

interface Options {
  aggregates: Aggregate[];
  image?: string;
  size: [number, number];
  strict?: boolean;
}

async function totalsOf(
  run: Run,
  { aggregates, strict }: Options,
  console: Console,
): Promise<Totals> {
  const { data, queries, job } = run;
  const findings = findingsOf(job.question, data);
  const totals = new Totals(aggregates, findings, queries.schema, data);
  const { sources } = totals;
  const operators = await run.open({
    kind: 'tally',
    columns: sources,
    decimal: queries.file?.settings.decimal,
  });
  const columns = (): number[] => {
    checkAggregates(aggregates, findings, queries.schema, queries.name);
    return sources.flatMap(({ name, isMeasure }) =>
      isMeasure ? [] : namesOf(queries.schema).indexOf(name),
    );
  };
  for await (const piece of run.pieces(operators, { columns, inWorkers: true }))
    if (piece.kind === 'tally') totals.add(piece.tally);
  for (const problem of totals.problems()) {
    if (strict) throw new FormatError(`${queries.name}: ${problem}`);
    console.note(`${queries.name}: ${problem}, and are left out`);
  }
  return totals;
}

async function draw(
  data: Dataset,
  rows: Uint32Array,
  [title, column]: [string, Column],
  size: Options['size'],
): Promise<Buffer> {
  const { drawMap } = await import('../pictures/shaded-map.js');
  const isProjected = hasOwnPlane(data);
  const shapes = (isProjected ? writtenGeometry(data) : placedGeometry(data)).take(rows);
  return drawMap(
    { shapes, geographic: data.geographic && !isProjected, values: numbersOf(column), title },
    size,
  );
}

function shapeOf(data: Dataset, rows: Uint32Array, destination: Destination): DataRows['shape'] {
  const { shape, isSpatial } = destination;
  if (shape === 'none' || (!shape && !isSpatial)) return undefined;
  const searched = data.frame ?? (data.geographic ? WGS84 : undefined);
  const systems = systemsOf(destination, {
    name: data.name,
    own: writtenCrs(data),
    searched,
    flag: '--crs',
  });
  const geometry = writtenGeometry(data);
  return { ...systems, of: (begin, end) => geometry.take(rows.subarray(begin, end)) };
}

export async function writeAggregates(
  run: Run,
  options: Options,
  destination: Destination,
  console: Console,
): Promise<void> {
  const { data } = run;
  const { table } = data;
  const { aggregates, image, size } = options;
  const partsWith = (fields: Schema): Parts => ({
    leading: [idField('id'), ...fields],
    data: table.schema,
    last: [],
  });
  // A mistake in the flags of the output shows before the search.
  new Selection(partsWith(numberFields(aggregates.map(nameOfAggregate))), destination.select);
  const rows = data.kept ?? sequence(table.length);
  const shape = shapeOf(data, rows, destination);

  const own = (await totalsOf(run, options, console)).columns(rows);
  if (image !== undefined) {
    const png = await draw(data, rows, [...own][0], size);
    await withSink(image, console, (write) => write(png));
  }
  if (!wantsRows(image, destination, console)) return;
  const parts = partsWith(Array.from(own, ([name, { type }]) => ({ name, type })));
  own.set('id', integerColumn(idsOf(data, rows)));
  await writeDataRows({ parts, table, rows, own, shape }, destination, console);
}
