// Where results go and in what form, settled before any file is read.
import { realpath, stat } from 'node:fs/promises';
import { basename, extname, parse, resolve, sep } from 'node:path';
import { type Crs, resolveCrs } from '../../io/crs/index.js';
import type { Format, Layer } from '../../io/format.js';
import { FORMATS, formatNamed, formatOfPath } from '../../io/registry.js';
import type { Side } from '../../pipeline/job.js';
import { UsageError } from '../../pipeline/usage-error.js';
import type { Console } from '../console.js';
import { option } from '../flags/common.js';
import { parseNames } from '../flags/values.js';

export interface OutputFlags {
  output?: string;
  format?: string;
  raw?: boolean;
  typed?: boolean;
  select?: string[];
  shape?: Side | 'none';
  outputCrs?: string;
}

export interface Destination {
  /** Absent for standard output. */
  path?: string;
  format: Format;
  gzip: boolean;
  /** Present if the format is one of clouds. */
  cloud?: Format['cloudWriter'];
  /** Whether every row has a geometry, unless `shape` is `none`. */
  isSpatial: boolean;
  select?: string[];
  shape?: Side | 'none';
  crs?: Crs;
  layer: Pick<Layer, 'name' | 'raw' | 'typed'>;
}

/** What a command can write, and what it must not write over. */
interface Limits {
  shapes: Side[];
  inputs: string[];
  /** The input that text of its own format may replace. Default: any, and a cloud may too. */
  replaceable?: string;
}

export const TERMINAL_TABLE: Format = {
  name: 'table',
  title: 'table',
  extensions: ['.txt'],
  holds: 'table',
  writer: async () => (await import('./table.js')).table,
};

const WRITTEN = [
  TERMINAL_TABLE,
  ...FORMATS.filter(({ writer, cloudWriter }) => writer ?? cloudWriter),
];
/** Names for `--format` that are a format's usual extension. */
const ALIASES = WRITTEN.flatMap(({ name, binary, extensions }) =>
  binary && extensions[0] !== `.${name}` ? extensions[0].slice(1) : [],
);
const SIDECARS = ['.dbf', '.shx', '.prj', '.cpg'];

export const OUTPUT = [
  option(
    '--format <format>',
    'default: by the extension of -o, else table on a terminal and csv in a pipe',
  ).choices([...WRITTEN.map(({ name }) => name), ...ALIASES]),
  option('--select <a,b>', 'write only these columns, in this order').argParser(parseNames),
  option('--shape <whose>', 'whose geometry to write; in CSV, as WKT').choices([
    'data',
    'query',
    'snapped',
    'none',
  ]),
  option('--output-crs <system>', 'the coordinate system of that geometry'),
  option('--typed', 'in JSON, give the numbers of a text file as numbers'),
  option('--raw', 'leave CSV cells that a spreadsheet would run as formulas as they are'),
];

function formatOf({ format, output = '-' }: OutputFlags, console: Console): Format {
  if (format)
    return (
      WRITTEN.find(({ name }) => name === format) ?? formatOfPath(`output.${format}`, WRITTEN)!
    );
  if (output === '-') return console.streams.stdout.isTTY ? TERMINAL_TABLE : formatNamed('csv');
  const extension = extname(output.replace(/\.gz$/i, '')).toLowerCase();
  if (extension === '.laz')
    throw new UsageError(
      'LAZ cannot be written; write .las, and compress that with laszip or PDAL',
    );
  const implied =
    extension === ''
      ? formatNamed('csv')
      : formatOfPath(extension === '.json' ? 'a.geojson' : output, WRITTEN);
  if (implied) return implied;
  throw new UsageError(
    `${extension} is not a format that can be written; choose one of ${WRITTEN.map(({ name }) => name).join(', ')} with --format`,
  );
}

/** Through any links. `-` is whatever standard input is. */
export async function isSameFile(...paths: [string, string]): Promise<boolean> {
  const [a, b] = await Promise.all(
    paths.map((path) =>
      stat(path === '-' ? '/dev/stdin' : path, { bigint: true }).catch(() => undefined),
    ),
  );
  return a !== undefined && a.ino === b?.ino && a.dev === b.dev && (a.isFile() || a.isDirectory());
}

async function isPartOf(output: string, input: string): Promise<boolean> {
  if (await isSameFile(output, input)) return true;
  const [file, source] = await Promise.all(
    [output, input].map((path) => realpath(path).catch(() => undefined)),
  );
  if (file === undefined || source === undefined) return false;
  const [own, main] = [parse(file), parse(source)];
  const isSidecar =
    own.dir === main.dir && own.name === main.name && SIDECARS.includes(own.ext.toLowerCase());
  return isSidecar || file.startsWith(source + sep);
}

export async function checkNotAnInput(
  output: string | undefined,
  flag: string,
  inputs: string[],
): Promise<void> {
  if (output === undefined || output === '-') return;
  for (const input of inputs)
    if (await isPartOf(output, input))
      throw new UsageError(
        `${flag} would replace ${output}, which is being read; name another file`,
      );
}

function checkShape(
  { shape, outputCrs, select }: OutputFlags,
  { cloud, isSpatial }: Destination,
  shapes: Side[],
): void {
  if (shape && shape !== 'none' && !shapes.includes(shape))
    throw new UsageError(
      `this command has no ${shape} geometry for --shape; it has ${[...shapes, 'none'].join(', ')}`,
    );
  const unfit = select
    ? '--select'
    : outputCrs
      ? '--output-crs'
      : (shape === 'none' || shape === 'snapped') && `--shape ${shape}`;
  if (cloud && unfit)
    throw new UsageError(
      `a cloud keeps its points as they are, so it cannot be written with ${unfit}`,
    );
  if (outputCrs && (shape === 'none' || (!shape && !isSpatial)))
    throw new UsageError(
      '--output-crs applies to a geometry, and this output has none; choose one with --shape',
    );
}

export async function destinationOf(
  flags: OutputFlags,
  limits: Limits,
  console: Console,
): Promise<Destination> {
  const { output, select, shape, outputCrs, raw, typed } = flags;
  const path = output === '-' ? undefined : output;
  const format = formatOf(flags, console);
  const gzip = /\.gz$/i.test(path ?? '');
  if (gzip && format.binary)
    throw new UsageError(`only text can be written as .gz, and ${format.title} is binary`);
  if (path === undefined && format.binary && console.streams.stdout.isTTY)
    throw new UsageError(`${format.title} is binary, so name a file with -o, or write to a pipe`);
  const cloud = format.cloudWriter;
  const isSpatial =
    format.holds === 'features' || format.name === 'geojson' || format.binary === true;
  const name = path === undefined ? 'results' : parse(basename(path).replace(/\.gz$/i, '')).name;
  const destination: Destination = {
    path,
    format,
    gzip,
    cloud,
    isSpatial,
    select,
    shape,
    layer: { name, raw, typed },
  };
  checkShape(flags, destination, limits.shapes);

  const { inputs, replaceable } = limits;
  const isOwnKind = !flags.format || format === formatOfPath(path ?? '', WRITTEN);
  const mayReplace = 'replaceable' in limits ? !format.binary : !format.binary || cloud;
  const isRewrite =
    isOwnKind &&
    mayReplace &&
    (!('replaceable' in limits) || (await isSameFile(path ?? '', replaceable ?? '')));
  if (!isRewrite) await checkNotAnInput(path, '-o', inputs);
  return outputCrs
    ? { ...destination, crs: await resolveCrs(outputCrs, '--output-crs') }
    : destination;
}

export async function checkImage(
  image: string | undefined,
  { path }: Destination,
  inputs: string[],
): Promise<void> {
  if (
    image !== undefined &&
    path !== undefined &&
    (resolve(image) === resolve(path) || (await isSameFile(image, path)))
  )
    throw new UsageError('--image and -o must name different files');
  await checkNotAnInput(image, '--image', inputs);
}

/** Who asks for a picture at a terminal does not want every row there too. */
export function wantsRows(
  image: string | undefined,
  { path }: Destination,
  console: Console,
): boolean {
  return (
    path !== undefined || image === undefined || (image !== '-' && !console.streams.stdout.isTTY)
  );
}
