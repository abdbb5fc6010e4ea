// The values that flags take.
import { InvalidArgumentError } from 'commander';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import type { Box } from '../../io/options.js';
import { HEMISPHERES, parseDegrees } from '../../io/text/coordinates.js';
import { parseDecimal } from '../../io/text/decimal.js';
import { type Aggregate, nameOfAggregate, STATISTICS } from '../../pipeline/aggregate.js';
import type { Dataset } from '../../pipeline/dataset.js';
import type { Condition } from '../../pipeline/filter.js';
import { UsageError } from '../../pipeline/usage-error.js';

/** A length as it was typed. One with a unit is in metres. */
export interface Distance {
  value: number;
  hasUnit: boolean;
}

const METRES = new Map([
  ['m', 1],
  ['km', 1000],
  ['mi', 1609.344],
  ['nmi', 1852],
  ['ft', 0.3048],
]);
const LARGEST_IMAGE = 8192;

export function parseDistance(text: string): Distance {
  const [, digits, unit] = /^(.*?)([a-z]*)$/is.exec(text.trim()) ?? ['', '', ''];
  const number = parseDecimal(digits.trim());
  const value = number * (unit === '' ? 1 : (METRES.get(unit.toLowerCase()) ?? NaN));
  if (value >= 0 && value < Infinity) return { value, hasUnit: unit !== '' };
  throw new InvalidArgumentError(
    `Expected zero or more, alone or with one of ${[...METRES.keys()].join(', ')}.`,
  );
}

/** In metres on the globe, and otherwise in the unit of the coordinates. */
export function lengthOf(
  { value, hasUnit }: Distance,
  flag: string,
  { name, geographic, frame }: Pick<Dataset, 'name' | 'geographic' | 'frame'>,
): number {
  if (geographic || !hasUnit) return value;
  if (frame?.metresPerUnit) return value / frame.metresPerUnit;
  throw new UsageError(
    `${flag} takes a unit only on geographic data or where the unit of the coordinates is known, and ${name} declares no length for it; give a bare number, or name the system with --crs`,
  );
}

export function parseCount(text: string): number {
  if (/^0*[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number of 1 or more.');
}

export function numbersParser(
  least: number,
  most: number,
  example: string,
): (text: string) => number[] {
  return (text) => {
    const numbers = text.split(',').map((part) => parseDecimal(part.trim()));
    const fits = numbers.length >= least && numbers.length <= most;
    if (fits && numbers.every((number) => Math.abs(number) <= MAX_COORDINATE.float64))
      return numbers;
    throw new InvalidArgumentError(`Expected numbers such as ${example}.`);
  };
}

export function degreesParser(axis: 0 | 1): (text: string) => number {
  return (text) => {
    const degrees = parseDegrees(text, HEMISPHERES[axis]);
    const limit = axis === 0 ? 360 : 90;
    if (Math.abs(degrees) <= limit) return degrees;
    throw new InvalidArgumentError(
      `Expected degrees from -${limit} to ${limit}; are --lon and --lat swapped?`,
    );
  };
}

export function parseImageSize(text: string): [number, number] {
  const [width, height] = /^\d+x\d+$/.test(text) ? text.split('x').map(Number) : [0, 0];
  if (Math.min(width, height) >= 1 && Math.max(width, height) <= LARGEST_IMAGE)
    return [width, height];
  throw new InvalidArgumentError(
    `Expected a size such as 800x600, of at most ${LARGEST_IMAGE} a side.`,
  );
}

/** Adds one `--where` to those before it. */
export function parseCondition(text: string, earlier: Condition[] = []): Condition[] {
  const [, column, sign, given] =
    /^([^=]*[^=!<>\s])\s*(=)(?!=)(.*)$/s.exec(text) ??
    /^([^=]*?[^=!<>\s])\s*(!=|[<>]=?(?=\s*[^\s=<>]))(?!=)(.*)$/s.exec(text) ??
    [];
  if (column === undefined)
    throw new InvalidArgumentError(
      "Expected COLUMN=VALUE[,VALUE], such as classification=2,9, or one of != < <= > >=, such as 'beds>100'.",
    );
  // The whole list counts too, as a value may have a comma in it.
  const values = [given, ...given.split(',')].map((value) => value.trim());
  return [...earlier, { column: column.trim(), operator: sign as Condition['operator'], values }];
}

export function parseBox(text: string): Box {
  const [west, south, east, north] = numbersParser(4, 4, '-74.3,40.5,-73.7,40.9')(text);
  const crosses = Math.max(west, -east) <= 180 && Math.max(-south, north) <= 90;
  if (south <= north && (west <= east || crosses)) return [west, south, east, north];
  throw new InvalidArgumentError('Expected west, south, east and north, in this order.');
}

function checkDistinct(names: string[]): void {
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) throw new InvalidArgumentError(`${repeated} is named twice.`);
}

/** Adds one `--select` to those before it. A name with a comma in it is in double quotes. */
export function parseNames(text: string, earlier: string[] = []): string[] {
  const names = Array.from(`${text},`.matchAll(/\s*(?:"([^"]*)"\s*|([^,]*)),/g), (match) =>
    (match[1] ?? match[2]).trim(),
  );
  if (names.includes(''))
    throw new InvalidArgumentError('Expected names such as id,distance,name.');
  checkDistinct([...earlier, ...names]);
  return [...earlier, ...names];
}

/** Adds one `--aggregate` to those before it. */
export function parseAggregates(text: string, earlier: Aggregate[] = []): Aggregate[] {
  const added = parseNames(text).map((item): Aggregate => {
    if (item === 'count') return { statistic: 'count' };
    const [, name, column] = /^(\w+)\s*:\s*(.+)$/s.exec(item) ?? [];
    const statistic = STATISTICS.find((each) => each === name);
    if (statistic && column) return { statistic, column };
    throw new InvalidArgumentError(
      `Expected count, or one of ${STATISTICS.join(', ')} with a column, such as count,sum:fare.`,
    );
  });
  checkDistinct([...earlier, ...added].map(nameOfAggregate));
  return [...earlier, ...added];
}
