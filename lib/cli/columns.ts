import { RowTable } from '../io/rows.js';

/** Reads one column of a table, without decoding the others where the layout allows. */
export function columnOf(table: RowTable, column: number): (row: number) => unknown {
  const { layout, columns, pages } = table;
  if (layout.kind === 'cells') return (row) => table.values(row)[column];
  const narrow = new RowTable(
    [columns[column]],
    layout.kind === 'records' ? { ...layout, fields: [layout.fields[column]] } : layout,
  );
  for (const page of pages) narrow.add(page);
  return (row) => narrow.values(row)[0];
}

/** The number that a cell spells, or NaN. Codes such as 007, and digits past float64, stay text. */
export function numberIn(text: string): number {
  const plain = /^[+-]?(?!0\d|\d{16})(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
  return plain.test(text) ? Number(text) : NaN;
}
