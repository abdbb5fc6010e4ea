// The Point Cloud Library's format: a text header, then text, records, or LZF over whole fields.
import { chooseAxes } from '../../axes.js';
import { counted, warnOrThrow } from '../../warnings.js';
import { Growable } from '../../growable.js';
import { CHUNK_BYTES, MAX_COLUMNS } from '../../limits.js';
import type { Settings } from '../../options.js';
import {
  float64Layout,
  gather,
  packedLayout,
  type RecordLayout,
  type Scalar,
  SCALAR_BYTES,
} from '../../records.js';
import { distinctNames } from '../../../table/index.js';
import { bytesOf, type Source } from '../../bytes/source.js';
import type { OpenFile } from '../../open-file.js';
import type { Reading } from '../../format.js';
import { recordReading, type Records } from '../../clouds/reading.js';
import { commentedCrs, readHeaderLines } from '../../text/lines.js';
import { Words } from '../../text/words.js';
import { expandLzf, LZF_MOST_EXPANSION } from './lzf.js';
import { allRecords, expectEnd, isMeasured } from '../../clouds/surplus.js';

interface PcdField {
  name: string;
  type: Scalar;
  count: number;
  /** Whether it is a colour that is declared as a float. */
  packed: boolean;
}

interface Header {
  fields: PcdField[];
  points: number;
  encoding: string;
  lines: number;
  crs?: string;
}

const PADDING = '_';
const TYPE_NAMES: Partial<Record<string, string>> = { F: 'float', I: 'int', U: 'uint' };

async function readHeader(source: Source): Promise<Header> {
  const lines = await readHeaderLines(source, /^[ \t]*DATA[ \t].*$/im, 'DATA');
  const entries = new Map(lines.map(([key, ...values]) => [key.toUpperCase(), values]));
  const whole = (key: string, place: number, fallback?: number): number => {
    const text = entries.has(key) ? entries.get(key)?.[place] : String(fallback);
    if (/^\d{1,15}$/.test(text ?? '')) return Number(text);
    throw source.error(`the header's ${key} is missing, too short or not a whole number`);
  };
  const names = entries.get('FIELDS') ?? entries.get('COLUMNS');
  if (!names?.length) throw source.error('the header has no FIELDS');
  const encoding = entries.get('DATA')?.[0]?.toLowerCase() ?? '';
  const fields = names.map((name, place) => {
    const letter = entries.has('TYPE') ? (entries.get('TYPE')?.[place] ?? '') : 'F';
    const type = `${TYPE_NAMES[letter.toUpperCase()]}${8 * whole('SIZE', place, 4)}`;
    if (!(type in SCALAR_BYTES)) throw source.error(`field ${name} has no valid TYPE and SIZE`);
    // A colour is four bytes that PCL declares as a float.
    const colour = type === 'float32' && /^rgba?$/.test(name);
    return {
      name,
      type: colour ? 'uint32' : (type as Scalar),
      count: whole('COUNT', place, 1),
      packed: colour,
    };
  });
  if (fields.reduce((sum, { count }) => sum + count, 0) > MAX_COLUMNS)
    throw source.error(`a point has more than the limit of ${MAX_COLUMNS} values`);
  const points = entries.has('POINTS')
    ? whole('POINTS', 0)
    : whole('WIDTH', 0) * whole('HEIGHT', 0, 1);
  return { fields, points, encoding, lines: lines.length, crs: commentedCrs(lines, '#') };
}

/** A colour is written as the integer of its four bytes, or as the float that they happen to be. */
function colourOf(words: Words): number {
  const value = words.number();
  const asInteger = value >>> 0 === value && !/e/i.test(words.text);
  if (asInteger || Number.isNaN(value)) return value;
  return new Uint32Array(Float32Array.of(value).buffer)[0];
}

async function* textBatches(
  source: Source,
  { fields, points, lines: headerLines }: Header,
  layout: RecordLayout,
  settings: Settings,
): AsyncGenerator<Records, void> {
  const width = layout.stride / 8;
  const what = `${points} points`;
  source.expect(2 * width * points - 1, what);
  const words = new Words(source, headerLines);
  const values = new Growable(Float64Array);
  const lines = new Growable(Float64Array);
  const colours = fields.flatMap(({ count, packed }) => new Array<boolean>(count).fill(packed));
  let surplus = false;
  for (let left = points; left > 0;) {
    if (!words.nextLine() && !(await words.refill())) throw source.truncated(what);
    for (let column = 0; column < width; column++)
      values.push(colours[column] ? colourOf(words) : words.number());
    if (!surplus && words.next()) {
      surplus = true;
      const problem = `line ${words.line} has more values than the header's ${counted(width, 'field')}`;
      warnOrThrow(
        source,
        settings,
        problem,
        'the rest are not read, and the columns may be the wrong ones',
      );
    }
    lines.push(words.line);
    if (--left === 0 || 8 * values.length >= CHUNK_BYTES)
      yield { bytes: bytesOf(values.take()), lines: lines.take() };
  }
  if (words.nextLine() || (await words.refill()))
    throw words.error(`there are more than the header's ${what}`);
}

/** The compressed body holds all of one field, then all of the next. */
async function* expandedRecords(
  source: Source,
  { fields, points }: Header,
  stride: number,
  settings: Settings,
): AsyncGenerator<Buffer, void> {
  const what = `${points} points`;
  if (points === 0) return expectEnd(source, settings, what);
  const sizes = await source.read(8, what);
  const [packedLength, length] = [sizes.readUInt32LE(0), sizes.readUInt32LE(4)];
  const widthOf = ({ type, count }: PcdField): number => count * SCALAR_BYTES[type];
  // PCL leaves padding out of the body, whether or not the header lists it.
  const stored = (field: PcdField): boolean => length === points * stride || field.name !== PADDING;
  const storedWidth = fields.filter(stored).reduce((sum, field) => sum + widthOf(field), 0);
  if (length !== points * storedWidth || length > packedLength * LZF_MOST_EXPANSION)
    throw source.truncated(what);
  const body = expandLzf(await source.read(packedLength, what), length);
  if (!body) throw source.error('the compressed points are damaged');
  const step = Math.ceil(CHUNK_BYTES / stride);
  for (let first = 0; first < points; first += step) {
    const records = Buffer.alloc(Math.min(step, points - first) * stride);
    let plane = 0;
    let offset = 0;
    for (const field of fields) {
      const width = widthOf(field);
      if (stored(field)) {
        for (let to = offset, from = plane + first * width; to < records.length; to += stride)
          for (let byte = 0; byte < width; byte++) records[to + byte] = body[from++];
        plane += points * width;
      }
      offset += width;
    }
    yield records;
  }
  await expectEnd(source, settings, what);
}

export async function open({ source }: OpenFile, settings: Settings): Promise<Reading> {
  const header = await readHeader(source);
  const { fields, points, encoding, crs } = header;
  const values = fields.flatMap(({ name, type, count }) =>
    Array.from({ length: count }, (_, place) => ({
      name: count === 1 || name === PADDING ? name : `${name}_${place}`,
      type,
    })),
  );
  const layout =
    encoding === 'ascii'
      ? float64Layout(values.length)
      : packedLayout(values.map(({ type }) => type));
  layout.fields = layout.fields.filter((_, column) => values[column].name !== PADDING);
  const names = values.map(({ name }) => name).filter((name) => name !== PADDING);
  const axes = chooseAxes(source, names, settings);
  const types = values.filter(({ name }) => name !== PADDING).map(({ type }) => type);
  const float32 = axes.columns.every((column) => types[column] === 'float32');
  const origin = { axes: axes.columns, crs, float32 };
  const readingOf = (records: AsyncIterable<Records | Buffer>): Reading => ({
    ...recordReading(distinctNames(names), layout, axes, records),
    origin,
  });
  if (encoding === 'ascii') return readingOf(textBatches(source, header, layout, settings));
  if (encoding !== 'binary' && encoding !== 'binary_compressed')
    throw source.error(
      `DATA must be ascii, binary or binary_compressed, not "${encoding.slice(0, 40)}"`,
    );
  const belong = (bytes: Buffer): boolean =>
    gather(bytes, layout, axes.columns).every((value) => Number.isNaN(value) || isMeasured(value));
  const records =
    encoding === 'binary'
      ? allRecords(source, settings, {
          count: points,
          stride: layout.stride,
          noun: 'point',
          belong,
        })
      : expandedRecords(source, header, layout.stride, settings);
  return readingOf(records);
}
