import stringWidth from 'string-width';
import { printable } from '../console.js';
import {
  cellText,
  type Columns,
  type Encoder,
  flatNames,
  flatValues,
  type Pending,
  type Result,
} from './encoder.js';

/** Columns are as wide as this many rows need, and widen later if they must. */
const MEASURED_ROWS = 1000;
/** One long cell may stick out, but does not push every other row aside. */
const WIDEST_COLUMN = 60;

const widthOf = (text: string): number => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

/** Aligned text for people. */
export class TableEncoder implements Encoder {
  private rows: string[][];
  private readonly widths: number[] = [];
  /** The leading columns, which are our own numbers. */
  private readonly numbers: number;

  constructor(
    private readonly columns: Columns,
    private readonly out: Pending,
  ) {
    this.rows = [flatNames(columns).map(printable)];
    this.numbers =
      Number(columns.queries !== undefined) + Number(columns.ids) + columns.measures.length;
  }

  add(result: Result): void {
    const cells = flatValues(this.columns, result).map((value, at) => {
      const rounds = at < this.numbers && typeof value === 'number' && !Number.isInteger(value);
      if (!rounds) return printable(cellText(value));
      return Math.abs(value) >= 100 ? value.toFixed(2) : value.toPrecision(5);
    });
    if (this.rows.push(cells) >= MEASURED_ROWS) this.flush();
  }

  flush(): void {
    const { rows, widths, numbers } = this;
    const measured = rows.map((cells) => cells.map(widthOf));
    for (const row of measured)
      row.forEach(
        (width, at) => (widths[at] = Math.max(widths[at] ?? 0, Math.min(width, WIDEST_COLUMN))),
      );
    rows.forEach((cells, row) => {
      const padded = cells.map((cell, at) => {
        const padding = ' '.repeat(Math.max(0, widths[at] - measured[row][at]));
        return at < numbers ? padding + cell : cell + padding;
      });
      this.out.text(`${padded.join('  ').trimEnd()}\n`);
    });
    this.rows = [];
  }
}
