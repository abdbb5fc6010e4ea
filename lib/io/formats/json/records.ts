// JSON whose objects are the rows of a table.
import { type Batch, jsonColumn, namesOf } from '../../../table/index.js';
import { OpenSchema, type Properties } from '../../feature-batch.js';
import type { Reading } from '../../format.js';
import { geometriesOf } from '../../geometry/cells.js';
import type { OpenFile } from '../../open-file.js';
import type { Settings } from '../../options.js';
import { isObject, type JsonValues } from '../../text/json.js';
import { coordinatesOf, findCoordinateColumns, findGeometryColumn } from '../../typed-table.js';

/** `first` are the first of the values, by which the columns are chosen. */
export function recordsReading(
  file: OpenFile,
  first: unknown[],
  values: AsyncIterable<JsonValues> | JsonValues[],
  settings: Settings,
): Reading {
  const { source } = file;
  file.format = 'json';
  const sample = new OpenSchema(source).batchOf(first.filter(isObject));
  const names = namesOf(sample.schema);
  const place = findGeometryColumn(source, sample, settings);
  const found = place === undefined ? findCoordinateColumns(source, sample, settings) : undefined;
  const open = new OpenSchema(source);
  open.meet(names.filter((_, at) => at !== place));

  function batchOf(records: Properties[]): Batch {
    if (found) {
      const batch = open.batchOf(records);
      return Object.assign(batch, { coordinates: coordinatesOf(batch, found, source, settings) });
    }
    const cells: unknown[] = [];
    const others = records.map(({ [names[place!]]: cell, ...properties }) => {
      cells.push(cell);
      return properties;
    });
    return Object.assign(open.batchOf(others), geometriesOf(jsonColumn(cells)));
  }

  async function* batches(): AsyncGenerator<Batch, void> {
    for await (const { values: some, lines } of values)
      yield Object.assign(batchOf(some.map((value) => (isObject(value) ? value : {}))), { lines });
  }
  return { schema: open.schema, openEnded: true, axes: found?.axes, noun: found && 'row', batches };
}
