import { extname } from 'node:path';
import type { Crs } from '../../io/crs/index.js';
import { type Console, UsageError } from '../console.js';
import { type Flags, OUTPUT_FORMATS, type OutputFormat } from '../flags.js';
import { type Columns, type Encoder, Pending, type Result } from './encoder.js';
import { withSink } from './sink.js';

export interface ResultWriter {
  /** Says whether enough has gathered that the caller should `flush`. */
  add(result: Result): boolean;
  flush(): Promise<void>;
}

const FLUSH_BYTES = 2 ** 20;
const EXTENSIONS = new Map<string, OutputFormat>([
  ['', 'csv'],
  ['.csv', 'csv'],
  ['.tsv', 'tsv'],
  ['.txt', 'table'],
  ['.ndjson', 'ndjson'],
  ['.jsonl', 'ndjson'],
  ['.geojson', 'geojson'],
  ['.json', 'geojson'],
]);

export function outputFormat(
  { format, output = '-' }: Flags,
  console: Console,
  others: string[] = [],
): OutputFormat {
  if (format) return format;
  if (output === '-') return console.streams.stdout.isTTY ? 'table' : 'csv';
  const implied = EXTENSIONS.get(extname(output).toLowerCase());
  if (implied) return implied;
  const besides = others.length > 0 ? `, or name a file ${others.join(', ')}` : '';
  throw new UsageError(
    `${extname(output)} is not a format that can be written; choose ${OUTPUT_FORMATS.join(', ')} with --format${besides}`,
  );
}

/** What GeoJSON is to call the system of the data, unless that is longitude and latitude. */
function systemOf(frame: Crs | undefined): string | undefined {
  if (!frame || frame.name === 'EPSG:4326') return undefined;
  if (/^EPSG:\d+$/.test(frame.name)) return `urn:ogc:def:crs:EPSG::${frame.name.slice(5)}`;
  return frame.wkt ?? frame.definition ?? frame.name;
}

async function encoderMaker(
  format: OutputFormat,
  out: Pending,
  frame: Crs | undefined,
  raw: boolean,
): Promise<(columns: Columns) => Encoder> {
  if (format === 'table') {
    const { TableEncoder } = await import('./table.js');
    return (columns) => new TableEncoder(columns, out);
  }
  if (format === 'csv' || format === 'tsv') {
    const { CsvEncoder } = await import('./csv.js');
    return (columns) => new CsvEncoder(columns, out, format === 'csv' ? ',' : '\t', raw);
  }
  const { GeoJsonEncoder, NdjsonEncoder } = await import('./json.js');
  if (format === 'ndjson') return (columns) => new NdjsonEncoder(columns, out);
  const system = systemOf(frame);
  return (columns) => new GeoJsonEncoder(columns, out, system);
}

/** Writes what `produce` adds, in the format and to the place that the flags ask for. */
export async function withResults(
  columns: Columns,
  frame: Crs | undefined,
  flags: Flags,
  console: Console,
  produce: (writer: ResultWriter) => Promise<void>,
): Promise<void> {
  const format = outputFormat(flags, console);
  const out = new Pending();
  const makeEncoder = await encoderMaker(format, out, frame, flags.raw ?? false);
  // GeoJSON queries reveal their columns as they come, so a header waits for the first result.
  let encoder: Encoder | undefined;
  let headed = columns.queries;
  const begin = (): Encoder => {
    if (!format.endsWith('json')) headed = columns.queries?.slice();
    return (encoder = makeEncoder({ ...columns, queries: headed }));
  };
  await withSink(flags.output, console, async (write) => {
    const flush = async (): Promise<void> => {
      encoder?.flush?.();
      if (out.length > 0) await write(out.take());
    };
    await produce({
      add(result) {
        (encoder ?? begin()).add(result);
        return out.length >= FLUSH_BYTES;
      },
      flush,
    });
    (encoder ?? begin()).end?.();
    await flush();
  });
  const late = columns.queries?.slice(headed?.length) ?? [];
  if (late.length > 0)
    console.note(
      `${late.length} properties of the queries, such as "${late[0]}", first came after the header was written and are left out; --format ndjson keeps them`,
    );
}
