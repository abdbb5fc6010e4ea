import { CELL_END, type RowTable } from '../../io/rows.js';
import { LF, SPACE } from '../../io/text/lines.js';
import {
  cellText,
  COLLIDES,
  type Columns,
  type Encoder,
  flatNames,
  NONE,
  Pending,
  type Result,
} from './encoder.js';

const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;
/** Signed, but harmless: a lone sign, and numbers with any marks, an exponent or degrees. */
const SIGNED_NUMBER = /^\s*[+-](?:[.,]?\d[\d.,°º'"′″]*(?:e[+-]?\d+)?%?)?\s*$/i;
const REMEMBERED_BYTES = 2 ** 25;
const [QUOTE, MINUS, POINT] = [0x22, 0x2d, 0x2e];

/** Bytes that can start a cell without making it a formula. */
const SAFE_START = new Uint8Array(256).map((_, byte) =>
  Number(/[\w.(\xc3-\xdf\xe4-\xed\xff]/.test(String.fromCharCode(byte))),
);
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

/** CSV and TSV, quoted as in RFC 4180. */
export class CsvEncoder implements Encoder {
  private readonly delimiter: number;
  private readonly needsQuotes: RegExp;
  /** The cells of rows of the data that have been written, and where each row starts and ends. */
  private readonly remembered = new Pending();
  private spans?: Uint32Array;
  private readonly queryCells = new Pending();
  private lastQuery = NONE;

  constructor(
    private readonly columns: Columns,
    private readonly out: Pending,
    delimiter: string,
    private readonly raw: boolean,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
    this.needsQuotes = new RegExp(`["\r\n${delimiter}]|^[ \t]|[ \t]$`);
    for (const name of flatNames(columns)) this.cell(name);
    this.endRow();
  }

  add(result: Result): void {
    const { out, delimiter } = this;
    const { queries, ids, measures, data, last } = this.columns;
    const { id, answer, queryTable } = result;
    if (queries) {
      out.count(result.query);
      out.byte(delimiter);
    }
    if (ids) {
      if (id !== NONE) out.count(id);
      out.byte(delimiter);
    }
    for (let at = 0; at < measures.length; at++) {
      if (answer !== NONE) {
        const value = result.measures[at][answer];
        if (measures[at] === COLLIDES) out.text(String(value !== 0));
        else out.number(value);
      }
      out.byte(delimiter);
    }
    if (queries && queryTable) this.queryFields(queryTable, result, queries.length);
    if (data && queries && id !== NONE && data.layout.kind !== 'cells') this.matchFields(data, id);
    else if (data) this.fields(data, id, data.columns.length);
    for (let at = 0; last && at < last.length; at++) {
      const value = answer === NONE ? NaN : result.measures[measures.length + at][answer];
      if (!Number.isNaN(value)) out.number(value);
      out.byte(delimiter);
    }
    this.endRow();
  }

  /** Every cell is followed by a delimiter, and the last of them becomes the end of the line. */
  private endRow(): void {
    this.out.bytes[this.out.length - 1] = LF;
  }

  private cell(value: unknown): void {
    let text = cellText(value);
    if (typeof value === 'string' && !this.raw && FORMULA.test(text) && !SIGNED_NUMBER.test(text))
      text = `'${text}`;
    this.out.text(this.needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    this.out.byte(this.delimiter);
  }

  /** The results of one query come together, so its row is decoded once. */
  private queryFields(table: RowTable, { query, queryRow }: Result, count: number): void {
    const { out, queryCells } = this;
    if (query === this.lastQuery) return out.copy(queryCells.bytes, 0, queryCells.length);
    const from = out.length;
    this.fields(table, queryRow, count);
    if (table.layout.kind === 'cells') return;
    this.lastQuery = query;
    queryCells.length = 0;
    queryCells.copy(out.bytes, from, out.length);
  }

  /** Decoding a row of the data costs far more than copying it, and many queries find the same one. */
  private matchFields(table: RowTable, row: number): void {
    const { out, remembered } = this;
    const spans = (this.spans ??= new Uint32Array(2 * table.count));
    if (spans[2 * row + 1] > 0)
      return out.copy(remembered.bytes, spans[2 * row], spans[2 * row + 1]);
    const from = out.length;
    this.fields(table, row, table.columns.length);
    if (remembered.length > REMEMBERED_BYTES) return;
    spans[2 * row] = remembered.length;
    remembered.copy(out.bytes, from, out.length);
    spans[2 * row + 1] = remembered.length;
  }

  private fields(table: RowTable, row: number, count: number): void {
    let written = 0;
    if (row !== NONE && count > 0 && table.layout.kind === 'cells') {
      const bytes = table.locate(row);
      for (let at = table.start; at < table.end && written < count; written++)
        at = this.copyCell(bytes, at, table.end);
    } else if (row !== NONE) {
      for (const values = table.values(row); written < count; written++) this.cell(values[written]);
    }
    for (; written < count; written++) this.out.byte(this.delimiter);
  }

  /** Most cells need no neutralising, and go out as bytes that never become a string. */
  private copyCell(bytes: Buffer, start: number, rowEnd: number): number {
    const { out, delimiter } = this;
    // Locals, because module constants are loaded again for every byte.
    const cellEnd = CELL_END;
    const quote = QUOTE;
    const target = out.reserve(2 * (rowEnd - start) + 3);
    let to = out.length;
    let at = start;
    let plain = true;
    let enclosed = false;
    for (let byte; at < rowEnd && (byte = bytes[at]) !== cellEnd; at++) {
      if (byte === quote) target[to++] = quote;
      else if (byte < quote && byte < SPACE) plain = false;
      if (byte === delimiter || byte === quote) enclosed = true;
      target[to++] = byte;
    }
    if (SAFE_START[bytes[start]] === 0) {
      let digit = start + 1;
      while (isDigit(bytes[digit]) || (bytes[digit] === POINT && digit > start + 1)) digit++;
      plain &&= bytes[start] === MINUS && digit === at;
    }
    if (plain && (at === start || bytes[at - 1] !== SPACE)) {
      if (enclosed) {
        for (let moved = to++; moved > out.length; moved--) target[moved] = target[moved - 1];
        target[out.length] = target[to++] = QUOTE;
      }
      target[to] = delimiter;
      out.length = to + 1;
    } else {
      this.cell(bytes.toString('utf8', start, at));
    }
    return at + 1;
  }
}
