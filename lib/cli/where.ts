// `--where COLUMN=VALUE[,VALUE]`.
import { pickRows } from '../index.js';
import { listed } from '../io/axes.js';
import type { RowTable } from '../io/rows.js';
import { columnOf, numberIn } from './columns.js';
import { type Console, UsageError } from './console.js';
import type { Dataset } from './dataset-types.js';
import type { Condition } from './flags.js';
import { checkOutdated } from './indexes.js';
import { cellText } from './output/encoder.js';
import { Extent } from './summary.js';

/** An exact name wins over one in another case. */
function placeOf(name: string, columns: string[]): number {
  if (columns.includes(name)) return columns.indexOf(name);
  const alike = columns.filter((each) => each.toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? columns.indexOf(alike[0]) : -1;
}

export function checkColumns(
  conditions: Condition[],
  columns: string[],
  flag: string,
  name: string,
): void {
  const unknown = conditions.find(({ column }) => placeOf(column, columns) < 0);
  if (unknown)
    throw new UsageError(
      `${name} has no column "${unknown.column}" for ${flag}; ${columns.length > 0 ? `its columns are ${listed(columns)}` : 'it has none'}`,
    );
}

/** Whether a row meets every condition. A column that the table lacks is empty. */
export function rowTest(conditions: Condition[], table: RowTable): (row: number) => boolean {
  const tests = conditions.map(({ column, values }) => {
    const place = placeOf(column, table.columns);
    const read = place < 0 ? () => undefined : columnOf(table, place);
    const texts = new Set(values.map((value) => value.normalize()));
    const numbers = new Set(values.map(numberIn).filter(Number.isFinite));
    return (row: number): boolean => {
      const value = read(row);
      if (typeof value === 'number' && numbers.has(value)) return true;
      const text = cellText(value);
      return texts.has(text.normalize()) || (numbers.size > 0 && numbers.has(numberIn(text)));
    };
  });
  return (row) => tests.every((test) => test(row));
}

/** The places in `rows` of those that pass. */
export function passing(rows: Uint32Array, test: (row: number) => boolean): Uint32Array {
  const places = new Uint32Array(rows.length);
  let count = 0;
  for (let at = 0; at < rows.length; at++) if (test(rows[at])) places[count++] = at;
  return places.subarray(0, count);
}

/** The data without the rows that fail. The others keep their numbers. */
export async function narrowed(
  data: Dataset,
  conditions: Condition[] | undefined,
  flag: string,
  console: Console,
): Promise<Dataset> {
  if (!conditions) return data;
  const { name, table, dimensions, summary } = data;
  if (data.triangles)
    throw new UsageError(`${name} is a mesh, and ${flag} picks rows, not triangles`);
  checkOutdated(data);
  checkColumns(conditions, table.columns, flag, name);
  const test = rowTest(conditions, table);
  const kept = passing(data.rowNumbers, test);
  const points = pickRows(data.points, kept, dimensions);
  let [count, extent, shapes] = [kept.length, new Extent(dimensions).add(points), data.shapes];
  if (shapes) {
    const { extentOf, shapesOf } = await import('./shapes.js');
    const geometries = shapes.geometries().map((each, row) => (each && test(row) ? each : null));
    shapes = { ...shapes, ...shapesOf(geometries) };
    [count, extent] = [geometries.filter(Boolean).length, extentOf(geometries)];
  }
  if (count === 0) console.note(`${name}: ${flag} keeps none of its ${summary.count} rows`);
  return {
    ...data,
    points,
    rowNumbers: kept.map((at) => data.rowNumbers[at]),
    shapes,
    saved: undefined,
    summary: {
      ...summary,
      kind: summary.kind === 'mesh' ? 'points' : summary.kind,
      count,
      ...extent.bounds,
    },
  };
}
