// The dBASE table of a Shapefile: records of one length, whose cells are padded text.
import { exactNumber } from '../../../table/exact-json.js';
import {
  bytesColumn,
  type Column,
  columnOf,
  type ColumnSource,
  type DataType,
  distinctNames,
  type Schema,
} from '../../../table/index.js';
import type { Source } from '../../bytes/source.js';
import type { Settings } from '../../options.js';
import { decimalAt } from '../../text/decimal.js';
import { type Decoder, decoderFor } from './code-pages.js';

const [END_OF_FIELDS, DELETED, BLANK] = [0x0d, 0x2a, 0x20];
const [HEADER_BYTES, DESCRIPTOR_BYTES, NAME_BYTES] = [32, 32, 11];
/** The most digits that always fit in 32 bits, in a float64, and in 64 bits. */
const [INT32_DIGITS, FLOAT_DIGITS, INT64_DIGITS] = [9, 15, 18];

interface Field {
  /** `C` is text, `N` and `F` are numbers, `L` is logical, and `D` is a date. */
  letter: string;
  type: DataType;
  offset: number;
  width: number;
}

function typeOf(letter: string, width: number, decimals: number): DataType {
  if (letter === 'L') return { name: 'bool' };
  if (letter === 'D') return { name: 'date' };
  if (letter !== 'N' && letter !== 'F') return { name: 'string' };
  if (decimals > 0 || letter === 'F') return { name: 'float64' };
  // Programs put long keys in a wider column, and fractions too.
  return { name: width <= INT32_DIGITS ? 'int32' : width <= INT64_DIGITS ? 'int64' : 'json' };
}

/** Where the text of a cell ends, before the blanks or zero bytes that pad it. */
function endOfCell(bytes: Buffer, start: number, width: number): number {
  let end = start;
  for (let at = start; at < start + width && bytes[at] !== 0; at++)
    if (bytes[at] !== BLANK) end = at + 1;
  return end;
}

function numberAt(bytes: Buffer, start: number, end: number, type: DataType): unknown {
  const quick = decimalAt(bytes, start, end);
  if (Math.abs(quick) < 10 ** FLOAT_DIGITS) return quick;
  const text = bytes.toString('latin1', start, end).trim().replace(',', '.');
  const value = type.name === 'int64' && /^-?\d+$/.test(text) ? BigInt(text) : exactNumber(text);
  return Number.isNaN(value) ? null : value;
}

function valueOf(letter: string, text: string): unknown {
  if (letter === 'L') return /[ty]/i.test(text) ? true : /[fn]/i.test(text) ? false : null;
  if (letter !== 'D') return text;
  return Number(text) === 0 ? null : text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
}

/** Records that stay as they are until a column is asked for. */
class DbaseRows implements ColumnSource {
  constructor(
    private readonly fields: Field[],
    private readonly decoder: Decoder,
    private readonly bytes: Buffer,
    /** Where each record starts. */
    private readonly records: Uint32Array,
  ) {}

  decode(places: number[], rows?: Uint32Array): Column[] {
    const records = rows?.map((row) => this.records[row]) ?? this.records;
    return places.map((place) => this.column(this.fields[place], records));
  }

  private column({ letter, type, offset, width }: Field, records: Uint32Array): Column {
    const { bytes } = this;
    const [starts, ends] = [new Uint32Array(records.length), new Uint32Array(records.length)];
    let valid: Uint8Array | undefined;
    let allBits = 0;
    for (let row = 0; row < records.length; row++) {
      let start = records[row] + offset;
      const end = (ends[row] = endOfCell(bytes, start, width));
      while (start < end && bytes[start] === BLANK) start++;
      starts[row] = start;
      if (start === end) (valid ??= new Uint8Array(records.length).fill(1))[row] = 0;
      for (let at = start; at < end; at++) allBits |= bytes[at];
    }
    if (type.name === 'string' && allBits < 0x80)
      return bytesColumn(type, bytes, starts, ends, valid);
    const values = Array.from(starts, (start, row) => {
      if (start === ends[row]) return null;
      if (letter === 'N' || letter === 'F') return numberAt(bytes, start, ends[row], type);
      return valueOf(letter, this.decoder(bytes.subarray(start, ends[row])));
    });
    const isTooLong = type.name === 'float64' && values.some((value) => typeof value === 'bigint');
    return columnOf(isTooLong ? { name: 'json' } : type, values);
  }
}

function fieldsOf(descriptors: Buffer[], stride: number): Field[] {
  // Clipper and FoxPro keep the high byte of a text's width where the decimals go.
  const longWidth = (each: Buffer): number =>
    each[11] === 0x43 ? each.readUInt16LE(16) : each[16];
  const isLong = descriptors.reduce((sum, each) => sum + longWidth(each), 1) <= stride;
  let end = 1;
  return descriptors.map((each) => {
    const letter = String.fromCharCode(each[11]);
    const width = isLong ? longWidth(each) : each[16];
    const type = typeOf(letter, width, each[17]);
    if (type.name !== 'string') type.unchecked = true;
    return { letter, type, offset: (end += width) - width, width };
  });
}

export class Dbase {
  private constructor(
    private readonly source: Source,
    readonly schema: Schema,
    /** Deleted records included. */
    readonly count: number,
    readonly stride: number,
    private readonly fields: Field[],
    private readonly decoder: Decoder,
  ) {}

  static async open(source: Source, cpg: string | undefined, settings: Settings): Promise<Dbase> {
    const header = await source.read(HEADER_BYTES, 'a dBASE header');
    const [count, stride] = [header.readUInt32LE(4), header.readUInt16LE(10)];
    const length = Math.max(0, header.readUInt16LE(8) - HEADER_BYTES);
    const rest = await source.read(length, 'a dBASE header');
    const descriptors = [];
    for (let at = 0; at + DESCRIPTOR_BYTES <= length && rest[at] !== END_OF_FIELDS;)
      descriptors.push(rest.subarray(at, (at += DESCRIPTOR_BYTES)));
    const fields = fieldsOf(descriptors, stride);
    // Fields without width would make any number of cells out of no bytes.
    const isHollow = fields.length > 2 * stride;
    if (isHollow || fields.reduce((sum, { width }) => sum + width, 1) > stride)
      throw source.error('the dBASE header is damaged');
    source.expect(count * stride, `${count} rows`);
    const decoder = await decoderFor(source, { cpg, language: header[29] }, settings);
    const names = descriptors.map((each) =>
      decoder(each.subarray(0, endOfCell(each, 0, NAME_BYTES))).trim(),
    );
    const schema = distinctNames(names).map((name, at) => ({ name, type: fields[at].type }));
    return new Dbase(source, schema, count, stride, fields, decoder);
  }

  /** The next records. `live` are the numbers, among them, of those that are not deleted. */
  async read(count: number): Promise<{ live: Uint32Array; columns: ColumnSource }> {
    const { source, stride, fields, decoder } = this;
    const bytes = await source.read(count * stride, `${this.count} rows`);
    const all = Uint32Array.from({ length: count }, (_, record) => record);
    const live = all.filter((record) => bytes[record * stride] !== DELETED);
    const records = live.map((record) => record * stride);
    return { live, columns: new DbaseRows(fields, decoder, bytes, records) };
  }
}
