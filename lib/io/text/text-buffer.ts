import { writeUtf8 } from '../../table/builder.js';

/** UTF-8 that grows as it is written. */
export class TextBuffer {
  bytes = new Uint8Array(2 ** 16);
  length = 0;

  /** Makes room for this many more bytes. */
  reserve(more: number): Uint8Array {
    if (this.length + more > this.bytes.length) {
      const larger = new Uint8Array(2 * (this.length + more));
      larger.set(this.bytes.subarray(0, this.length));
      this.bytes = larger;
    }
    return this.bytes;
  }

  text(text: string): void {
    this.length = writeUtf8(text, this.reserve(3 * text.length), this.length);
  }

  byte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  /** As `String` spells it. A small whole number is written without making a string of it. */
  number(value: number): void {
    if ((value & 0x7fffffff) !== value) return this.text(String(value));
    const bytes = this.reserve(10);
    for (let rest = value; rest >= 10; rest = (rest / 10) | 0) this.length++;
    let at = this.length++;
    let rest = value | 0;
    do {
      bytes[at--] = 0x30 + (rest % 10);
      rest = (rest / 10) | 0;
    } while (rest > 0);
  }

  /** Hands over a copy of the bytes, and starts again empty. */
  take(): Uint8Array {
    const bytes = this.bytes.slice(0, this.length);
    this.length = 0;
    return bytes;
  }
}
