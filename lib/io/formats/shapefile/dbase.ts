// The dBASE table of a Shapefile.
import { isAscii, isUtf8 } from 'node:buffer';
import { outOfRange } from '../../../core/base/errors.js';
import { CHUNK_BYTES } from '../../limits.js';
import { type Settings, optionName, warn } from '../../options.js';
import { distinctNames } from '../../../table/index.js';
import type { Source } from '../../bytes/source.js';
import { exactNumber } from '../../../table/exact-json.js';
import { type Properties, propertiesOf } from '../../feature-batch.js';

export interface Dbase {
  count: number;
  stride: number;
  /** The next row; `undefined` if it is marked as deleted. */
  next(): Promise<Properties | undefined>;
}

const [END_OF_FIELDS, DELETED] = [0x0d, 0x2a];
const DESCRIPTOR_BYTES = 32;

/** The code pages of the header's language byte. Its commonest value, 0x57, means only "ANSI". */
const LANGUAGES: Partial<Record<number, number>> = {
  0x01: 437,
  0x02: 850,
  0x03: 1252,
  0x13: 932,
  0x1f: 852,
  0x26: 866,
  0x4d: 936,
  0x4e: 949,
  0x4f: 950,
  0x50: 874,
  0x58: 1252,
  0x59: 1252,
  0x64: 852,
  0x65: 866,
  0x78: 950,
  0x79: 949,
  0x7a: 936,
  0x7b: 932,
  0x7c: 874,
  0x7d: 1255,
  0x7e: 1256,
  0xc8: 1250,
  0xc9: 1251,
  0xca: 1254,
  0xcb: 1253,
  0xcc: 1257,
};

/** A .cpg file says `UTF-8`, `1252`, `ANSI 1251`, `88591` or the like. */
function encodingOf(codePage: string): string {
  const number = /^(?:ANSI|OEM)?\s*(\d+)$/i.exec(codePage)?.[1];
  if (number === undefined) return codePage;
  return number === '65001' ? 'utf8' : number.startsWith('8859') ? `iso${number}` : `cp${number}`;
}

async function decoder(
  source: Source,
  declared: string | undefined,
  settings: Settings,
): Promise<(bytes: Buffer) => string> {
  const { default: iconv } = await import('iconv-lite');
  const option = optionName(settings, 'encoding');
  if (settings.encoding !== undefined && !iconv.encodingExists(settings.encoding))
    throw outOfRange(option, 'an encoding such as windows-1252', settings.encoding);
  const stated = [settings.encoding, declared && encodingOf(declared)].find(
    (name) => name && iconv.encodingExists(name),
  );
  const inUtf8 = stated === undefined || /^utf-?8$/i.test(stated);
  let warned = false;
  return (bytes) => {
    if (isAscii(bytes)) return bytes.toString('latin1');
    if (!inUtf8) return iconv.decode(bytes, stated);
    // A cell's width may cut its last character short.
    const text = bytes.toString().replace(/\ufffd$/, '');
    if (
      isUtf8(bytes) ||
      (!text.includes('\ufffd') && (stated !== undefined || /[^\0-\x7f]/.test(text)))
    )
      return text;
    if (!warned)
      warn(
        settings,
        `${source.name}: not UTF-8, so read as windows-1252, as in ${JSON.stringify(iconv.decode(bytes, 'cp1252'))}; if letters look wrong, use ${option}`,
      );
    warned = true;
    return iconv.decode(bytes, 'cp1252');
  };
}

function valueOf(type: string, text: string): unknown {
  if (text === '') return null;
  if (type === 'N' || type === 'F') {
    const value = exactNumber(text.trim().replace(',', '.'));
    return Number.isNaN(value) ? null : value;
  }
  if (type === 'L') return /[ty]/i.test(text) ? true : /[fn]/i.test(text) ? false : null;
  if (type === 'D')
    return Number(text) === 0 ? null : text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  return text;
}

/** Without the blanks or zero bytes that pad it. */
function unpadded(bytes: Buffer, start: number, width: number): Buffer {
  let end = start;
  for (let at = start; at < start + width && bytes[at] !== 0; at++)
    if (bytes[at] !== 0x20) end = at + 1;
  while (start < end && bytes[start] === 0x20) start++;
  return bytes.subarray(start, end);
}

export async function openDbase(
  source: Source,
  codePage: string | undefined,
  settings: Settings,
): Promise<Dbase> {
  const start = await source.read(DESCRIPTOR_BYTES, 'a dBASE header');
  const [count, length, stride] = [
    start.readUInt32LE(4),
    start.readUInt16LE(8),
    start.readUInt16LE(10),
  ];
  const descriptors = await source.read(Math.max(0, length - DESCRIPTOR_BYTES), 'a dBASE header');
  const decode = await decoder(source, codePage ?? LANGUAGES[start[29]]?.toString(), settings);
  const fields: { name: string; type: string; offset: number; width: number }[] = [];
  let offset = 1;
  for (
    let at = 0;
    at + DESCRIPTOR_BYTES <= descriptors.length && descriptors[at] !== END_OF_FIELDS;
    at += DESCRIPTOR_BYTES
  ) {
    const width = descriptors[at + 16];
    fields.push({
      name: decode(unpadded(descriptors, at, 11)),
      type: String.fromCharCode(descriptors[at + 11]),
      offset,
      width,
    });
    offset += width;
  }
  if (offset > stride) throw source.error('the dBASE header is damaged');
  const what = `${count} rows`;
  source.expect(count * stride, what);
  const names = distinctNames(fields.map(({ name }) => name));

  let left = count;
  let bytes = start;
  let at = bytes.length;
  async function next(): Promise<Properties | undefined> {
    if (at === bytes.length) {
      const rows = Math.min(left, Math.ceil(CHUNK_BYTES / stride));
      [bytes, at, left] = [await source.read(rows * stride, what), 0, left - rows];
    }
    const row = (at += stride) - stride;
    if (bytes[row] === DELETED) return undefined;
    return propertiesOf(names, (column) => {
      const { type, offset, width } = fields[column];
      return valueOf(type, decode(unpadded(bytes, row + offset, width)));
    });
  }
  return { count, stride, next };
}
