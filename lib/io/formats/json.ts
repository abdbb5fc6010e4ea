// The values of a GeoJSON text, a batch at a time, without holding the whole document.
import { isUtf8 } from 'node:buffer';
import { FormatError } from '../../core/base/errors.js';
import { CHUNK_BYTES, MAX_LINE_BYTES, MAX_NESTING } from '../limits.js';
import type { Settings } from '../options.js';
import { NO_BYTES, type Source } from '../source.js';
import { asUtf8 } from '../text/encoding.js';
import { lineChunks } from '../text/lines.js';

interface JsonValues {
  /** Each member of a collection or of an outer array, and each outer object without its members. */
  values: unknown[];
  /** The line of each value, in newline-delimited text. */
  lines?: number[];
}

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A feature may have a member of its own that is called `features`. */
export function isCollection(value: JsonObject): value is { features: unknown[] } {
  return Array.isArray(value.features) && value.type !== 'Feature';
}

const TOO_DEEP = `the JSON is nested more than ${MAX_NESTING} deep`;

function isTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const members: unknown[] = Array.isArray(value) ? value : Object.values(value);
  return depth === MAX_NESTING || members.some((member) => isTooDeep(member, depth + 1));
}

/** Takes off the separator of RFC 8142, and the comma of lines cut from a collection. */
function bare(line: string): string {
  const text = (line.startsWith('\x1e') ? line.slice(1) : line).trim();
  return text.endsWith(',') ? text.slice(0, -1) : text;
}

/** A value, followed by the members that it gives up if it is a collection. */
function withMembers(value: unknown): unknown[] {
  if (!isObject(value) || !isCollection(value)) return [value];
  return [value, ...value.features.splice(0).flatMap(withMembers)];
}

async function* lineValues(source: Source, settings: Settings): AsyncGenerator<JsonValues, void> {
  let line = 0;
  for await (const chunk of asUtf8(lineChunks(source), source, settings)) {
    const batch = { values: [] as unknown[], lines: [] as number[] };
    for (const text of chunk
      .toString('utf8', 0, chunk.length - 1)
      .split('\n')
      .map(bare)) {
      line++;
      if (text === '') continue;
      let value: unknown;
      try {
        value = JSON.parse(text);
      } catch (error) {
        throw source.error(`line ${line} is not valid JSON: ${(error as Error).message}`);
      }
      if (isTooDeep(value, 0)) throw source.error(`line ${line}: ${TOO_DEEP}`);
      for (const each of withMembers(value)) {
        batch.values.push(each);
        batch.lines.push(line);
      }
    }
    yield batch;
  }
}

/** A document may be one long line, so it is cut after any ASCII byte. */
async function* wholeCharacters(source: Source): AsyncGenerator<Buffer, void> {
  let rest = NO_BYTES;
  for await (const raw of source.chunks()) {
    const chunk = rest.length > 0 ? Buffer.concat([rest, raw]) : raw;
    // A comma or a blank is never the second half of a character in a two-byte code page.
    const end = isUtf8(chunk) ? chunk.length : chunk.findLastIndex((byte) => byte < 0x30) + 1;
    rest = chunk.subarray(end);
    if (rest.length > 16 * CHUNK_BYTES) throw source.error('the text is not UTF-8');
    yield chunk.subarray(0, end);
  }
  yield rest;
}

async function* documentValues(
  source: Source,
  outerArray: boolean,
  settings: Settings,
): AsyncGenerator<JsonValues, void> {
  const { JSONParser, TokenType } = await import('@streamparser/json');
  const parser = new JSONParser({
    paths: outerArray ? ['$.*'] : ['$.features.*', '$'],
    separator: '',
  });
  const values: unknown[] = [];
  let depth = 0;
  let offset = 0;
  let lastValueAt = 0;
  parser.onToken = (token) => {
    offset = token.offset;
    if (token.token === TokenType.RIGHT_BRACE || token.token === TokenType.RIGHT_BRACKET) depth--;
    const opens = token.token === TokenType.LEFT_BRACE || token.token === TokenType.LEFT_BRACKET;
    if (opens && ++depth > MAX_NESTING) throw source.error(TOO_DEEP);
  };
  parser.onValue = ({ value, parent }) => {
    for (const each of withMembers(value)) values.push(each);
    lastValueAt = source.position;
    if (Array.isArray(parent)) parent.length = 0;
  };
  const step = (advance: () => void): void => {
    try {
      advance();
    } catch (error) {
      if (error instanceof FormatError) throw error;
      const found = (error as Error).message
        .split(/ (at (chunk )?position|in state)/)[0]
        .slice(0, 80);
      throw source.error(`the JSON is not valid after byte ${offset}: ${found}`);
    }
  };
  for await (const chunk of asUtf8(wholeCharacters(source), source, settings)) {
    step(() => parser.write(chunk));
    if (source.position - lastValueAt > MAX_LINE_BYTES)
      throw source.error(`a feature is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
    yield { values: values.splice(0) };
  }
  if (depth > 0) throw source.error('the JSON is cut short');
  if (!parser.isEnded) step(() => parser.end());
  yield { values };
}

function isWholeValue(line: string): boolean {
  try {
    const value: unknown = JSON.parse(bare(line));
    return isObject(value) && !isCollection(value);
  } catch {
    return false;
  }
}

export async function* jsonValues(
  source: Source,
  byLine: boolean,
  settings: Settings,
): AsyncGenerator<JsonValues, void> {
  const head = (await source.peek(CHUNK_BYTES)).toString('latin1').trimStart();
  const lines =
    byLine || head === '' || head.startsWith('\x1e') || isWholeValue(head.split(/[\r\n]/, 1)[0]);
  const outerArray = head.startsWith('[');
  yield* lines && !outerArray
    ? lineValues(source, settings)
    : documentValues(source, outerArray, settings);
}
