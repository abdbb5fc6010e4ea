// The sections of an index file, each with its length and its checksum; see docs/format/index-file.md.
import { selectBackend } from '../../core/backend/backend.js';
import { allocate } from '../../core/base/arrays.js';
import { MAX_INDEX_BYTES } from '../../core/base/limits.js';
import type { Write } from '../../io/bytes/atomic-file.js';
import { bytesOf, type Source } from '../../io/bytes/source.js';

const SECTION_HEADER_BYTES = 16;

const padded = (length: number): number => 8 * Math.ceil(length / 8);

/** Of bytes that are aligned and padded; the length is folded in, as padding hides a change to it. */
function sumOf(bytes: Uint8Array, length: number): [number, number] {
  const sums = new Uint32Array(2);
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  selectBackend().arrays.checksum(words, sums);
  const [even, odd] = sums;
  return [(even ^ length) >>> 0, odd];
}

export async function writeSection(write: Write, view: ArrayBufferView): Promise<void> {
  const length = view.byteLength;
  let bytes: Uint8Array = bytesOf(view);
  if (length % 8 !== 0 || view.byteOffset % 4 !== 0) {
    bytes = allocate(Uint8Array, padded(length));
    bytes.set(bytesOf(view));
  }
  const header = Buffer.alloc(SECTION_HEADER_BYTES);
  header.writeDoubleLE(length);
  sumOf(bytes, length).forEach((sum, at) => header.writeUInt32LE(sum, 8 + 4 * at));
  await write(header);
  await write(bytes);
}

export async function readSection(source: Source, unit: number): Promise<Uint8Array> {
  const what = 'a whole index';
  const header = await source.read(SECTION_HEADER_BYTES, what);
  const length = header.readDoubleLE();
  if (!(length >= 0 && length <= MAX_INDEX_BYTES && length % unit === 0))
    throw source.truncated(what);
  // A file's size vouches for the length; a pipe must deliver the bytes before they get memory.
  source.expect(padded(length), what);
  if (source.size === undefined && (await source.peek(padded(length))).length < padded(length))
    throw source.truncated(what);
  const bytes = allocate(Uint8Array, padded(length));
  let at = 0;
  for await (const piece of source.records(bytes.length, 1, what)) {
    bytes.set(piece, at);
    at += piece.length;
  }
  if (sumOf(bytes, length).some((sum, place) => sum !== header.readUInt32LE(8 + 4 * place)))
    throw source.error('this index is damaged: a checksum does not match');
  return bytes.subarray(0, length);
}

export async function readWords(source: Source): Promise<Uint32Array> {
  const { buffer, length } = await readSection(source, 4);
  return new Uint32Array(buffer, 0, length / 4);
}
