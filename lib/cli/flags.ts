import { InvalidArgumentError, Option } from 'commander';
import { MAX_COORDINATE } from '../core/base/limits.js';
import { checkAgreement, FILE_FORMATS, type PointOptions, type Settings } from '../io/options.js';
import { HEMISPHERES, parseDegrees } from '../io/text/coordinates.js';
import { parseDecimal } from '../io/text/decimal.js';
import { type Console, UsageError } from './console.js';

export const OUTPUT_FORMATS = ['table', 'csv', 'tsv', 'ndjson', 'geojson'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** A length as it was typed. One with a unit is in metres. */
export interface Distance {
  value: number;
  hasUnit: boolean;
}

/** The parsed options of any command, besides those of `READING_FLAGS`. */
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

interface ReadingFlag {
  name: string;
  option: keyof PointOptions;
  help: string;
  /** The name of its argument, or else the value that it sets. */
  takes: string | boolean;
  choices?: readonly string[];
}

/** Each applies to the data as it stands, and to the queries after `query-`. */
const READING_FLAGS: ReadingFlag[] = [
  { name: 'x', option: 'x', takes: 'column', help: 'the column of x, by name or by number from 1' },
  { name: 'y', option: 'y', takes: 'column', help: 'the column of y' },
  { name: 'z', option: 'z', takes: 'column', help: 'the column of z' },
  { name: 'lon-column', option: 'lonColumn', takes: 'column', help: 'the column of longitude' },
  { name: 'lat-column', option: 'latColumn', takes: 'column', help: 'the column of latitude' },
  {
    name: 'geographic',
    option: 'geographic',
    takes: true,
    help: 'take x and y as longitude and latitude',
  },
  {
    name: 'cartesian',
    option: 'geographic',
    takes: false,
    help: 'take the coordinates as Cartesian, not degrees',
  },
  {
    name: 'skip-out-of-range',
    option: 'skipOutOfRange',
    takes: true,
    help: 'skip rows that are off the globe',
  },
  { name: 'header', option: 'header', takes: true, help: 'the text has a header' },
  { name: 'headerless', option: 'header', takes: false, help: 'the text has no header' },
  {
    name: 'delimiter',
    option: 'delimiter',
    takes: 'character',
    help: 'what separates cells; also tab or space',
  },
  {
    name: 'decimal',
    option: 'decimal',
    takes: 'mark',
    help: 'the decimal mark',
    choices: ['.', ','],
  },
  {
    name: 'encoding',
    option: 'encoding',
    takes: 'name',
    help: 'the encoding of text, such as windows-1250',
  },
  {
    name: 'input-format',
    option: 'format',
    takes: 'format',
    help: 'the format, if it is not detected',
    choices: FILE_FORMATS,
  },
];
const NAMED_DELIMITERS = new Map([
  ['tab', '\t'],
  ['\\t', '\t'],
  ['space', ' '],
]);

type Prefix = '' | 'query-';

function optionFor({ name, takes, help, choices }: ReadingFlag, prefix: Prefix): Option {
  const option = new Option(
    `--${prefix}${name}${typeof takes === 'string' ? ` <${takes}>` : ''}`,
    help,
  );
  return choices ? option.choices(choices) : option;
}

export function readingOptions(withQueries: boolean): Option[] {
  const heading = withQueries
    ? 'Reading the data (for the queries, --query-x and so on):'
    : 'Reading the data:';
  return [
    ...READING_FLAGS.map((flag) => optionFor(flag, '').helpGroup(heading)),
    ...(withQueries ? READING_FLAGS.map((flag) => optionFor(flag, 'query-').hideHelp()) : []),
    new Option('--strict', 'make a row without usable coordinates an error'),
  ];
}

/** The reading flags with this prefix that were given, and what each sets its option to. */
export function givenReadingFlags(
  prefix: Prefix,
  flags: Flags,
): { flag: ReadingFlag; value: unknown }[] {
  const given = new Map<string, unknown>(Object.entries(flags));
  return READING_FLAGS.flatMap((flag) => {
    const value = given.get(optionFor(flag, prefix).attributeName());
    if (value === undefined) return [];
    return { flag, value: typeof flag.takes === 'string' ? value : flag.takes };
  });
}

/** What the flags with this prefix say about reading `path`. */
export function settingsFor(
  path: string,
  prefix: Prefix,
  flags: Flags,
  console: Console,
): Settings {
  const chosen = new Map<string, unknown>();
  const spell: Settings['spell'] = (option, value) => {
    const flag = READING_FLAGS.find(
      (each) => each.option === option && (typeof value !== 'boolean' || each.takes === value),
    );
    return `--${prefix}${flag?.name}`;
  };
  for (const { flag, value } of givenReadingFlags(prefix, flags)) {
    if (chosen.has(flag.option))
      throw new UsageError(
        `${spell(flag.option, true)} and ${spell(flag.option, false)} contradict each other`,
      );
    chosen.set(flag.option, value);
  }
  const options = Object.fromEntries(chosen) as PointOptions;
  const name = path === '-' ? 'standard input' : path;
  const settings: Settings = {
    ...options,
    delimiter: NAMED_DELIMITERS.get(options.delimiter ?? '') ?? options.delimiter,
    strict: flags.strict,
    name,
    spell,
    onWarning: (message) => console.note(message),
    onProgress: (done, total) => console.progress(name, done, total),
  };
  checkAgreement(settings);
  return settings;
}
