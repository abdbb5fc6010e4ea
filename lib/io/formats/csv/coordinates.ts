// The coordinates in the cells of delimited text.
import type { BytesColumn } from '../../../table/index.js';
import type { Source } from '../../bytes/source.js';
import { optionName, type Settings } from '../../options.js';
import { HEMISPHERES, parseDegrees, parseLength, readsEitherWay } from '../../text/coordinates.js';
import { decimalAt, POINT } from '../../text/decimal.js';
import { textKernel } from '../../text/scanning.js';
import type { Dialect } from './dialect.js';
import { splitPair } from './pairs.js';
import { allCells, cellColumns, takeRows, checkWidth, textAt, type TextRows } from './rows.js';

const QUOTE = 0x22;

export const TOTAL_LABEL = String.raw`(grand )?(totals?|totale|sum|summe|somme|gesamt)\b`;
const TOTAL_CELL = new RegExp(`^${TOTAL_LABEL}`, 'i');

/** Spots a spreadsheet's row of totals. The label alone is no proof: it may be a place's name. */
export class Totals {
  private readonly sums: Float64Array;
  private rows = 0;

  constructor(
    width: number,
    private readonly source: Source,
  ) {
    this.sums = new Float64Array(width);
  }

  /** Takes the coordinates from each row of totals. It must see all the rows of the file, in order. */
  blank(values: Float64Array, rows: TextRows): void {
    const { sums, source } = this;
    for (let row = 0, at = 0; at < values.length; row++, at += sums.length) {
      if (
        this.match(values, at) &&
        allCells(takeRows(rows, Uint32Array.of(row)), source)[0].some((cell) =>
          TOTAL_CELL.test(cell),
        )
      ) {
        values[at] = NaN;
        continue;
      }
      for (let axis = 0; axis < sums.length; axis++) sums[axis] += values[at + axis] || 0;
      this.rows++;
    }
  }

  /** Whether the values from `start` equal the sums of those before. */
  private match(values: Float64Array, start: number): boolean {
    const { sums } = this;
    for (let axis = 0; axis < sums.length; axis++)
      if (!(Math.abs(values[start + axis] - sums[axis]) <= 1e-3 * Math.abs(sums[axis]) + 1e-9))
        return false;
    return this.rows >= 2;
  }
}

export class CoordinateReader {
  private readonly mark: number;

  constructor(
    private readonly dialect: Dialect,
    private readonly source: Source,
    private readonly settings: Settings,
  ) {
    this.mark = dialect.mark?.charCodeAt(0) ?? POINT;
  }

  /** As many values for each row as there are axes, and NaN where one is missing. */
  read(rows: TextRows): Float64Array {
    const { axes, columns, firstAxisAt } = this.dialect;
    const { lines } = rows;
    const width = axes.columns.length;
    const widths = new Uint32Array(2 * lines.length);
    const cells = cellColumns(rows, axes.columns, widths);
    const values = new Float64Array(width * lines.length);
    if (firstAxisAt !== undefined) values.fill(NaN);
    else
      cells.forEach(({ bytes, starts, ends }, axis) =>
        textKernel().parseNumbers(bytes, starts, ends, this.mark, values.subarray(axis), width),
      );
    for (let row = 0, at = 0; row < lines.length; row++, at += width) {
      if (widths[2 * row] > columns.length) checkWidth(widths[2 * row], lines[row], this.source);
      // Text beyond the last column means that an unquoted delimiter has shifted the cells.
      if (widths[2 * row + 1] > columns.length) values.fill(NaN, at, at + width);
      else
        for (let axis = 0; axis < width; axis++)
          if (Number.isNaN(values[at + axis]))
            values[at + axis] = this.unusual(cells[axis], rows, row, axis);
    }
    return values;
  }

  private unusual(
    column: BytesColumn,
    { text, lines }: TextRows,
    row: number,
    axis: number,
  ): number {
    const { firstAxisAt, bareNumbers } = this.dialect;
    const [bytes, start, end] = [column.bytes, column.starts[row], column.ends[row]];
    if (start === end) return NaN;
    if (firstAxisAt !== undefined)
      return this.written(
        splitPair(textAt(column, row))?.[axis ^ firstAxisAt] ?? '',
        axis,
        lines[row],
      );
    const isNumber = bareNumbers && bytes === text && bytes[start - 1] !== QUOTE;
    const value = decimalAt(bytes, start, end, isNumber ? POINT : this.mark);
    return Number.isNaN(value) ? this.written(textAt(column, row), axis, lines[row]) : value;
  }

  private written(cell: string, axis: number, line: number): number {
    const { source, settings } = this;
    const { axes, mark } = this.dialect;
    if (axes.geographic && axis < 2) {
      const degrees = parseDegrees(cell, HEMISPHERES[axis]);
      if (!Number.isNaN(degrees) || Number.isNaN(parseDegrees(cell, HEMISPHERES[1 - axis])))
        return degrees;
      const options = `${optionName(settings, 'lonColumn')} and ${optionName(settings, 'latColumn')}`;
      throw source.error(
        `line ${line}: the ${axis ? 'latitude' : 'longitude'} is ${JSON.stringify(cell)}; if the two are swapped, set ${options}`,
      );
    }
    if (mark !== undefined || !readsEitherWay(cell)) return parseLength(cell, mark ?? '.');
    throw source.error(
      `line ${line}: ${JSON.stringify(cell)} may have a decimal mark or a thousands separator; name the decimal mark with ${optionName(settings, 'decimal')}`,
    );
  }
}
