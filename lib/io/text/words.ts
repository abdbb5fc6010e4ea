import type { FormatError } from '../../core/base/errors.js';
import { NO_BYTES, type Source } from '../bytes/source.js';
import { decimalAt } from './decimal.js';
import { LF, lineChunks, SPACE } from './lines.js';

/** How C libraries print what is not finite. */
const NOT_FINITE = /^[+-]?(nan|inf|1\.#)/i;

/**
 * A cursor over lines of blank-separated words. Only `refill` waits, so a loop reads
 * `words.nextLine() || (await words.refill())`.
 */
export class Words {
  bytes = NO_BYTES;
  /** The current word. */
  start = 0;
  end = 0;
  private lineEnd = -1;
  private readonly chunks: AsyncGenerator<Buffer, void>;

  constructor(
    private readonly source: Source,
    /** The number of the current line, from 1. */
    public line = 0,
  ) {
    this.chunks = lineChunks(source);
  }

  /** Moves to the next line that has a word, if one is at hand. */
  nextLine(): boolean {
    const { bytes } = this;
    for (let at = this.lineEnd + 1; at < bytes.length; at++) {
      if (bytes[at] === LF) this.line++;
      if (bytes[at] <= SPACE) continue;
      this.line++;
      this.start = this.end = at;
      while (bytes[at] !== LF) at++;
      this.lineEnd = at;
      return true;
    }
    this.lineEnd = bytes.length;
    return false;
  }

  /** `nextLine` after reading more; false at the end of the file. */
  async refill(): Promise<boolean> {
    do {
      const { done, value } = await this.chunks.next();
      if (done) return false;
      this.bytes = value;
      this.lineEnd = -1;
    } while (!this.nextLine());
    return true;
  }

  /** Moves to the next word of this line. */
  next(): boolean {
    const { bytes, lineEnd } = this;
    let at = this.end;
    while (at < lineEnd && bytes[at] <= SPACE) at++;
    this.start = at;
    while (bytes[at] > SPACE) at++;
    this.end = at;
    return at > this.start;
  }

  /** Whether the current word is this one, which is given in lower case. */
  is(word: string): boolean {
    return this.end - this.start === word.length && this.startsWith(word);
  }

  startsWith(word: string): boolean {
    if (this.end - this.start < word.length) return false;
    for (let at = 0; at < word.length; at++)
      if ((this.bytes[this.start + at] | 0x20) !== (word.charCodeAt(at) | 0x20)) return false;
    return true;
  }

  get text(): string {
    return this.bytes.toString('utf8', this.start, Math.min(this.end, this.start + 40));
  }

  /** The next word, which must be a number; `nan` and `inf` give NaN. */
  number(): number {
    if (!this.next()) throw this.error('the line ends where a number should be');
    return this.value();
  }

  /** The current word as a number. Some exporters write the decimal comma of their locale. */
  value(): number {
    const value = decimalAt(this.bytes, this.start, this.end);
    if (!Number.isNaN(value) || NOT_FINITE.test(this.text)) return value;
    const word = Buffer.from(this.bytes.toString('latin1', this.start, this.end).replace(',', '.'));
    const local = decimalAt(word, 0, word.length);
    if (Number.isNaN(local)) throw this.error(`${JSON.stringify(this.text)} is not a number`);
    return local;
  }

  error(problem: string): FormatError {
    return this.source.error(`line ${this.line}: ${problem}`);
  }
}
