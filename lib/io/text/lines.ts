import { MAX_HEADER_BYTES, MAX_LINE_BYTES } from '../limits.js';
import type { Source } from '../bytes/source.js';
import { textKernel } from './scanning.js';

export const TAB = 0x09;
export const LF = 0x0a;
const CR = 0x0d;
export const SPACE = 0x20;
const DOS_END_OF_FILE = 0x1a;

function withLineFeeds(chunk: Buffer, afterReturn: boolean): Buffer {
  if (!afterReturn && !chunk.includes(CR)) return chunk;
  const text = Buffer.allocUnsafe(chunk.length);
  return text.subarray(0, textKernel().unifyLineEnds(chunk, afterReturn, text));
}

/** The rest of a source as chunks of whole lines, each of which ends in one line feed. */
export async function* lineChunks(source: Source): AsyncGenerator<Buffer, void> {
  let unfinished: Buffer[] = [];
  let held = 0;
  let afterReturn = false;
  for await (const raw of source.chunks()) {
    const chunk = withLineFeeds(raw, afterReturn);
    afterReturn = raw[raw.length - 1] === CR;
    const end = chunk.lastIndexOf(LF) + 1;
    if (end > 0) {
      yield Buffer.concat([...unfinished, chunk.subarray(0, end)]);
      unfinished = [];
      held = 0;
    }
    unfinished.push(chunk.subarray(end));
    held += chunk.length - end;
    if (held > MAX_LINE_BYTES)
      throw source.error(`a line is longer than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
  }
  const last = Buffer.concat([...unfinished, Buffer.of(LF)]);
  if (last[held - 1] === DOS_END_OF_FILE) last[held - 1] = SPACE;
  if (held > 0) yield last;
}

/** The words of each line of a header, through the line that `last` matches. Data may follow. */
export async function readHeaderLines(
  source: Source,
  last: RegExp,
  what: string,
): Promise<string[][]> {
  const head = await source.peek(MAX_HEADER_BYTES);
  const text = head.toString('latin1');
  const match = last.exec(text);
  if (!match) throw source.error(`the header has no ${what} line`);
  let end = match.index + match[0].length;
  // After a lone CR, a line feed is data unless the other lines end in CRLF too.
  end += text.startsWith('\r\n', end) && /^[^\r\n]*\r?\n/.test(text) ? 2 : 1;
  const header = await source.read(Math.min(end, head.length), 'a header');
  const lines = header.toString().split(/\r\n|\r|\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines.map((line) => line.trim().split(/\s+/));
}

/** The coordinate system in a comment of a header, as Orthant writes it. */
export function commentedCrs(lines: string[][], opening: string): string | undefined {
  const comment = lines.find(([first, second]) => first === opening && second === 'crs');
  const text = comment?.slice(2).join(' ') ?? '';
  return /^(EPSG:\d+$|[A-Z_]+\[)/.test(text) ? text : undefined;
}
