// Rows of delimited text. They stay as they were written, and a cell is looked for only when it is asked for.
import { batchSize } from '../../../core/backend/batch-size.js';
import { bytesColumn, type BytesColumn, type ColumnSource } from '../../../table/index.js';
import { utf8Text } from '../../../table/values.js';
import { NO_BYTES, type Source } from '../../bytes/source.js';
import { MAX_COLUMNS, MAX_QUOTED_ROW_BYTES } from '../../limits.js';
import { allRows } from '../../packed-rows.js';
import { ESCAPED } from '../../text/kernel.js';
import { textKernel } from '../../text/scanning.js';

/** Rows that are not blank. It survives `postMessage`. */
export interface TextRows {
  text: Uint8Array;
  delimiter: number;
  starts: Uint32Array;
  flags: Uint8Array;
  /** From 1. */
  lines: Float64Array;
}

const ROWS_AT_ONCE = 2 ** 16;
const QUOTE = 0x22;
const NO_WIDTHS = new Uint32Array(0);

/** A spreadsheet's `#N/A` or `#REF!`, a `#12` and a lone `#` are cells. */
export const startsComment = (cell: string): boolean =>
  /^(\/\/|#(?!N\/A|[A-Z/0]+[!?]|\d|#*$))/.test(cell);

export class RowFinder {
  private unfinished = NO_BYTES;
  /** An offset in the text, and its line. */
  private readonly cursor = Float64Array.of(0, 1);
  private readonly starts = new Uint32Array(batchSize(ROWS_AT_ONCE));
  private readonly lines = new Float64Array(this.starts.length);
  private readonly flags = new Uint8Array(this.starts.length);

  /** A space for `delimiter` means any run of blanks. */
  constructor(
    private readonly source: Source,
    private readonly delimiter: string,
  ) {}

  /** The rows that end in this chunk of whole lines. Nothing here refers to the chunk afterwards. */
  rowsIn(chunk: Buffer): TextRows[] {
    const { cursor, starts, lines, flags } = this;
    const text = this.unfinished.length > 0 ? Buffer.concat([this.unfinished, chunk]) : chunk;
    const delimiter = this.delimiter.charCodeAt(0);
    const found: TextRows[] = [];
    cursor[0] = 0;
    for (let count = starts.length, begin = 0; count === starts.length; begin = cursor[0]) {
      count = textKernel().findRows(text, delimiter, cursor, starts, lines, flags);
      const own = starts.slice(0, count);
      if (count > 0)
        found.push({
          text: text.subarray(begin, cursor[0]),
          delimiter,
          starts: begin > 0 ? own.map((start) => start - begin) : own,
          flags: flags.slice(0, count),
          lines: lines.slice(0, count),
        });
    }
    this.unfinished = Buffer.from(text.subarray(cursor[0]));
    if (this.unfinished.length > MAX_QUOTED_ROW_BYTES) this.finish();
    return found;
  }

  finish(): void {
    if (this.unfinished.length > 0)
      throw this.source.error(`line ${this.cursor[1]}: a quote is opened and not closed`);
  }
}

export function takeRows(rows: TextRows, kept: Uint32Array): TextRows {
  const { length } = kept;
  const [starts, flags, lines] = [
    new Uint32Array(length),
    new Uint8Array(length),
    new Float64Array(length),
  ];
  for (let at = 0; at < length; at++) {
    starts[at] = rows.starts[kept[at]];
    flags[at] = rows.flags[kept[at]];
    lines[at] = rows.lines[kept[at]];
  }
  return { ...rows, starts, flags, lines };
}

/** A copy of a column in which each doubled quote is single. */
function unescaped({ type, bytes: text, starts, ends, length }: BytesColumn): BytesColumn {
  const size = ends.reduce((sum, end, row) => sum + end - (starts[row] % ESCAPED), 0);
  const bytes = new Uint8Array(size);
  const offsets = new Uint32Array(length + 1);
  for (let row = 0, to = 0; row < length; offsets[++row] = to) {
    const escaped = starts[row] >= ESCAPED;
    for (let at = starts[row] % ESCAPED; at < ends[row]; at++)
      if ((bytes[to++] = text[at]) === QUOTE && escaped) at++;
  }
  return bytesColumn(type, bytes, offsets.subarray(0, -1), offsets.subarray(1));
}

/** Some cells of every row, trimmed. `widths` is as the kernel's. */
export function cellColumns(rows: TextRows, cells: number[], widths = NO_WIDTHS): BytesColumn[] {
  const { text, delimiter, flags } = rows;
  const { length } = flags;
  const places = Uint32Array.from(new Set(cells)).sort();
  const [starts, ends] = [0, 1].map(() => new Uint32Array(length * places.length));
  const escapes = textKernel().findCells(
    text,
    delimiter,
    rows.starts,
    flags,
    places,
    starts,
    ends,
    widths,
  );
  const order = new Map(Array.from(places, (place, at) => [place, at * length]));
  return cells.map((cell) => {
    const [begin, end] = [order.get(cell)!, order.get(cell)! + length];
    const column = bytesColumn(
      { name: 'text' },
      text,
      starts.subarray(begin, end),
      ends.subarray(begin, end),
    );
    return escapes > 0 && column.starts.some((start) => start >= ESCAPED)
      ? unescaped(column)
      : column;
  });
}

export const textAt = ({ bytes, starts, ends }: BytesColumn, row: number): string =>
  utf8Text(bytes, starts[row], ends[row]);

export function checkWidth(width: number, line: number, source: Source): void {
  if (width > MAX_COLUMNS)
    throw source.error(`line ${line} has more than the limit of ${MAX_COLUMNS} cells`);
}

/** The cells of each row. Rows of one width are cut together. */
export function allCells(rows: TextRows, source: Source): string[][] {
  const { lines } = rows;
  const widths = new Uint32Array(2 * lines.length);
  cellColumns(rows, [], widths);
  lines.forEach((line, row) => checkWidth(widths[2 * row], line, source));
  const cells = new Array<string[]>(lines.length);
  for (const width of new Set(widths.filter((_, at) => at % 2 === 0))) {
    const alike = allRows(lines.length).filter((row) => widths[2 * row] === width);
    const columns = cellColumns(takeRows(rows, alike), [...allRows(width)]);
    alike.forEach((row, at) => (cells[row] = columns.map((column) => textAt(column, at))));
  }
  return cells;
}

/** `cells` has the place in a row of each column of the schema. */
export function textColumns(rows: TextRows, cells: number[]): ColumnSource {
  return {
    decode: (places, kept) =>
      cellColumns(
        kept ? takeRows(rows, kept) : rows,
        places.map((place) => cells[place]),
      ),
  };
}
