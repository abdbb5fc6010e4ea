// CSV and TSV, quoted as in RFC 4180. The geometry is a last column of WKT.
import {
  type BytesColumn,
  type Column,
  columnOf,
  distinctNames,
  namesOf,
} from '../../../table/index.js';
import { utf8Text } from '../../../table/values.js';
import type { WriterModule } from '../../format.js';
import { wktColumn } from '../../geometry/write-wkt.js';
import { formatColumn } from '../../text/format-column.js';
import { LF } from '../../text/lines.js';
import { textKernel } from '../../text/scanning.js';

const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;
/** Signed, but harmless: a lone sign, and numbers with any marks, an exponent or degrees. */
const SIGNED_NUMBER = /^\s*[+-](?:[.,]?\d[\d.,°º'"′″]*(?:e[+-]?\d+)?%?)?\s*$/i;
const [MINUS, POINT] = [0x2d, 0x2e];
const NO_FLAGS = new Uint8Array(0);

/** Bytes that can start a cell without making it a formula. */
const SAFE_START = new Uint8Array(256).map((_, byte) =>
  Number(/[\w.(\xc3-\xdf\xe4-\xed]/.test(String.fromCharCode(byte))),
);

/** Whether a column's cells can hold anything, and are not numbers, times or hexadecimal. */
const isFreeText = ({ type: { name } }: Column): boolean =>
  name === 'string' || name === 'text' || name === 'json';

function isFormula(bytes: Uint8Array, start: number, end: number): boolean {
  if (start === end || SAFE_START[bytes[start]] === 1) return false;
  // Negative numbers are common, and are spared the patterns.
  let at = start + 1;
  while (
    at < end &&
    ((bytes[at] >= 0x30 && bytes[at] <= 0x39) || (bytes[at] === POINT && at > start + 1))
  )
    at++;
  if (bytes[start] === MINUS && at === end) return false;
  const text = utf8Text(bytes, start, end);
  return FORMULA.test(text) && !SIGNED_NUMBER.test(text);
}

/** With an apostrophe before each cell that a spreadsheet would take for a formula. */
function neutralised(cells: BytesColumn): BytesColumn {
  const { bytes, starts, ends, length } = cells;
  let row = 0;
  while (row < length && !isFormula(bytes, starts[row], ends[row])) row++;
  if (row === length) return cells;
  const texts = Array.from(starts, (start, at) =>
    isFormula(bytes, start, ends[at])
      ? `'${utf8Text(bytes, start, ends[at])}`
      : bytes.subarray(start, ends[at]),
  );
  return columnOf(cells.type, texts) as BytesColumn;
}

/** The rows are measured first, so that each column can then be copied straight to its places. */
function joinRows(columns: Column[], length: number, delimiter: number, raw = false): Uint8Array {
  if (columns.length === 0) return new Uint8Array(length).fill(LF);
  const kernel = textKernel();
  const cursors = new Uint32Array(length);
  const measured = columns.map((column) => {
    const isFree = isFreeText(column);
    const cells = isFree && !raw ? neutralised(formatColumn(column)) : formatColumn(column);
    const quoted = isFree ? new Uint8Array(length) : NO_FLAGS;
    kernel.measureCells(cells.bytes, cells.starts, cells.ends, delimiter, quoted, cursors);
    return { ...cells, quoted };
  });
  let total = 0;
  for (let row = 0; row < length; row++) {
    const size = cursors[row];
    cursors[row] = total;
    total += size;
  }
  const rows = Buffer.allocUnsafeSlow(total);
  measured.forEach(({ bytes, starts, ends, quoted }, at) =>
    kernel.copyCells(
      bytes,
      starts,
      ends,
      quoted,
      at === columns.length - 1 ? LF : delimiter,
      cursors,
      rows,
    ),
  );
  return rows;
}

function delimitedWriter(delimiter: number): WriterModule<Uint8Array> {
  return {
    encoder:
      ({ raw, hasGeometry }) =>
      (batch) => {
        const shapes = hasGeometry && batch.geometry ? [wktColumn(batch.geometry)] : [];
        return joinRows([...batch.columns(), ...shapes], batch.length, delimiter, raw);
      },
    async appender({ schema, hasGeometry, raw }, { write }) {
      const names = distinctNames([...namesOf(schema), ...(hasGeometry ? ['geometry'] : [])]);
      await write(
        joinRows(
          names.map((name) => columnOf({ name: 'string' }, [name])),
          1,
          delimiter,
          raw,
        ),
      );
      return { append: write, end: () => Promise.resolve() };
    },
  };
}

export const csv = delimitedWriter(0x2c);
export const tsv = delimitedWriter(0x09);
