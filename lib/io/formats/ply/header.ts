import { MAX_COLUMNS } from '../../limits.js';
import type { Scalar } from '../../records.js';
import type { Source } from '../../bytes/source.js';
import { commentedCrs, readHeaderLines } from '../../text/lines.js';

export interface Property {
  name: string;
  type: Scalar;
  /** The type of its length, if it is a list. */
  lengthType?: Scalar;
}

export interface Element {
  name: string;
  count: number;
  properties: Property[];
}

interface PlyHeader {
  ascii: boolean;
  littleEndian: boolean;
  elements: Element[];
  lines: number;
  crs?: string;
}

const ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'];
export const OLD_NAMES: Record<string, Scalar> = {
  char: 'int8',
  uchar: 'uint8',
  short: 'int16',
  ushort: 'uint16',
  int: 'int32',
  uint: 'uint32',
  float: 'float32',
  double: 'float64',
};
const TYPES = new Map<string, Scalar>([
  ...Object.entries(OLD_NAMES),
  ...[...Object.values(OLD_NAMES), 'int64' as const, 'uint64' as const].map(
    (type) => [type, type] as const,
  ),
]);

export async function readPlyHeader(source: Source): Promise<PlyHeader> {
  const lines = await readHeaderLines(source, /^[ \t]*end_header[ \t]*$/m, 'end_header');
  const elements: Element[] = [];
  let encoding = '';
  lines.forEach(([keyword, ...words], line) => {
    const malformed = (): Error => source.error(`line ${line + 1}: this ${keyword} is malformed`);
    const typeOf = (word: string): Scalar => {
      const type = TYPES.get(word);
      if (!type) throw malformed();
      return type;
    };
    if (keyword === 'format') {
      encoding = words[0];
    } else if (keyword === 'element') {
      if (!/^\d{1,15}$/.test(words[1] ?? '')) throw malformed();
      elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    } else if (keyword === 'property') {
      const list = words[0] === 'list';
      const [type, ...name] = words.slice(list ? 2 : 0);
      const properties = elements.at(-1)?.properties;
      if (!properties || name.length === 0 || properties.length === MAX_COLUMNS) throw malformed();
      properties.push({
        name: name.join(' '),
        type: typeOf(type),
        lengthType: list ? typeOf(words[1]) : undefined,
      });
    }
  });
  if (!ENCODINGS.includes(encoding))
    throw source.error(`the format must be one of ${ENCODINGS.join(', ')}`);
  return {
    ascii: encoding === 'ascii',
    littleEndian: encoding !== 'binary_big_endian',
    elements,
    lines: lines.length,
    crs: commentedCrs(lines, 'comment'),
  };
}
