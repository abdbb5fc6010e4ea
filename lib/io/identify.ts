// Tells a format by its signature, then by its extension, then by its content.
import { isAscii, isUtf8 } from 'node:buffer';
import type { Source } from './bytes/source.js';
import { foreignFile } from './foreign.js';
import type { Format } from './format.js';
import type { OpenFile } from './open-file.js';
import type { FileFormat, Settings } from './options.js';
import { formatNamed, formatOfPath, READ_FORMATS } from './registry.js';
import { decodeDeclared } from './text/encoding.js';

/** Starts a file that `orthant build` wrote. */
export const INDEX_FILE_MAGIC = '\x89ORTHANT';
const SNIFFED_BYTES = 65_536;

function firstThat(
  test: 'isSigned' | 'isDeclared' | 'resembles',
  text: string,
): Format | undefined {
  return READ_FORMATS.find((format) => format[test]?.(text));
}

/** The format that a file's name stands for, if that can be read. */
export function formatByName(fileName: string): Format | undefined {
  return formatOfPath(fileName, READ_FORMATS);
}

/** The code page that XML declares, unless its bytes show that it has been saved again as UTF-8. */
function xmlEncoding(head: Buffer): string | undefined {
  const name =
    /^\s*<\?xml[^>]*encoding\s*=\s*["']((?:iso|windows|cp|gb|big5|shift|euc|koi)[\w-]*)/i.exec(
      head.toString('latin1', 0, 200),
    )?.[1];
  const whole = head.subarray(0, head.lastIndexOf('>'));
  return isAscii(whole) || !isUtf8(whole) ? name : undefined;
}

export async function identify(
  raw: Source,
  fileName: string,
  settings: Settings,
): Promise<Pick<OpenFile, 'source' | 'format'>> {
  const stated = settings.format && formatNamed(settings.format);
  const named = stated ?? formatByName(fileName);
  const head = await raw.peek(SNIFFED_BYTES);
  const start = head.toString('latin1');
  if (start.startsWith(INDEX_FILE_MAGIC)) return { source: raw, format: 'index' };
  // The index of a Shapefile starts as the shapes do.
  const signed = /\.shx$/i.test(fileName) ? undefined : firstThat('isSigned', start);
  if (signed) return { source: raw, format: (stated ?? signed).name as FileFormat };
  const refuseForeign = (text: string): void => {
    const refusal = !stated && foreignFile(text, fileName);
    if (refusal) throw raw.error(refusal);
  };
  // Foreign signatures come before a format that has none, and before any decoding.
  if (!named?.fits && head.includes(0)) refuseForeign(start);
  const fitting = (named ? [named] : READ_FORMATS).find(({ fits }) => fits?.(head, raw.size));
  if (fitting) return { source: raw, format: fitting.name as FileFormat };

  const source = await decodeDeclared(raw, {
    ...settings,
    encoding: settings.encoding ?? xmlEncoding(head),
  });
  const text = (await source.peek(SNIFFED_BYTES)).toString('latin1');
  const evident = stated ?? firstThat('isSigned', text) ?? firstThat('isDeclared', text);
  if (!evident) refuseForeign(text);
  const format = evident ?? (named?.zipped ? undefined : named) ?? firstThat('resembles', text)!;
  // The reader of a binary format says what is wrong with a file that has only its name.
  if (text.includes('\0') && !format.binary)
    throw source.error(
      'it has zero bytes, so is neither text nor a whole file of a binary format that Orthant knows',
    );
  return { source, format: format.name as FileFormat };
}
