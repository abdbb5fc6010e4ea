// JSON has no NaN or Infinity, but Python and GDAL write them.
import { NO_BYTES } from '../bytes/source.js';
import { JSON_STRING } from '../../table/exact-json.js';

const WORD = '-?(?:nan|inf(?:inity)?)';
const LONGEST_WORD = '-Infinity'.length;
const STRING_OR_WORD = new RegExp(`${JSON_STRING}|${WORD}`, 'gi');
const WHOLE_WORD = new RegExp(`^${WORD}$`, 'i');
const [QUOTE, MINUS, BACKSLASH] = [0x22, 0x2d, 0x5c];

const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;

function validFor(word: string): string {
  if (/nan/i.test(word)) return 'null';
  return word.startsWith('-') ? '-1e999' : '1e999';
}

/** Valid JSON, in which NaN is `null` and Infinity is a number that overflows. */
export function withoutNonFinite(text: string): string {
  return text.replace(STRING_OR_WORD, (token) => (token[0] === '"' ? token : validFor(token)));
}

/** `withoutNonFinite` for a text that comes in chunks, which may end anywhere. */
export class NonFiniteFilter {
  private inString = false;
  /** An escape or a word that the last chunk may have cut. */
  private held = NO_BYTES;

  pass(chunk: Buffer, last: boolean): Buffer {
    const text = this.held.length > 0 ? Buffer.concat([this.held, chunk]) : chunk;
    const pieces: Buffer[] = [];
    let { inString } = this;
    let from = 0;
    let at = 0;
    for (; at < text.length; at++) {
      const byte = text[at];
      if (byte === QUOTE) inString = !inString;
      else if (inString) {
        if (byte !== BACKSLASH) continue;
        if (at + 1 === text.length && !last) break;
        at++;
      } else if (byte === MINUS || isLetter(byte)) {
        let end = at + 1;
        while (end < text.length && isLetter(text[end])) end++;
        if (end === text.length && end - at <= LONGEST_WORD && !last) break;
        const word = end - at >= 3 ? text.toString('latin1', at, end) : '';
        if (WHOLE_WORD.test(word)) {
          pieces.push(text.subarray(from, at), Buffer.from(validFor(word)));
          from = end;
        }
        at = end - 1;
      }
    }
    this.inString = inString;
    this.held = text.subarray(at);
    return from === 0 ? text.subarray(0, at) : Buffer.concat([...pieces, text.subarray(from, at)]);
  }
}
