import { isAscii, isUtf8 } from 'node:buffer';
import { outOfRange } from '../../core/base/errors.js';
import { type Settings, spell, warn } from '../options.js';
import type { Source } from '../source.js';

const MARKS: [string, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];
const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** UTF-16 without a mark shows as a zero in one half of most units, and never in both. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = [0, 0];
  for (let at = 0; at + 1 < head.length; at += 2) {
    if (head[at] === 0 && head[at + 1] === 0) return undefined;
    if (head[at] === 0) zeros[0]++;
    if (head[at + 1] === 0) zeros[1]++;
  }
  if (Math.max(...zeros) <= head.length / 6) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

// iconv-lite, because TextDecoder reads windows-1252 as ISO 8859-1 in some Node releases.
async function* transcoded(
  source: Source,
  encoding: string,
  settings: Settings,
): AsyncGenerator<Buffer> {
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding))
    throw outOfRange(spell(settings, 'encoding'), 'an encoding such as windows-1252', encoding);
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of source.chunks()) yield Buffer.from(decoder.write(chunk));
  yield Buffer.from(decoder.end() ?? '');
}

/** Turns text of a marked, evident or stated encoding into UTF-8 without a mark. */
export async function decodeDeclared(source: Source, settings: Settings): Promise<Source> {
  const head = await source.peek(512);
  if (head.subarray(0, 3).equals(UTF8_MARK)) {
    while ((await source.peek(3)).equals(UTF8_MARK)) await source.skip(3, 'text');
    return source;
  }
  const marked = MARKS.find(([, mark]) => mark.every((byte, at) => head[at] === byte));
  const encoding = marked?.[0] ?? settings.encoding ?? unmarkedUtf16(head);
  return encoding === undefined ? source : source.through(transcoded(source, encoding, settings));
}

/** The Windows code pages that extend what chardet reports. */
const WINDOWS_PAGES: Partial<Record<string, string>> = {
  'ISO-8859-1': 'windows-1252',
  'ISO-8859-2': 'windows-1250',
  'ISO-8859-9': 'windows-1254',
};

const TWO_BYTE_PAGE = /^(Shift_JIS|Big5|EUC|GB)/;
/** What a wrong page yields: no character, a private one, or half-width katakana. */
const UNLIKELY_LETTER = /[\ufffd\ue000-\uf8ff\uff61-\uff9f]/;

/** Statistics mean little on a few accents, so another page must beat the commonest one clearly. */
async function guessCodePage(bytes: Buffer): Promise<string> {
  const [{ analyse }, { default: iconv }] = await Promise.all([
    import('chardet'),
    import('iconv-lite'),
  ]);
  const cells = bytes.toString('latin1').split(/[\n,;\t"]/);
  const text = cells
    .filter((cell) => /[\x80-\xff]/.test(cell))
    .slice(0, 2000)
    .join(' ');
  const count = (pattern: RegExp): number => text.match(pattern)?.join('').length ?? 0;
  // Latin alphabets have accents here and there; other scripts have whole words of high bytes.
  const latin = count(/(?:[\x80-\xff].){3,}|[\x80-\xff]{3,}/g) < count(/[\x80-\xff]/g) / 2;
  // Two-byte pages soon use the bytes below 0xc0, which alphabets keep for signs.
  const alphabet = count(/[\x80-\xbf]/g) === 0;
  const plausible = (name: string): boolean =>
    !(alphabet && TWO_BYTE_PAGE.test(name)) &&
    !UNLIKELY_LETTER.test(iconv.decode(Buffer.from(text, 'latin1'), name));
  const guesses = analyse(Buffer.from(text, 'latin1'))
    .map(({ name, confidence }) => ({ name: WINDOWS_PAGES[name] ?? name, confidence }))
    .filter(({ name }) => iconv.encodingExists(name) && !name.startsWith('UTF'))
    .filter(({ name }) => /^windows-125[024]$/.test(name) === latin && plausible(name));
  const western = guesses.find(({ name }) => name === 'windows-1252')?.confidence ?? 0;
  const [best] = guesses;
  const clear = best && (!latin || (text.length > 200 && best.confidence > western + 10));
  if (clear) return best.name;
  return alphabet && !latin ? 'windows-1251' : 'windows-1252';
}

/**
 * Passes UTF-8 through, and decodes anything else by a code page that it guesses and announces.
 * No chunk may end inside a character.
 */
export async function* asUtf8(
  chunks: AsyncIterable<Buffer>,
  source: Source,
  settings: Settings,
): AsyncGenerator<Buffer, void> {
  let ascii = true;
  let codePage: string | undefined;
  for await (const chunk of chunks) {
    if (codePage === undefined && isUtf8(chunk)) {
      ascii &&= isAscii(chunk);
      yield chunk;
      continue;
    }
    if (codePage === undefined) {
      const option = spell(settings, 'encoding');
      if (!ascii || mostlyUtf8(chunk))
        throw source.error(
          `the text mixes UTF-8 with other bytes; name its encoding with ${option}`,
        );
      codePage = await guessCodePage(chunk);
      warn(
        settings,
        `${source.name}: not UTF-8, so read as ${codePage}; if letters look wrong, use ${option}`,
      );
    }
    const { default: iconv } = await import('iconv-lite');
    yield Buffer.from(iconv.decode(chunk, codePage));
  }
}

function mostlyUtf8(chunk: Buffer): boolean {
  const beyondAscii = chunk.toString().replace(/[\0-\x7f]+/g, '');
  return beyondAscii.replaceAll('\ufffd', '').length >= beyondAscii.length / 2;
}
