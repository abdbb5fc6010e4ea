import { isAscii, isUtf8 } from 'node:buffer';
import { outOfRange } from '../../core/base/errors.js';
import { type Settings, optionName, warn } from '../options.js';
import type { Source } from '../bytes/source.js';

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
    throw outOfRange(
      optionName(settings, 'encoding'),
      'an encoding such as windows-1252',
      encoding,
    );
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

/** Guesses a code page and says so, with a sample of each reading if the bytes allow several. */
async function guessCodePage(bytes: Buffer, source: Source, settings: Settings): Promise<string> {
  const { likelyReadings } = await import('./code-pages.js');
  const [best, ...others] = likelyReadings(bytes).slice(0, 5);
  const differing = best.words.findIndex((word, at) => others.at(0)?.words[at] !== word);
  const shown = (words: string[], at: number): string =>
    JSON.stringify(/.{0,15}[^\0-\x7f].{0,15}/u.exec(words[at] ?? '')?.[0].trim() ?? '');
  const rivals = others.map(({ name, words }) => {
    const at =
      words[differing] === best.words[differing]
        ? words.findIndex((word, at) => word !== best.words[at])
        : differing;
    return `${name} (${shown(words, at)})`;
  });
  const candidates = rivals.length > 0 ? `; it could also be ${rivals.join(' or ')}` : '';
  warn(
    settings,
    `${source.name}: not UTF-8, so read as ${best.name}; if letters look wrong, use ${optionName(settings, 'encoding')} (a sample: ${shown(best.words, differing)})${candidates}`,
  );
  return best.name;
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
      const option = optionName(settings, 'encoding');
      if (!ascii || mostlyUtf8(chunk))
        throw source.error(
          `the text mixes UTF-8 with other bytes${near(chunk)}; name its encoding with ${option}`,
        );
      codePage = await guessCodePage(chunk, source, settings);
    }
    const { default: iconv } = await import('iconv-lite');
    yield Buffer.from(iconv.decode(chunk, codePage));
  }
}

/** The text around the first byte that is not UTF-8. */
function near(chunk: Buffer): string {
  const text = chunk.toString();
  const at = text.indexOf('\ufffd');
  const line = /.*\ufffd.*/.exec(text.slice(Math.max(0, at - 20), at + 20));
  return line ? `, as in ${JSON.stringify(line[0])}` : '';
}

/** Text of two bytes a character is valid UTF-8 here and there by chance, but seldom for a whole cell. */
function mostlyUtf8(chunk: Buffer): boolean {
  const cells = chunk
    .toString()
    .split(/[\n,;\t"]/)
    .filter((cell) => /[^\0-\x7f]/.test(cell));
  const valid = cells.filter((cell) => !cell.includes('\ufffd'));
  const beyondAscii = (texts: string[]): number => texts.join('').replace(/[\0-\x7f]+/g, '').length;
  const all = beyondAscii(cells);
  const sound = beyondAscii(cells.map((cell) => cell.replaceAll('\ufffd', '')));
  return sound >= 0.8 * all || beyondAscii(valid) >= all / 2;
}
