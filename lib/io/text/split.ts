import { MAX_COLUMNS, MAX_QUOTED_ROW_BYTES } from '../limits.js';
import { CELL_END, type RowPage } from '../rows.js';
import { NO_BYTES, type Source } from '../source.js';
import { LF, SPACE, TAB } from './lines.js';

const [QUOTE, HASH, SLASH] = [0x22, 0x23, 0x2f];
/** What `quotedRowEnd` says of a line whose quotes are mere characters, as in `40°26'46"`. */
const PLAIN = -1;
/** What it says when the text ends inside quotes. */
const OPEN = -2;

/** Sees each row that is not blank, and says whether to keep it. Cell `i` starts at `starts[i]`. */
export type RowVisitor = (
  bytes: Buffer,
  starts: Uint32Array,
  cells: number,
  line: number,
) => boolean;

export function startsComment(bytes: Buffer, at: number): boolean {
  if (bytes[at] === SLASH) return bytes[at + 1] === SLASH;
  // A spreadsheet's `#N/A` or `#REF!`, a `#12` and a lone `#` are cells.
  return (
    bytes[at] === HASH &&
    !/^#(N\/A|[A-Z/0]+[!?]|\d|#*\xff)/.test(bytes.toString('latin1', at, at + 16))
  );
}

interface QuotedRow {
  start: number;
  /** The line feed that ends it. */
  end: number;
  /** Whether a cell has a doubled quote or a line break, so that its bytes are not its value. */
  escaped: boolean;
}

/**
 * Cuts delimited text into rows of trimmed cells, and numbers their lines. Rows with escapes go to
 * csv-parse. The cells of the others are copied as they stand, without becoming strings.
 */
export class RowSplitter {
  private unfinished = NO_BYTES;
  private readonly starts = new Uint32Array(MAX_COLUMNS + 1);
  private readonly delimiter: number;
  /** The next line, from 1. */
  private line = 1;
  /** How many cells the last row had. */
  private cells = 0;
  /** Whether `quotedRowEnd` met an escape in the last row. */
  private escaped = false;

  /** A space for `delimiter` means any run of blanks. */
  constructor(
    private readonly source: Source,
    delimiter: string,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  /** The rows that end in this chunk of whole lines. */
  async split(chunk: Buffer, visit: RowVisitor): Promise<RowPage> {
    const text = this.unfinished.length > 0 ? Buffer.concat([this.unfinished, chunk]) : chunk;
    const { quoted, end } = this.findQuotedRows(text);
    const escaped = quoted.filter((row) => row.escaped);
    const parsed = escaped.length > 0 ? await this.parseQuoted(text, escaped) : [];
    const page = this.copyRows(text.subarray(0, end), quoted, parsed, visit);
    this.unfinished = text.subarray(end);
    if (this.unfinished.length > MAX_QUOTED_ROW_BYTES) this.finish();
    return page;
  }

  finish(): void {
    if (this.unfinished.length > 0)
      throw this.source.error(`line ${this.line}: a quote is opened and not closed`);
  }

  private isPadding(byte: number): boolean {
    return (byte === SPACE || byte === TAB) && (byte !== this.delimiter || byte === SPACE);
  }

  private endsCell(byte: number): boolean {
    return byte === this.delimiter || byte === LF || (byte === TAB && this.delimiter === SPACE);
  }

  private findQuotedRows(text: Buffer): { quoted: QuotedRow[]; end: number } {
    const quoted = [];
    for (let quote = text.indexOf(QUOTE); quote >= 0;) {
      let start = quote;
      while (start > 0 && text[start - 1] !== LF) start--;
      let end = this.quotedRowEnd(text, start);
      // A stray quote in a comment must not take in the lines below it.
      if (startsComment(text, start) && end !== text.indexOf(LF, quote)) end = PLAIN;
      if (end === OPEN) return { quoted, end: start };
      if (end !== PLAIN) quoted.push({ start, end, escaped: this.escaped });
      quote = end === PLAIN ? text.indexOf(LF, quote) : end;
      if (text[++quote] !== QUOTE) quote = text.indexOf(QUOTE, quote);
    }
    return { quoted, end: text.length };
  }

  private quotedRowEnd(text: Buffer, start: number): number {
    let quoted = false;
    this.escaped = false;
    for (let at = start; ; at++) {
      while (this.isPadding(text[at])) at++;
      if (text[at] === QUOTE) {
        quoted = true;
        for (at++; text[at] !== QUOTE || text[at + 1] === QUOTE; at++) {
          if (at >= text.length) return OPEN;
          if (text[at] === LF || text[at] === QUOTE) this.escaped = true;
          if (text[at] === QUOTE) at++;
        }
        at++;
        while (!this.endsCell(text[at])) if (!this.isPadding(text[at++])) return PLAIN;
      }
      while (!this.endsCell(text[at])) at++;
      if (text[at] === LF) return quoted ? at : PLAIN;
    }
  }

  private async parseQuoted(text: Buffer, rows: QuotedRow[]): Promise<string[][]> {
    const { parse } = await import('csv-parse/sync');
    const joined = Buffer.allocUnsafe(text.length);
    let length = 0;
    for (const { start, end } of rows)
      for (let at = start; at <= end; at++) joined[length++] = text[at];
    const blanks = this.delimiter === SPACE;
    try {
      const parsed = parse(joined.subarray(0, length), {
        delimiter: blanks ? [' ', '\t'] : String.fromCharCode(this.delimiter),
        record_delimiter: '\n',
        relax_column_count: true,
        relax_quotes: true,
        trim: !blanks,
        cast: blanks && ((cell, { quoting }) => (cell === '' && !quoting ? undefined : cell)),
      });
      if (parsed.length === rows.length)
        return blanks ? parsed.map((cells) => cells.filter((cell) => cell !== undefined)) : parsed;
    } catch {
      // Its message counts lines among the quoted rows only, which would mislead.
    }
    throw this.source.error(`the quotes on or after line ${this.line} do not pair up`);
  }

  private copyRows(
    text: Buffer,
    quoted: QuotedRow[],
    parsed: string[][],
    visit: RowVisitor,
  ): RowPage {
    const { starts } = this;
    // A cell's end marker takes the place of its delimiter, so the rows are no longer than the text.
    const bytes = Buffer.allocUnsafe(text.length);
    const offsets = [0];
    starts[0] = 0;
    for (let at = 0, nextQuoted = 0, nextParsed = 0; at < text.length; this.line++) {
      const { line } = this;
      const row =
        nextQuoted < quoted.length && at === quoted[nextQuoted].start
          ? quoted[nextQuoted++]
          : undefined;
      if (row?.escaped) {
        this.writeCells(parsed[nextParsed++], bytes);
        for (; at < row.end; at++) if (text[at] === LF) this.line++;
        at++;
      } else {
        at = this.copyLine(text, at, bytes, row !== undefined);
      }
      const { cells } = this;
      const blank = starts[cells] - starts[0] === cells;
      if (!blank && visit(bytes, starts, cells, line)) offsets.push((starts[0] = starts[cells]));
    }
    return {
      bytes: bytes.subarray(0, starts[0]),
      count: offsets.length - 1,
      offsets: new Uint32Array(offsets),
    };
  }

  private copyLine(text: Buffer, from: number, bytes: Buffer, hasQuotes: boolean): number {
    const { starts, delimiter } = this;
    const other = delimiter === SPACE ? TAB : delimiter;
    // A local, because an import is loaded again for every byte.
    const lineFeed = LF;
    let at = from;
    let to = starts[0];
    let cells = 0;
    let byte: number;
    do {
      while (text[at] <= SPACE && this.isPadding(text[at])) at++;
      if (hasQuotes && text[at] === QUOTE) {
        for (at++; text[at] !== QUOTE; at++) bytes[to++] = text[at];
        for (at++; !this.endsCell(text[at]);) at++;
        byte = text[at++];
      } else {
        while ((byte = text[at++]) !== delimiter && byte !== lineFeed && byte !== other)
          bytes[to++] = byte;
        while (to > starts[cells] && bytes[to - 1] <= SPACE && this.isPadding(bytes[to - 1])) to--;
        if (delimiter === SPACE && to === starts[cells]) break;
      }
      if (cells === MAX_COLUMNS) throw this.tooWide();
      bytes[to++] = CELL_END;
      starts[++cells] = to;
    } while (byte !== LF);
    this.cells = cells;
    return at;
  }

  private writeCells(cells: string[], bytes: Buffer): void {
    if (cells.length > MAX_COLUMNS) throw this.tooWide();
    let to = this.starts[0];
    this.cells = 0;
    for (const cell of cells) {
      to = writeUtf8(cell, bytes, to);
      bytes[to++] = CELL_END;
      this.starts[++this.cells] = to;
    }
  }

  private tooWide(): Error {
    return this.source.error(`line ${this.line} has more than the limit of ${MAX_COLUMNS} cells`);
  }
}

/** `bytes.write`, without its fixed cost for short ASCII. Returns where the text ends. */
export function writeUtf8(text: string, bytes: Buffer, start: number): number {
  if (text.length > 64) return start + bytes.write(text, start);
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f) return start + bytes.write(text, start);
    bytes[start + at] = code;
  }
  return start + text.length;
}
