// The values of a GeoJSON text, a batch at a time, without holding the whole document.
import { isUtf8 } from 'node:buffer';
import { FormatError } from '../../core/base/errors.js';
import { CHUNK_BYTES, MAX_LINE_BYTES, MAX_NESTING } from '../limits.js';
import type { Settings } from '../options.js';
import { NO_BYTES, type Source } from '../bytes/source.js';
import { asUtf8 } from './encoding.js';
import { exactNumber, JSON_STRING, parseExact } from '../../table/exact-json.js';
import { lineChunks } from './lines.js';
import { NonFiniteFilter, withoutNonFinite } from './non-finite.js';
import { MemberSplitter } from './json-members.js';

export interface JsonValues {
  /**
   * Each member of a collection or of an outer array, and each outer object without its members.
   * A streamed collection comes twice: as far as it is known before its members, and whole after them.
   */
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

function parseLeniently(text: string): unknown {
  try {
    return parseExact(text);
  } catch {
    return parseExact(withoutNonFinite(text));
  }
}

/** The value of a text that is whole and valid. */
function valueOf(text: string): unknown {
  try {
    return parseLeniently(text);
  } catch {
    return undefined;
  }
}

const STRINGS = new RegExp(JSON_STRING, 'g');

/** How many more arrays and objects a line opens than it closes. */
function opened(line: string): number {
  const outside = line.replace(STRINGS, '');
  return outside.replace(/[^{[]+/g, '').length - outside.replace(/[^}\]]+/g, '').length;
}

/** Joins the lines of an indented value. */
class Indented {
  private readonly lines: string[] = [];
  private length = 0;
  private depth = 0;

  constructor(readonly firstLine: number) {}

  /** Says whether the value ends with this line, or cannot go on. */
  add(line: string): boolean {
    const next = this.lines.length > 0 && line.startsWith('\x1e');
    this.lines.push(line);
    this.length += line.length + 32;
    this.depth += opened(line);
    return next || this.depth <= 0 || this.length > MAX_LINE_BYTES;
  }

  get text(): string {
    return bare(this.lines.join('\n'));
  }
}

async function* lineValues(source: Source, settings: Settings): AsyncGenerator<JsonValues, void> {
  let batch = { values: [] as unknown[], lines: [] as number[] };
  function keep(value: unknown, line: number): void {
    if (isTooDeep(value, 0)) throw source.error(`line ${line}: ${TOO_DEEP}`);
    for (const each of withMembers(value)) {
      batch.values.push(each);
      batch.lines.push(line);
    }
  }
  function parseJoined({ text, firstLine }: Indented): unknown {
    try {
      return parseLeniently(text);
    } catch (error) {
      throw source.error(`line ${firstLine} is not valid JSON: ${(error as Error).message}`);
    }
  }

  let line = 0;
  let indented: Indented | undefined;
  for await (const chunk of asUtf8(lineChunks(source), source, settings)) {
    for (const written of chunk.toString('utf8', 0, chunk.length - 1).split('\n')) {
      line++;
      if (!indented) {
        const text = bare(written);
        if (text === '') continue;
        const value = valueOf(text);
        if (value === undefined) indented = new Indented(line);
        else keep(value, line);
      }
      if (!indented?.add(written)) continue;
      keep(parseJoined(indented), indented.firstLine);
      indented = undefined;
    }
    yield batch;
    batch = { values: [], lines: [] };
  }
  if (indented) parseJoined(indented);
}

/** A document may be one long line, so it is cut after any ASCII byte. */
export async function* wholeCharacters(source: Source): AsyncGenerator<Buffer, void> {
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
  const { Tokenizer, TokenParser, TokenType } = await import('@streamparser/json');
  const tokenizer = new (class extends Tokenizer {
    protected override parseNumber(token: string): number {
      return exactNumber(token) as number;
    }
  })({ separator: '' });
  const parser = new TokenParser({
    paths: outerArray ? ['$.*'] : ['$.features.*', '$'],
    separator: '',
  });
  const filter = new NonFiniteFilter();
  const members = new MemberSplitter(outerArray ? 1 : 2);
  const values: unknown[] = [];
  let bypassed = 0;
  let depth = 0;
  let offset = 0;
  let lastValueAt = 0;
  let announced: unknown;
  tokenizer.onToken = (token) => {
    offset = token.offset + bypassed;
    if (token.token === TokenType.RIGHT_BRACE || token.token === TokenType.RIGHT_BRACKET) depth--;
    const opens = token.token === TokenType.LEFT_BRACE || token.token === TokenType.LEFT_BRACKET;
    if (opens && ++depth > MAX_NESTING) throw source.error(TOO_DEEP);
    parser.write(token);
  };
  parser.onValue = ({ value, parent, stack }) => {
    const outer: unknown = outerArray ? undefined : stack[1]?.value;
    if (isObject(outer) && outer !== announced) {
      if (outer.type === 'Feature') return;
      values.push({ ...outer, features: [] });
      announced = outer;
    }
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
    step(() => {
      for (const piece of members.split(filter.pass(chunk, false))) {
        if ('text' in piece) tokenizer.write(piece.text);
        else {
          // The parser puts a number in its place without looking at it.
          parser.write({ token: TokenType.NUMBER, value: piece.object as number });
          bypassed += piece.length;
        }
      }
    });
    if (source.position - lastValueAt > MAX_LINE_BYTES)
      throw source.error(`a feature is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
    yield { values: values.splice(0) };
  }
  if (depth > 0) throw source.error('the JSON is cut short');
  step(() => {
    tokenizer.write(filter.pass(NO_BYTES, true));
    if (!tokenizer.isEnded) tokenizer.end();
    if (!parser.isEnded) parser.end();
  });
  yield { values };
}

function isWholeValue(line: string): boolean {
  const value = valueOf(bare(line));
  return isObject(value) && !isCollection(value);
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
