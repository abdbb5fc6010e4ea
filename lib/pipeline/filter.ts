// Keeps the rows whose columns meet some conditions, and whose geometry meets a box.
import type { GeometryArray } from '../geometry/array/index.js';
import {
  type Batch,
  cellText,
  type Column,
  jsonColumn,
  namesOf,
  numberIn,
  numbersOf,
  valueAt,
} from '../table/index.js';
import type { Window } from './box.js';
import { amountIn, placeOf } from './columns.js';

export type Comparison = '<' | '<=' | '>' | '>=';

/** `=` and `!=` take any of several values, and a comparison the first. */
export interface Condition {
  column: string;
  operator: '=' | '!=' | Comparison;
  values: string[];
  /** The decimal mark of the file, if the user has named it. */
  decimal?: '.' | ',';
}

type Test = (row: number) => boolean;

const INTEGER = /^[+-]?\d+$/;
const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)[T ](?=\d\d:)/;

const holdsNumbers = ({ type }: Column): boolean => /^(u?int|float|decimal)/.test(type.name);

function equalityTest(column: Column, values: string[]): Test {
  const numbers = new Set(values.map(numberIn).filter(Number.isFinite));
  if (
    holdsNumbers(column) &&
    values.every((value) => value.includes(',') || !Number.isNaN(numberIn(value)))
  ) {
    const cells = numbersOf(column);
    return (row) => numbers.has(cells[row]);
  }
  const texts = new Set(values.map((value) => value.normalize()));
  return (row) => {
    const value = valueAt(column, row);
    if (typeof value === 'number' && numbers.has(value)) return true;
    const text = cellText(value);
    return texts.has(text.normalize()) || (numbers.size > 0 && numbers.has(numberIn(text)));
  };
}

/** Negative, zero or positive; or NaN, which fails every comparison. */
type Order = (row: number) => number;

const compare = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : a === b ? 0 : NaN);

function numberOrder(column: Column, { values: [given], decimal }: Condition): Order {
  const limit = amountIn(given);
  const numbers = holdsNumbers(column) ? numbersOf(column) : undefined;
  const textAt = (row: number): string => cellText(valueAt(column, row));
  // Long integers that differ may round to one number.
  const isLong = INTEGER.test(given) && !Number.isSafeInteger(limit);
  return (row) => {
    const order = compare(numbers ? numbers[row] : amountIn(textAt(row), decimal), limit);
    return order === 0 && isLong && INTEGER.test(textAt(row))
      ? compare(BigInt(textAt(row)), BigInt(given))
      : order;
  };
}

/** A time is compared to as many places as were given, so `<=2024-05-31` takes in all of that day. */
function textOrder(column: Column, given: string): Order {
  const limit = given.normalize().replace(DATE_AND_TIME, '$1T');
  const isDate = /^\d{4}-\d\d/.test(limit);
  return (row) => {
    const text = cellText(valueAt(column, row)).normalize();
    if (text === '') return NaN;
    return compare(
      isDate ? text.replace(DATE_AND_TIME, '$1T').slice(0, limit.length) : text,
      limit,
    );
  };
}

function testOf(column: Column, condition: Condition): Test {
  const { operator, values } = condition;
  if (operator === '=' || operator === '!=') {
    const isEqual = equalityTest(column, values);
    return operator === '=' ? isEqual : (row) => !isEqual(row);
  }
  const order = Number.isNaN(amountIn(values[0]))
    ? textOrder(column, values[0])
    : numberOrder(column, condition);
  const sign = operator.startsWith('<') ? -1 : 1;
  const least = operator.endsWith('=') ? 0 : 1;
  return (row) => sign * order(row) >= least;
}

/** Whether a row meets every condition. A column that the batch lacks is empty. */
function rowTest(batch: Batch, conditions: Condition[]): Test {
  const names = namesOf(batch.schema);
  const tests = conditions.map((condition) => {
    const place = placeOf(condition.column, names);
    return testOf(place < 0 ? jsonColumn([]) : batch.column(place), condition);
  });
  return tests.length === 1 ? tests[0] : (row) => tests.every((test) => test(row));
}

/** What `--where` and `--bbox` ask of the rows of one file. It survives `postMessage`. */
export interface Filters {
  where: Condition[];
  window?: Window;
}

/** Gives the test of a row, or nothing if all pass. `written` gives the geometry of each, as its file has it. */
export type Filter = (batch: Batch, written: () => GeometryArray) => Test | undefined;

export async function filterOf({ where, window }: Filters): Promise<Filter> {
  const inWindow = window && (await (await import('./box.js')).windowTest(window));
  return (batch, written) => {
    const meetsWhere = where.length > 0 ? rowTest(batch, where) : undefined;
    const meetsWindow = inWindow?.(written());
    return meetsWhere && meetsWindow
      ? (row) => meetsWindow(row) && meetsWhere(row)
      : (meetsWhere ?? meetsWindow);
  };
}
