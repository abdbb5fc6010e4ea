import { NO_BYTES } from './source.js';

/** A table of FlatBuffers. Unlike those of its own library, every read is checked. */
export class Table {
  constructor(
    private readonly bytes: Buffer,
    private readonly at: number,
    /** Offsets could share a vector many times over, so all reads together may not exceed the buffer. */
    private readonly budget = { left: bytes.length },
  ) {}

  integer(field: number, size: number, fallback = 0): number {
    const at = this.locate(field);
    return at ? this.bytes.readUIntLE(at, size) : fallback;
  }

  vector(field: number, itemBytes: number): Buffer {
    const at = this.locate(field);
    if (!at) return NO_BYTES;
    const start = at + this.bytes.readUInt32LE(at) + 4;
    const length = itemBytes * this.bytes.readUInt32LE(start - 4);
    if (start + length > this.bytes.length || (this.budget.left -= length) < 0)
      throw new RangeError('a list is longer than its record');
    return this.bytes.subarray(start, start + length);
  }

  table(field: number): Table | undefined {
    const at = this.locate(field);
    return at ? this.follow(at) : undefined;
  }

  tables(field: number): Table[] {
    const offsets = this.vector(field, 4);
    const start = offsets.byteOffset - this.bytes.byteOffset;
    return Array.from({ length: offsets.length / 4 }, (_, item) => this.follow(start + 4 * item));
  }

  private follow(at: number): Table {
    return new Table(this.bytes, at + this.bytes.readUInt32LE(at), this.budget);
  }

  private locate(field: number): number {
    const { bytes, at } = this;
    const slots = at - bytes.readInt32LE(at);
    const offset =
      4 + 2 * field < bytes.readUInt16LE(slots) ? bytes.readUInt16LE(slots + 4 + 2 * field) : 0;
    return offset && at + offset;
  }
}
