// Aligned text for people.
import stringWidth from 'string-width';
import type { WriterModule } from '../../io/format.js';
import { wktColumn } from '../../io/geometry/write-wkt.js';
import { cellText, namesOf, valueAt } from '../../table/index.js';
import { printable } from '../console.js';

/** Columns are as wide as this many rows need, and widen later if they must. */
const MEASURED_ROWS = 1000;
/** One long cell may stick out, but does not push every other row aside. */
const WIDEST_COLUMN = 60;

const widthOf = (text: string): number => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

function rounded(value: unknown): string {
  if (typeof value !== 'number' || Number.isInteger(value)) return printable(cellText(value));
  return Math.abs(value) >= 100 ? value.toFixed(2) : value.toPrecision(5);
}

/** The command's own numbers that start a row are rounded and set to the right. */
export const table: WriterModule<string[][]> = {
  encoder: () => (batch) => {
    const columns = [...batch.columns(), ...(batch.geometry ? [wktColumn(batch.geometry)] : [])];
    const isLeading = columns.map((_, at) => batch.schema[at]?.isMeasure);
    return Array.from({ length: batch.length }, (_, row) =>
      columns.map((column, at) =>
        isLeading[at] ? rounded(valueAt(column, row)) : printable(cellText(valueAt(column, row))),
      ),
    );
  },
  appender({ schema, hasGeometry }, { write }) {
    const widths: number[] = [];
    let header = [[...namesOf(schema), ...(hasGeometry ? ['geometry'] : [])].map(printable)];
    function aligned(rows: string[][]): string {
      const measured = rows.map((cells) => cells.map(widthOf));
      for (const row of measured)
        row.forEach(
          (width, at) => (widths[at] = Math.max(widths[at] ?? 0, Math.min(width, WIDEST_COLUMN))),
        );
      const lines = rows.map((cells, row) => {
        const padded = cells.map((cell, at) => {
          const padding = ' '.repeat(Math.max(0, widths[at] - measured[row][at]));
          return schema[at]?.isMeasure ? padding + cell : cell + padding;
        });
        return `${padded.join('  ').trimEnd()}\n`;
      });
      return lines.join('');
    }
    async function append(body: string[][]): Promise<void> {
      const rows = [...header, ...body];
      header = [];
      for (let at = 0; at < rows.length; at += MEASURED_ROWS)
        await write(aligned(rows.slice(at, at + MEASURED_ROWS)));
    }
    return { append, end: () => append([]) };
  },
};
