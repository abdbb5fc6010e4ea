// The flags that say how to read a file.
import { Option } from 'commander';
import type { Box, PointOptions, Settings } from '../../io/options.js';
import { READ_FORMATS } from '../../io/registry.js';
import type { Condition } from '../../pipeline/filter.js';
import { UsageError } from '../../pipeline/usage-error.js';
import { parseBox, parseCondition } from './values.js';

/** Those that commands look at. The rest are known only through `READING_FLAGS`. */
export interface ReadingFlags {
  strict?: boolean;
  where?: Condition[];
  queryWhere?: Condition[];
  bbox?: Box;
  queryBbox?: Box;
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
    name: 'geometry-column',
    option: 'geometryColumn',
    takes: 'column',
    help: 'the column of geometries',
  },
  { name: 'layer', option: 'layer', takes: 'name', help: 'the layer or sheet, by name or number' },
  {
    name: 'crs',
    option: 'crs',
    takes: 'system',
    help: 'the coordinate system, such as EPSG:25831',
  },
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
    help: 'take the coordinates as they stand, as a plane',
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
    choices: READ_FORMATS.map(({ name }) => name),
  },
];
const NAMED_DELIMITERS = new Map([
  ['tab', '\t'],
  ['\\t', '\t'],
  ['space', ' '],
]);

export type Prefix = '' | 'query-';

function optionFor({ name, takes, help, choices }: ReadingFlag, prefix: Prefix): Option {
  const option = new Option(
    `--${prefix}${name}${typeof takes === 'string' ? ` <${takes}>` : ''}`,
    help,
  );
  return choices ? option.choices(choices) : option;
}

const filterOptions = (prefix: Prefix): Option[] => [
  new Option(
    `--${prefix}where <condition>`,
    "keep the rows that meet it, such as kind=a,b or 'beds>100'; may be repeated",
  ).argParser(parseCondition),
  new Option(`--${prefix}bbox <W,S,E,N>`, 'read only what meets this box').argParser(parseBox),
];

export function readingOptions(withQueries: boolean): Option[] {
  const heading = withQueries
    ? 'Reading the data (for the queries, --query-x and so on):'
    : 'Reading the data:';
  const forQueries = [
    ...READING_FLAGS.map((flag) => optionFor(flag, 'query-')),
    ...filterOptions('query-'),
  ];
  return [
    ...READING_FLAGS.map((flag) => optionFor(flag, '').helpGroup(heading)),
    ...filterOptions('').map((option) => option.helpGroup(heading)),
    ...(withQueries ? forQueries.map((option) => option.hideHelp()) : []),
    new Option('--strict', 'make a skipped row or a doubtful file an error'),
  ];
}

/** The reading flags with this prefix that were given, and what each sets its option to. */
export function givenReadingFlags(
  prefix: Prefix,
  flags: ReadingFlags,
): { flag: ReadingFlag; value: unknown }[] {
  const given = new Map<string, unknown>(Object.entries(flags));
  return READING_FLAGS.flatMap((flag) => {
    const value = given.get(optionFor(flag, prefix).attributeName());
    if (value === undefined) return [];
    return { flag, value: typeof flag.takes === 'string' ? value : flag.takes };
  });
}

/** The readers' options that the flags with this prefix set. */
export function settingsOf(prefix: Prefix, flags: ReadingFlags): Settings {
  const chosen = new Map<string, unknown>();
  const optionName: Settings['optionName'] = (option, value) => {
    const flag = READING_FLAGS.find(
      (each) => each.option === option && (typeof value !== 'boolean' || each.takes === value),
    );
    return `--${prefix}${flag?.name}${typeof value === 'string' ? ` ${value}` : ''}`;
  };
  for (const { flag, value } of givenReadingFlags(prefix, flags)) {
    if (chosen.has(flag.option))
      throw new UsageError(
        `${optionName(flag.option, true)} and ${optionName(flag.option, false)} contradict each other`,
      );
    chosen.set(flag.option, value);
  }
  const options = Object.fromEntries(chosen) as PointOptions;
  const delimiter = NAMED_DELIMITERS.get(options.delimiter ?? '') ?? options.delimiter;
  return { ...options, delimiter, strict: flags.strict, optionName };
}
