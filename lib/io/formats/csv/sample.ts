// The first rows of delimited text, cut by each delimiter that it may have.
import { FormatError } from '../../../core/base/errors.js';
import type { Settings } from '../../options.js';
import type { Source } from '../../bytes/source.js';
import { isCoordinate } from '../../text/coordinates.js';
import { LF } from '../../text/lines.js';
import { allCells, RowFinder } from './rows.js';

export class SampleRow {
  private numbers?: boolean[];

  constructor(
    readonly cells: string[],
    readonly line: number,
  ) {}

  /** Which cells could be coordinates. It is costly, and a search for geometries never asks. */
  get numeric(): boolean[] {
    return (this.numbers ??= this.cells.map((cell) => cell.length < 200 && isCoordinate(cell)));
  }
}

export interface Sample {
  delimiter: string;
  rows: SampleRow[];
  /** Lines above the rows: 1 if a `sep=` line names the delimiter. */
  after: number;
}

/** Enough to see past a long preamble, whatever the size of the chunks that a pipe delivers. */
export const SAMPLED_BYTES = 2 ** 18;
export const COMMENT = /^(#+|\/\/+|%+) */;
/** On a tie the earlier one wins, so that `1,5;2,5` is two numbers. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const SAMPLED_LINES = 500;
const SEPARATOR_LINE = /^"?sep=([\t !#-~])/i;

export const isComment = ({ cells }: SampleRow): boolean => COMMENT.test(cells[0]);
export const numbersIn = ({ numeric }: SampleRow): number => numeric.filter(Boolean).length;

function sampleWith(delimiter: string, head: Buffer, source: Source, after: number): Sample {
  const rows: SampleRow[] = [];
  for (const found of new RowFinder(source, delimiter).rowsIn(head)) {
    allCells(found, source).forEach((cells, row) => {
      if (found.lines[row] > after) rows.push(new SampleRow(cells, found.lines[row]));
    });
  }
  return { delimiter, rows, after };
}

/** The first lines, with those that are blank or plainly comments not counted. */
function firstLines(text: Buffer): Buffer {
  let end = 0;
  for (let lines = 0; lines < SAMPLED_LINES && end < text.length; end = text.indexOf(LF, end) + 1)
    if (text[end] !== LF && text[end] !== 0x23) lines++;
  return text.subarray(0, end);
}

/** Takes whole lines. `always` names the delimiters to try even if the text has none of them. */
export function samplesOf(
  text: Buffer,
  source: Source,
  settings: Settings,
  always = ',',
): Sample[] {
  const head = firstLines(text);
  const declared = SEPARATOR_LINE.exec(head.toString('latin1', 0, 8))?.[1];
  const known = settings.delimiter ?? declared;
  const samples: Sample[] = [];
  let failure: Error | undefined;
  for (const delimiter of known ? [known] : DELIMITERS) {
    if (!known && !always.includes(delimiter) && !head.includes(delimiter)) continue;
    try {
      samples.push(sampleWith(delimiter, head, source, declared ? 1 : 0));
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      failure = error;
    }
  }
  if (failure && samples.length === 0) throw failure;
  return samples;
}

/** The number of cells that most of the rows have; of equals, the last to come. */
export function commonWidth(rows: SampleRow[]): number {
  const counts = new Map([[0, 0]]);
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] >= best[1] ? entry : best))[0];
}

/** A header and the rows below it, found by their shape alone. */
export interface Table {
  delimiter: string;
  header: SampleRow;
  rows: SampleRow[];
}

function tableIn({ delimiter, rows: all }: Sample): Table | undefined {
  const rows = all.filter((row) => !isComment(row));
  const width = commonWidth(rows);
  const regular = rows.filter(({ cells }) => cells.length === width);
  // A spreadsheet pads its title to the full width.
  const first = regular.findIndex(({ cells }) => 2 * cells.filter(Boolean).length > width);
  if (first < 0 || 2 * numbersIn(regular[first]) >= width) return undefined;
  return { delimiter, header: regular[first], rows: regular.slice(first + 1) };
}

/** For text that has no columns of coordinates to tell its delimiter and its header by. */
export function plainTable(samples: Sample[]): Table | undefined {
  const score = ({ delimiter, header, rows }: Table): number =>
    (1 + rows.length) * (header.cells.length === 1 ? 1 : delimiter === ' ' ? 2 : 3);
  return samples
    .flatMap((sample) => tableIn(sample) ?? [])
    .sort((a, b) => score(b) - score(a))
    .at(0);
}

/** At least `length` bytes from the start of some chunks, and all the chunks again. */
export async function sampledChunks(
  chunks: AsyncGenerator<Buffer, void>,
  length: number,
): Promise<[Buffer, AsyncIterable<Buffer>]> {
  const sampled: Buffer[] = [];
  for (let held = 0; held < length;) {
    const { done, value } = await chunks.next();
    if (done) break;
    sampled.push(value);
    held += value.length;
  }
  async function* all(): AsyncGenerator<Buffer, void> {
    yield* sampled.splice(0);
    yield* chunks;
  }
  return [Buffer.concat(sampled), all()];
}
