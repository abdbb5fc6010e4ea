// The records of a .shp file, in the order of their numbers. After an edit in place they lie in
// another order, among dead ones, and only the .shx file tells which is which.
import { bytesOf, NO_BYTES, type Source } from '../../bytes/source.js';
import { randomAccess, type RandomAccess, store } from '../../bytes/stored.js';
import { Growable } from '../../growable.js';
import { CHUNK_BYTES, MAX_LINE_BYTES } from '../../limits.js';
import type { OpenFile } from '../../open-file.js';
import { viewOf } from '../../records.js';

const HEADER_BYTES = 100;
const FILE_CODE = 9994;
/** Of the head of a record, and of an entry in the .shx file. */
const ENTRY_BYTES = 8;
const LEAST_READ = 4096;
const WHAT = 'all of its shapes';

/** The length that a .shp or a .shx file states. Some writers state too much. */
async function statedLength(source: Source): Promise<number> {
  const header = await source.peek(HEADER_BYTES);
  if (header.length < HEADER_BYTES) throw source.truncated('a Shapefile header');
  if (header.readInt32BE(0) !== FILE_CODE) throw source.error('this is not a Shapefile');
  return 2 * header.readUInt32BE(24);
}

/** Where each record starts, in 16-bit words. `rows` is how many the table has. */
async function readIndex(index: Source, rows: number | undefined): Promise<Uint32Array> {
  const stated = Math.max(
    0,
    Math.floor(((await statedLength(index)) - HEADER_BYTES) / ENTRY_BYTES),
  );
  await index.skip(HEADER_BYTES, 'a Shapefile header');
  const starts = new Growable(Uint32Array);
  while (starts.length < stated) {
    const bytes = await index.peek(Math.min(CHUNK_BYTES, (stated - starts.length) * ENTRY_BYTES));
    const length = bytes.length - (bytes.length % ENTRY_BYTES);
    if (length === 0 && starts.length === rows) break;
    if (length === 0) throw index.truncated(`${stated} records`);
    for (let at = 0; at < length; at += ENTRY_BYTES) starts.push(bytes.readUInt32BE(at));
    await index.skip(length, 'its records');
  }
  return starts.take();
}

function isInOrder(starts: Uint32Array): boolean {
  let last = 0;
  return starts.every((start) => start === 0 || last < (last = start));
}

/** A cursor. Only `load` waits, so a loop reads `records.next() || (await records.load())`. */
export class ShapeRecords {
  view = viewOf(NO_BYTES);
  /** The content of the current record, in `view`. */
  start = 0;
  end = 0;
  /** How many records have been passed. */
  count = 0;
  /** Where `view` lies in the file. */
  private viewAt = 0;
  /** Where the current record ends in the file. */
  private position = HEADER_BYTES;
  private bytesTaken = 0;

  private constructor(
    private readonly source: Source,
    private readonly length: number,
    private readonly rows: number | undefined,
    private readonly starts: Uint32Array | undefined,
    private readonly stored: RandomAccess | undefined,
  ) {}

  static async open(
    file: OpenFile,
    index: Source | undefined,
    rows: number | undefined,
  ): Promise<ShapeRecords> {
    const length = await statedLength(file.source);
    const starts = index && (await readIndex(index, rows));
    const stored = starts && !isInOrder(starts) ? randomAccess(await store(file), file) : undefined;
    return new ShapeRecords(file.source, length, rows, starts, stored);
  }

  /** Moves to the next record, if it is at hand. */
  next(): boolean {
    const at = this.nextStart();
    // An entry of zeros stands for a shape that was never written.
    if (at === 0) this.start = this.end = 0;
    else {
      const length = at === undefined ? undefined : this.lengthAt(at);
      if (at === undefined || !length || at + length > this.viewAt + this.view.byteLength)
        return false;
      this.start = at - this.viewAt + ENTRY_BYTES;
      this.end = at - this.viewAt + length;
      this.position = at + length;
      // Entries that all name one large record would make it anew each time.
      if ((this.bytesTaken += length) > (this.stored?.size ?? this.position))
        throw new RangeError('its shapes overlap');
    }
    this.count++;
    return true;
  }

  /** `next` after reading more; false at the end. */
  async load(): Promise<boolean> {
    const { source, starts, rows, count } = this;
    const at = this.nextStart();
    if (at === undefined) return false;
    await this.read(at, ENTRY_BYTES);
    const length = this.lengthAt(at);
    if (length === undefined && !starts && (count === rows || at >= this.length)) return false;
    if (length === undefined) throw source.truncated(WHAT);
    source.expect(at + length - source.position, WHAT);
    if (length > MAX_LINE_BYTES)
      throw source.error(
        `shape ${count + 1} is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`,
      );
    if (length > this.view.byteLength) await this.read(at, length);
    if (!this.next()) throw source.truncated(WHAT);
    return true;
  }

  private nextStart(): number | undefined {
    const { starts, count, position } = this;
    if (starts) return count < starts.length ? 2 * starts[count] : undefined;
    return position + ENTRY_BYTES <= this.length || count < (this.rows ?? 0) ? position : undefined;
  }

  /** The length of a record with its head, if that is at hand. */
  private lengthAt(at: number): number | undefined {
    const head = at - this.viewAt;
    if (head < 0 || head + ENTRY_BYTES > this.view.byteLength) return undefined;
    return ENTRY_BYTES + 2 * this.view.getUint32(head + 4);
  }

  /** Brings at least so many bytes into view, unless the file ends first. */
  private async read(at: number, least: number): Promise<void> {
    const { source, stored } = this;
    if (stored) {
      // Reading far ahead pays only while the records follow one another.
      const ahead = at === this.position ? Math.min(2 * this.view.byteLength, CHUNK_BYTES) : 0;
      const end = Math.min(stored.size, at + Math.max(least, ahead, LEAST_READ));
      this.view = viewOf(bytesOf(stored.read(at, end)));
    } else {
      await source.skip(at - source.position, WHAT);
      this.view = viewOf(await source.peek(Math.max(least, CHUNK_BYTES)));
    }
    this.viewAt = at;
  }
}
