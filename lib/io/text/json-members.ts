// `JSON.parse` is several times faster than a tokenizer, so it gets each feature that a chunk holds whole.
import { MAX_NESTING } from '../limits.js';
import { parseExact } from '../../table/exact-json.js';

const [QUOTE, BACKSLASH, LEFT_BRACE, RIGHT_BRACE] = [0x22, 0x5c, 0x7b, 0x7d];
/** Turns a bracket into the brace that faces the same way. */
const AS_BRACE = 0x20;

/** Text that is left to the tokenizer, or an object that stands for `length` bytes. */
type Piece = { text: Buffer } | { object: unknown; length: number };

function parsed(text: Buffer, start: number, end: number): unknown {
  try {
    return parseExact(text.toString('utf8', start, end));
  } catch {
    // The tokenizer will say where it is wrong.
    return undefined;
  }
}

/** Finds the objects at one depth of a JSON text that comes in chunks. */
export class MemberSplitter {
  private depth = 0;
  private inString = false;
  /** 1 if the last chunk ended in the middle of an escape. */
  private escaped = 0;

  /** `memberDepth` counts the arrays and objects around those that are wanted. */
  constructor(private readonly memberDepth: number) {}

  split(text: Buffer): Piece[] {
    const pieces: Piece[] = [];
    const { memberDepth } = this;
    let { depth, inString, escaped: at } = this;
    let from = 0;
    let start = -1;
    for (; at < text.length; at++) {
      const byte = text[at];
      if (byte === QUOTE) inString = !inString;
      else if (inString) at += Number(byte === BACKSLASH);
      else if ((byte | AS_BRACE) === LEFT_BRACE) {
        if (depth++ === memberDepth && byte === LEFT_BRACE) start = at;
        if (depth > MAX_NESTING) start = -1;
      } else if ((byte | AS_BRACE) === RIGHT_BRACE && --depth === memberDepth && start >= 0) {
        const object = parsed(text, start, at + 1);
        if (object !== undefined) {
          pieces.push({ text: text.subarray(from, start) }, { object, length: at + 1 - start });
          from = at + 1;
        }
        start = -1;
      }
    }
    [this.depth, this.inString, this.escaped] = [depth, inString, at - text.length];
    pieces.push({ text: text.subarray(from) });
    return pieces;
  }
}
