// The scanning and formatting of text. What is scanned is whole lines, each with a line feed.

/** Flags of a row. Its quotes enclose cells, and are not mere characters as in `40°26'46"`. */
export const QUOTED = 1;
/** Its first cell starts with `#` or `/`. */
export const MAYBE_COMMENT = 2;

/** In the start of a cell: its quotes are doubled. */
export const ESCAPED = 0x80000000;

/** The room that a kernel needs for each number that it formats. */
export const NUMBER_BYTES = 32;

/** A space for `delimiter` means any run of blanks. */
export interface TextKernel {
  /**
   * Finds the rows that are not blank, as many as `starts` holds, and returns their count. `cursor` is
   * an offset and its line, which both move on. They stop at a row whose quote is not closed.
   */
  findRows(
    text: Uint8Array,
    delimiter: number,
    cursor: Float64Array,
    starts: Uint32Array,
    lines: Float64Array,
    flags: Uint8Array,
  ): number;

  /**
   * Finds the cells at some ascending `places` of each row, without padding or enclosing quotes, column
   * after column. One that a row lacks is left as it is. Unless `widths` is empty it gets two counts for each row:
   * of its cells, and of those up to the last that is not empty, if that follows the places. Returns how many cells are `ESCAPED`.
   */
  findCells(
    text: Uint8Array,
    delimiter: number,
    rows: Uint32Array,
    flags: Uint8Array,
    places: Uint32Array,
    starts: Uint32Array,
    ends: Uint32Array,
    widths: Uint32Array,
  ): number;

  /** Writes the number in each cell to every `stride`th value. Anything but a plain decimal may give NaN. */
  parseNumbers(
    text: Uint8Array,
    starts: Uint32Array,
    ends: Uint32Array,
    mark: number,
    values: Float64Array,
    stride: number,
  ): void;

  /** Reads cells such as `POINT (1 2)`. Anything but two plain decimals may give NaN for x. */
  parsePoints(text: Uint8Array, starts: Uint32Array, ends: Uint32Array, xy: Float64Array): void;

  /** Copies text with a line feed for each CR or CRLF, and returns the length of the copy. */
  unifyLineEnds(text: Uint8Array, afterReturn: boolean, copy: Uint8Array): number;

  /** Writes each as `String` does, end to end. Returns 0 if this build cannot. */
  formatNumbers(values: Float64Array, text: Uint8Array, offsets: Uint32Array): number;

  /** The same for integers of 64 bits over ten to the `scale`, which is at most 10. */
  formatLongs(halves: Int32Array, scale: number, text: Uint8Array, offsets: Uint32Array): number;

  /** Adds to `lengths` what each cell will take with its separator. Unless `quoted` is empty, it is told which cells need quotes. */
  measureCells(
    text: Uint8Array,
    starts: Uint32Array,
    ends: Uint32Array,
    delimiter: number,
    quoted: Uint8Array,
    lengths: Uint32Array,
  ): void;

  /** Writes each cell and the separator at its row's cursor, which moves on. */
  copyCells(
    text: Uint8Array,
    starts: Uint32Array,
    ends: Uint32Array,
    quoted: Uint8Array,
    separator: number,
    cursors: Uint32Array,
    rows: Uint8Array,
  ): void;
}
