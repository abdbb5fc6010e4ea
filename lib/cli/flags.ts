import { InvalidArgumentError } from 'commander';
import { MAX_COORDINATE } from '../core/base/limits.js';
import { HEMISPHERES, parseDegrees } from '../io/text/coordinates.js';
import { parseDecimal } from '../io/text/decimal.js';
import { UsageError } from './console.js';

export const OUTPUT_FORMATS = ['table', 'csv', 'tsv', 'ndjson', 'geojson'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** A length as it was typed. One with a unit is in metres. */
export interface Distance {
  value: number;
  hasUnit: boolean;
}

/** The parsed options of any command, besides those of reading-flags.ts. */
export interface Flags {
  lon?: number;
  lat?: number;
  at?: number[];
  queries?: string;
  spheres?: string;
  rays?: string;
  k?: number;
  maxDistance?: Distance;
  radius?: Distance;
  pointRadius?: Distance;
  radiusColumn?: string;
  minPoints?: number;
  surface?: boolean;
  earth?: 'sphere' | 'wgs84';
  antimeridian?: 'cross' | 'literal';
  where?: Condition[];
  queryWhere?: Condition[];
  cartesian?: boolean;
  crs?: string;
  queryCrs?: string;
  image?: string;
  size?: [number, number];
  view?: number[];
  up?: 'y' | 'z';
  output?: string;
  format?: OutputFormat;
  raw?: boolean;
  strict?: boolean;
  json?: boolean;
  threads?: number;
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

/** Cartesian coordinates have no known unit, so only geographic data can convert one. */
export function lengthOf(distance: Distance, flag: string, geographic: boolean): number {
  if (geographic || !distance.hasUnit) return distance.value;
  throw new UsageError(
    `${flag} takes a unit only on geographic data; give a bare number in the units of the coordinates`,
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

/** One `--where`. */
export interface Condition {
  column: string;
  values: string[];
}

/** Adds one `--where` to those before it. */
export function parseCondition(text: string, earlier: Condition[] = []): Condition[] {
  const [, column, list] = /^([^=]*[^=!<>\s])\s*=(?!=)(.*)$/s.exec(text) ?? [];
  if (column === undefined)
    throw new InvalidArgumentError('Expected COLUMN=VALUE[,VALUE], such as classification=2,9.');
  // The whole list counts too, as a value may have a comma in it.
  const values = [list, ...list.split(',')].map((value) => value.trim());
  return [...earlier, { column: column.trim(), values }];
}
