import { open } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { typedArrayName } from '../../core/base/arrays.js';
import { describe, FormatError, wrongType } from '../../core/base/errors.js';
import { CHUNK_BYTES } from '../limits.js';
import type { Input } from '../options.js';

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const NO_BYTES: Buffer = Buffer.alloc(0);

/** The same memory as a `Buffer`. */
export function bytesOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

async function* bounded(chunks: Chunks): AsyncGenerator<Buffer, void> {
  for await (const chunk of chunks) {
    if (typedArrayName(chunk) !== 'Uint8Array')
      throw wrongType('each chunk of a stream', 'a Uint8Array', chunk);
    for (let at = 0; at < chunk.length; at += CHUNK_BYTES)
      yield bytesOf(chunk.subarray(at, at + CHUNK_BYTES));
  }
}

/** Rows are views of what was read, and a caller may reuse its memory for the next chunk or file. */
async function* copied(chunks: Chunks): AsyncGenerator<Buffer, void> {
  for await (const chunk of bounded(chunks)) yield Buffer.from(chunk);
}

/**
 * Bytes read once, from front to back. Memory is taken only for bytes that have arrived, so a
 * header cannot cause a large allocation by what it claims.
 */
export class Source {
  /** How many bytes have been consumed. */
  position = 0;
  /** Where these same bytes lie in a regular file, for formats that are not read in order. */
  path?: string;
  private pending = NO_BYTES;
  private readonly upstream: AsyncGenerator<Buffer, void>;

  constructor(
    readonly name: string,
    chunks: Chunks,
    /** Unknown for pipes and for anything decoded on the way. */
    readonly size?: number,
    private readonly release?: () => unknown,
  ) {
    this.upstream = bounded(chunks);
  }

  static async open(input: Input, name?: string): Promise<Source> {
    if (input === '-') return new Source('standard input', process.stdin);
    if (typeof input === 'string' || isUrl(input)) {
      const file = await open(input);
      const stats = await file.stat();
      const stream = file.createReadStream({ highWaterMark: CHUNK_BYTES });
      const size = stats.isFile() ? stats.size : undefined;
      const source = new Source(name ?? String(input), stream, size, () => stream.destroy());
      if (stats.isFile()) source.path = pathOf(input);
      if (!stats.isDirectory()) return source;
      await source.close();
      throw source.error('this is a folder, not a file');
    }
    name ??= 'the input';
    if (ArrayBuffer.isView(input))
      return new Source(name, copied([bytesOf(input)]), input.byteLength);
    if (Symbol.asyncIterator in Object(input)) return new Source(name, copied(input));
    throw wrongType('the input', 'a path, a URL, a Uint8Array or a stream', input);
  }

  /** The rest of this source, passed through a decoder. */
  through(decoded: Chunks): Source {
    return new Source(this.name, decoded, undefined, () => this.close());
  }

  error(problem: string): FormatError {
    return new FormatError(`${this.name}: ${problem}`);
  }

  truncated(what: string): FormatError {
    return this.error(`the file is cut short, or its header is wrong: it does not hold ${what}`);
  }

  /** Fails at once if the file is known to have fewer than `length` bytes left. */
  expect(length: number, what: string): void {
    if (this.size !== undefined && this.position + length > this.size) throw this.truncated(what);
  }

  /** The next `length` bytes, or all that are left, without consuming them. */
  async peek(length: number): Promise<Buffer> {
    const pieces = this.pending.length > 0 ? [this.pending] : [];
    for (let held = this.pending.length; held < length;) {
      const { done, value } = await this.upstream.next();
      if (done) break;
      pieces.push(value);
      held += value.length;
    }
    this.pending = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    return this.pending.subarray(0, length);
  }

  async read(length: number, what: string): Promise<Buffer> {
    this.expect(length, what);
    if ((await this.peek(length)).length < length) throw this.truncated(what);
    return this.consume(length);
  }

  async skip(length: number, what: string): Promise<void> {
    this.expect(length, what);
    for (let left = length; left > 0; left -= CHUNK_BYTES)
      await this.read(Math.min(left, CHUNK_BYTES), what);
  }

  /** `count` records of `stride` bytes, many whole ones at a time. */
  async *records(count: number, stride: number, what: string): AsyncGenerator<Buffer, void> {
    this.expect(count * stride, what);
    const step = Math.max(1, Math.floor(CHUNK_BYTES / stride));
    for (let left = count; left > 0; left -= step)
      yield await this.read(Math.min(left, step) * stride, what);
  }

  /** All that is left. */
  async *chunks(): AsyncGenerator<Buffer, void> {
    while ((await this.peek(1)).length > 0) yield this.consume(this.pending.length);
  }

  /** Reads to the end, which is where gzip keeps its checksum. */
  async drain(): Promise<void> {
    if (this.size !== undefined) return;
    while ((await this.peek(1)).length > 0) this.consume(this.pending.length);
  }

  async close(): Promise<void> {
    await this.release?.();
    // Not awaited: it queues behind any read that is still waiting on a pipe.
    this.upstream.return().catch(() => undefined);
  }

  private consume(length: number): Buffer {
    const bytes = this.pending.subarray(0, length);
    this.pending = this.pending.subarray(length);
    this.position += length;
    return bytes;
  }
}

/** By its tag, which a URL of another realm has too. */
function isUrl(input: unknown): input is URL {
  return describe(input) === 'URL';
}

/** The path that an input names, if it does. */
export function pathOf(input: Input): string | undefined {
  if (isUrl(input)) return fileURLToPath(input);
  return typeof input === 'string' && input !== '-' ? input : undefined;
}
