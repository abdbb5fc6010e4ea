import { MAX_COLUMNS, MAX_QUOTED_ROW_BYTES } from '../../limits.js';
import { CELL_END, type RowPage } from '../../rows.js';
import { NO_BYTES, type Source } from '../../bytes/source.js';
import { LF, SPACE, TAB } from '../../text/lines.js';

const [QUOTE, HASH, SLASH] = [0x22, 0x23, 0x2f];

/**
 * How a row uses quotes. It is `plain` if they are mere characters, as in `40°26'46"`, and `open`
 * if the text ends inside them.
 */
type Quoting = 'plain' | 'quoted' | 'open';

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

/** The start of the first line from `from` that has a quote, or -1. */
function lineWithQuote(text: Buffer, from: number): number {
  let at = text[from] === QUOTE ? from : text.indexOf(QUOTE, from);
  while (at > from && text[at - 1] !== LF) at--;
  return at;
}

/** Cuts delimited text into numbered rows of trimmed cells, which never become strings. */
export class RowSplitter {
  private unfinished = NO_BYTES;
  private readonly starts = new Uint32Array(MAX_COLUMNS + 1);
  private readonly delimiter: number;
  /** The next line, from 1. */
  private line = 1;
  /** How many cells the last row had. */
  private cells = 0;

  /** A space for `delimiter` means any run of blanks. */
  constructor(
    private readonly source: Source,
    delimiter: string,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  /** The rows that end in this chunk of whole lines. */
  split(chunk: Buffer, visit: RowVisitor): RowPage {
    const { starts } = this;
    const text = this.unfinished.length > 0 ? Buffer.concat([this.unfinished, chunk]) : chunk;
    // A cell's end marker takes the place of its delimiter, so the rows are no longer than the text.
    const bytes = Buffer.allocUnsafe(text.length);
    const offsets = [0];
    starts[0] = 0;
    let at = 0;
    for (let withQuote = lineWithQuote(text, 0); at < text.length; this.line++) {
      const { line } = this;
      const quoting = at === withQuote ? this.quotingOf(text, at) : 'plain';
      if (quoting === 'open') break;
      at = this.copyRow(text, at, bytes, quoting === 'quoted');
      if (withQuote >= 0 && withQuote < at) withQuote = lineWithQuote(text, at);
      const { cells } = this;
      const blank = starts[cells] - starts[0] === cells;
      if (!blank && visit(bytes, starts, cells, line)) offsets.push((starts[0] = starts[cells]));
    }
    this.unfinished = text.subarray(at);
    if (this.unfinished.length > MAX_QUOTED_ROW_BYTES) this.finish();
    return {
      bytes: bytes.subarray(0, starts[0]),
      count: offsets.length - 1,
      offsets: new Uint32Array(offsets),
    };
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

  private quotingOf(text: Buffer, start: number): Quoting {
    let quoted = false;
    for (let at = start; ; at++) {
      while (this.isPadding(text[at])) at++;
      if (text[at] === QUOTE) {
        quoted = true;
        for (at++; text[at] !== QUOTE || text[at + 1] === QUOTE; at++) {
          if (at >= text.length) return 'open';
          if (text[at] === QUOTE) at++;
          // A stray quote in a comment must not take in the lines below it.
          else if (text[at] === LF && startsComment(text, start)) return 'plain';
        }
        at++;
        while (!this.endsCell(text[at])) if (!this.isPadding(text[at++])) return 'plain';
      }
      while (!this.endsCell(text[at])) at++;
      if (text[at] === LF) return quoted ? 'quoted' : 'plain';
    }
  }

  /** Appends the cells of the row at `from` to `bytes`, and returns where the next row starts. */
  private copyRow(text: Buffer, from: number, bytes: Buffer, quoted: boolean): number {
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
      if (quoted && text[at] === QUOTE) {
        for (at++; (byte = text[at++]) !== QUOTE || text[at] === QUOTE; bytes[to++] = byte) {
          if (byte === QUOTE) at++;
          else if (byte === lineFeed) this.line++;
        }
        while (!this.endsCell(text[at])) at++;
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

  private tooWide(): Error {
    return this.source.error(`line ${this.line} has more than the limit of ${MAX_COLUMNS} cells`);
  }
}
