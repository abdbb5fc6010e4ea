// Cuts delimited text into rows and cells.
import { ESCAPED, MAYBE_COMMENT, QUOTED } from '../kernel.js';

const [TAB, LF, SPACE, QUOTE, HASH, SLASH] = [0x09, 0x0a, 0x20, 0x22, 0x23, 0x2f];

/** A spreadsheet's `#N/A` or `#REF!`, and a `#12`, are cells. */
function startsComment(text: Uint8Array, at: number): boolean {
  return /^(\/\/|#(?!N\/A|[A-Z/0]+[!?]|\d))/.test(
    String.fromCharCode(...text.subarray(at, at + 16)),
  );
}

export class RowScanner {
  // The cell that was read last.
  private start = 0;
  private end = 0;
  private escaped = false;
  private at = 0;

  constructor(
    private readonly text: Uint8Array,
    private readonly delimiter: number,
  ) {}

  findRows(
    cursor: Float64Array,
    starts: Uint32Array,
    lines: Float64Array,
    flags: Uint8Array,
  ): number {
    const { text } = this;
    let [at, line] = cursor;
    let count = 0;
    for (let quote = -1; at < text.length && count < starts.length;) {
      if (quote < at) quote = text.indexOf(QUOTE, at) >>> 0;
      let end = text.indexOf(LF, at);
      const quotedEnd = quote < end ? this.endOfQuoted(at) : 0;
      if (quotedEnd < 0) break;
      const quoted = quotedEnd > 0;
      const first = this.firstByte(at, quoted);
      if (first !== undefined) {
        starts[count] = at;
        lines[count] = line;
        flags[count++] =
          (quoted ? QUOTED : 0) | (first === HASH || first === SLASH ? MAYBE_COMMENT : 0);
      }
      for (line++; end < quotedEnd; line++) end = text.indexOf(LF, end + 1);
      at = end + 1;
    }
    cursor.set([at, line]);
    return count;
  }

  findCells(
    rows: Uint32Array,
    flags: Uint8Array,
    places: Uint32Array,
    starts: Uint32Array,
    ends: Uint32Array,
    widths: Uint32Array,
  ): number {
    const measures = widths.length > 0;
    let escapes = 0;
    for (let row = 0; row < rows.length; row++) {
      const quoted = (flags[row] & QUOTED) !== 0;
      let [cells, used, next] = [0, 0, 0];
      for (
        this.at = rows[row];
        (measures || next < places.length) && this.nextCell(quoted);
        cells++
      ) {
        if (this.end > this.start) used = cells + 1;
        if (next === places.length || places[next] !== cells) continue;
        starts[next * rows.length + row] = this.escaped ? this.start + ESCAPED : this.start;
        ends[next++ * rows.length + row] = this.end;
        escapes += Number(this.escaped);
      }
      if (measures) [widths[2 * row], widths[2 * row + 1]] = [cells, used];
    }
    return escapes;
  }

  private isPadding(byte: number): boolean {
    return byte === SPACE || (byte === TAB && this.delimiter !== TAB);
  }

  private endsCell(byte: number): boolean {
    return byte === this.delimiter || byte === LF || (byte === TAB && this.delimiter === SPACE);
  }

  /** The line feed that ends a row of quoted cells; 0 if its quotes are mere characters; -1 if one is left open. */
  private endOfQuoted(start: number): number {
    const { text } = this;
    let quoted = false;
    for (let at = start; ; at++) {
      while (this.isPadding(text[at])) at++;
      if (text[at] === QUOTE) {
        quoted = true;
        for (at++; text[at] !== QUOTE || text[at + 1] === QUOTE; at++) {
          if (at >= text.length) return -1;
          if (text[at] === QUOTE) at++;
          // A stray quote in a comment must not take in the lines below it.
          else if (text[at] === LF && startsComment(text, start)) return 0;
        }
        at++;
        while (!this.endsCell(text[at])) if (!this.isPadding(text[at++])) return 0;
      }
      while (!this.endsCell(text[at])) at++;
      if (text[at] === LF) return quoted ? at : 0;
    }
  }

  /** The first byte of a row's first cell, 0 if that is empty, and nothing if all its cells are. */
  private firstByte(start: number, quoted: boolean): number | undefined {
    const byte = this.text[start];
    if (byte > QUOTE && byte !== this.delimiter) return byte;
    this.at = start;
    for (let cell = 0; this.nextCell(quoted); cell++)
      if (this.end > this.start) return cell === 0 ? this.text[this.start] : 0;
    return undefined;
  }

  /** Reads the cell at `at`, which is -1 when the row has ended. */
  private nextCell(quoted: boolean): boolean {
    const { text, delimiter } = this;
    // A local, because a module's constant is loaded again for every byte.
    const lineFeed = LF;
    let { at } = this;
    if (at < 0) return false;
    while (text[at] <= SPACE && this.isPadding(text[at])) at++;
    this.escaped = false;
    if (quoted && text[at] === QUOTE) {
      this.start = at + 1;
      for (
        at = text.indexOf(QUOTE, at + 1);
        text[at + 1] === QUOTE;
        at = text.indexOf(QUOTE, at + 2)
      )
        this.escaped = true;
      this.end = at;
      while (!this.endsCell(text[at])) at++;
    } else {
      const other = delimiter === SPACE ? TAB : delimiter;
      this.start = at;
      for (let byte; (byte = text[at]) !== delimiter && byte !== lineFeed && byte !== other;) at++;
      this.end = at;
      while (this.end > this.start && this.isPadding(text[this.end - 1])) this.end--;
      if (delimiter === SPACE && this.end === this.start) return false;
    }
    this.at = text[at] === lineFeed ? -1 : at + 1;
    return true;
  }
}
