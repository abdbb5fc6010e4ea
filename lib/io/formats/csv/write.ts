// CSV and TSV, quoted as in RFC 4180. The geometry is a last column of WKT.
import {
  type BytesColumn,
  cellText,
  type Column,
  distinctNames,
  type FixedColumn,
  halvesOf,
  valueAt,
} from '../../../table/index.js';
import { utf8Text } from '../../../table/values.js';
import type { WriterModule } from '../../format.js';
import { wktColumn } from '../../geometry/write-wkt.js';
import { LF, SPACE } from '../../text/lines.js';
import { TextBuffer } from '../../text/text-buffer.js';

const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;
/** Signed, but harmless: a lone sign, and numbers with any marks, an exponent or degrees. */
const SIGNED_NUMBER = /^\s*[+-](?:[.,]?\d[\d.,°º'"′″]*(?:e[+-]?\d+)?%?)?\s*$/i;
const [QUOTE, MINUS, POINT] = [0x22, 0x2d, 0x2e];
/** The types whose arrays hold each value as it is printed. */
const PLAIN_NUMBERS = /^(u?int(8|16|32)|float64)$/;

/** Bytes that can start a cell without making it a formula. */
const SAFE_START = new Uint8Array(256).map((_, byte) =>
  Number(/[\w.(\xc3-\xdf\xe4-\xed]/.test(String.fromCharCode(byte))),
);
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

type CellWriter = (row: number) => void;

class RowEncoder {
  private readonly out = new TextBuffer();
  private readonly delimiter: number;
  private readonly needsQuotes: RegExp;

  constructor(
    delimiter: string,
    private readonly raw: boolean | undefined,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
    this.needsQuotes = new RegExp(`["\r\n${delimiter}]|^[ \t]|[ \t]$`);
  }

  header(names: string[]): Uint8Array {
    return this.join(
      names.map((name) => () => this.value(name)),
      1,
    );
  }

  rows(columns: Column[], length: number): Uint8Array {
    return this.join(
      columns.map((column) => this.writerOf(column)),
      length,
    );
  }

  private join(writers: CellWriter[], length: number): Uint8Array {
    const { out, delimiter } = this;
    for (let row = 0; row < length; row++) {
      for (let column = 0; column < writers.length; column++) {
        if (column > 0) out.byte(delimiter);
        writers[column](row);
      }
      out.byte(LF);
    }
    return out.take();
  }

  private writerOf(column: Column): CellWriter {
    const { valid } = column;
    const { name } = column.type;
    let write: CellWriter = (row) => this.value(valueAt(column, row));
    if (column.kind === 'bytes' && (name === 'string' || name === 'text'))
      write = (row) => this.text(column, row);
    else if (column.kind === 'fixed' && name === 'int64') write = this.longWriter(column);
    else if (column.kind === 'fixed' && PLAIN_NUMBERS.test(name))
      write = (row) => this.out.number(column.values[row] as number);
    return valid ? (row) => (valid[row] ? write(row) : undefined) : write;
  }

  private longWriter({ values }: FixedColumn): CellWriter {
    const halves = halvesOf(values);
    return (row) =>
      halves[2 * row + 1] === 0
        ? this.out.number(halves[2 * row] >>> 0)
        : this.out.text(String(values[row]));
  }

  private value(value: unknown): void {
    let text = cellText(value);
    if (typeof value === 'string' && !this.raw && FORMULA.test(text) && !SIGNED_NUMBER.test(text))
      text = `'${text}`;
    this.out.text(this.needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  }

  /** Most cells need no neutralising, and go out as bytes that never become a string. */
  private text({ bytes, starts, ends }: BytesColumn, row: number): void {
    const { out, delimiter } = this;
    const start = starts[row];
    const end = ends[row];
    if (start === end) return;
    // A local, because a module's constant is loaded again for every byte.
    const quote = QUOTE;
    const target = out.reserve(2 * (end - start) + 2);
    let to = out.length;
    let plain = bytes[end - 1] !== SPACE;
    let enclosed = false;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte === quote) target[to++] = quote;
      else if (byte < quote && byte < SPACE) plain = false;
      if (byte === delimiter || byte === quote) enclosed = true;
      target[to++] = byte;
    }
    if (SAFE_START[bytes[start]] === 0) {
      let digit = start + 1;
      while (
        digit < end &&
        (isDigit(bytes[digit]) || (bytes[digit] === POINT && digit > start + 1))
      )
        digit++;
      plain &&= bytes[start] === MINUS && digit === end;
    }
    if (!plain) return this.value(utf8Text(bytes, start, end));
    if (enclosed) {
      for (let moved = to++; moved > out.length; moved--) target[moved] = target[moved - 1];
      target[out.length] = target[to++] = QUOTE;
    }
    out.length = to;
  }
}

function delimitedWriter(delimiter: string): WriterModule<Uint8Array> {
  return {
    encoder({ raw, hasGeometry }) {
      const encoder = new RowEncoder(delimiter, raw);
      return (batch) => {
        const shapes = hasGeometry && batch.geometry ? [wktColumn(batch.geometry)] : [];
        return encoder.rows([...batch.columns(), ...shapes], batch.length);
      };
    },
    async appender({ schema, hasGeometry, raw }, { write }) {
      const names = [...schema.map(({ name }) => name), ...(hasGeometry ? ['geometry'] : [])];
      await write(new RowEncoder(delimiter, raw).header(distinctNames(names)));
      return { append: write, end: () => Promise.resolve() };
    },
  };
}

export const csv = delimitedWriter(',');
export const tsv = delimitedWriter('\t');
