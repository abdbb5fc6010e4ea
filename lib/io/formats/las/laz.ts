// LAZ, through laz-perf. That decoder trusts its input, so lengths and counts are checked here.
import { createLazPerf } from 'laz-perf';
import { FormatError } from '../../../core/base/errors.js';
import { counted, warnOrThrow } from '../../warnings.js';
import { CHUNK_BYTES, MAX_LAZ_BYTES } from '../../limits.js';
import type { Settings } from '../../options.js';
import type { Source } from '../../bytes/source.js';
import type { LasHeader } from './header.js';
import { reportMore } from '../../clouds/surplus.js';

interface Decoder {
  getPoint(address: number): void;
  delete(): void;
}

/** The part of the WebAssembly module that is used here. */
interface LazPerf {
  HEAPU8: Uint8Array;
  _malloc(length: number): number;
  _free(address: number): void;
  LASZip: new () => Decoder & { open(address: number, length: number): void };
  ChunkDecoder: new () => Decoder & { open(format: number, stride: number, address: number): void };
}

/** Beyond what the arithmetic coder reaches on identical points. */
const MOST_POINTS_PER_BYTE = 4096;
const VARIABLE_CHUNKS = 0xffffffff;
/** How many layers a chunk of each point format has, besides one for each extra byte. */
const LAYERS: Partial<Record<number, number>> = { 6: 9, 7: 10, 8: 11 };

const laszipRecord = ({ records }: LasHeader): Buffer | undefined =>
  records.findLast(({ user, id }) => user === 'laszip encoded' && id === 22204)?.payload;

/** A module for one file, as a failure leaves it unusable. */
function loadDecoder(): Promise<LazPerf> {
  // It adds handlers that would turn any error of the host program into a crash.
  const host: NodeJS.EventEmitter = process;
  const events = ['uncaughtException', 'unhandledRejection'];
  const before = events.flatMap((event) => host.listeners(event));
  const loading = (createLazPerf as (options: object) => Promise<LazPerf>)({ printErr() {} });
  for (const event of events) {
    for (const listener of host.listeners(event))
      if (!before.includes(listener)) host.off(event, listener as () => void);
  }
  return loading;
}

function copyIn(laz: LazPerf, pieces: Buffer[], length: number): number {
  const address = laz._malloc(length);
  if (address === 0) throw new RangeError('out of memory');
  let at = address;
  for (const piece of pieces) {
    laz.HEAPU8.set(piece, at);
    at += piece.length;
  }
  return address;
}

function* decoded(
  laz: LazPerf,
  decoder: Decoder,
  count: number,
  stride: number,
): Generator<Buffer> {
  const step = Math.ceil(CHUNK_BYTES / stride);
  const address = copyIn(laz, [], step * stride);
  for (let left = count; left > 0; left -= step) {
    const end = address + Math.min(left, step) * stride;
    for (let at = address; at < end; at += stride) decoder.getPoint(at);
    yield Buffer.from(laz.HEAPU8.subarray(address, end));
  }
  laz._free(address);
  decoder.delete();
}

/** Formats 6 to 8. Each chunk states its own count and lengths, so one is read at a time. */
async function* layeredRecords(
  laz: LazPerf,
  source: Source,
  header: LasHeader,
  layers: number,
  settings: Settings,
): AsyncGenerator<Buffer> {
  const { stride, counts, pointFormat } = header;
  const count = Math.min(...counts);
  const what = counted(count, 'point');
  const tableAt = Number((await source.read(8, what)).readBigInt64LE());
  source.expect(tableAt + 8 - source.position, what);
  const headBytes = stride + 4 + 4 * layers;
  let held = 0;
  while (held < count || source.position + headBytes <= tableAt) {
    const head = await source.read(headBytes, what);
    const points = head.readUInt32LE(stride);
    let length = 0;
    for (let at = stride + 4; at < head.length; at += 4) length += head.readUInt32LE(at);
    const overruns = length > MAX_LAZ_BYTES || (tableAt > 0 && source.position + length > tableAt);
    if (overruns || points < 1 || points > 1 + length * MOST_POINTS_PER_BYTE) {
      if (held < count) throw source.truncated(what);
      break;
    }
    const address = copyIn(laz, [head, await source.read(length, what)], head.length + length);
    const decoder = new laz.ChunkDecoder();
    decoder.open(pointFormat, stride, address);
    yield* decoded(laz, decoder, points, stride);
    laz._free(address);
    held += points;
  }
  if (held > count) reportMore(source, settings, what, held);
}

/** The header and the one record that the decoder needs, as the start of a file. */
function bareHeader({ bytes, counts }: LasHeader, settings: Buffer): Buffer {
  const record = Buffer.alloc(54);
  record.write('laszip encoded', 2);
  record.writeUInt16LE(22204, 18);
  record.writeUInt16LE(settings.length, 20);
  const head = Buffer.concat([bytes.subarray(0, 227), record, settings]);
  head[25] = 2;
  head.writeUInt16LE(227, 94);
  head.writeUInt32LE(head.length, 96);
  head.writeUInt32LE(1, 100);
  head.writeUInt32LE(counts[0], 107);
  return head;
}

/** The points that the header counts by their return number. */
function returnsIn({ bytes }: LasHeader): number {
  return [0, 4, 8, 12, 16].reduce((sum, at) => sum + bytes.readUInt32LE(111 + at), 0);
}

/** Formats 0 to 3. Only a table at the end of the file says where their chunks are. */
async function* pointwiseRecords(
  laz: LazPerf,
  source: Source,
  header: LasHeader,
  laszip: Buffer,
  settings: Settings,
): AsyncGenerator<Buffer> {
  const { stride, counts } = header;
  const [count] = counts;
  const chunkSize = laszip.readUInt32LE(12);
  const what = counted(count, 'point');
  const offset = await source.read(8, what);
  const bodyAt = source.position;
  source.expect(Number(offset.readBigInt64LE()) + 8 - bodyAt, what);
  const tooLarge = (): Error =>
    source.error(
      `LAZ of point format ${header.pointFormat} is limited to ${MAX_LAZ_BYTES / 2 ** 20} MiB; split it, or expand it to LAS`,
    );
  if ((source.size ?? 0) > MAX_LAZ_BYTES) throw tooLarge();
  const body = await source.peek(MAX_LAZ_BYTES + 1);
  if (body.length > MAX_LAZ_BYTES) throw tooLarge();
  // A writer that could not seek leaves -1, and puts the table's offset last.
  const stated = offset.readBigInt64LE() === -1n && body.length >= 8 ? body.subarray(-8) : offset;
  const table = Number(stated.readBigInt64LE()) - bodyAt;
  if (table < 0 || table + 8 > body.length || count > table * MOST_POINTS_PER_BYTE)
    throw source.truncated(what);
  const chunks = body.readUInt32LE(table + 4);
  if (chunks * stride > table || (chunkSize !== VARIABLE_CHUNKS && chunks < count / chunkSize))
    throw source.truncated(what);
  // These chunks do not state their counts, so the rest cannot be decoded with certainty.
  const spareChunks =
    chunkSize !== VARIABLE_CHUNKS && (chunks - 1) * chunkSize >= Math.max(1, count);
  if (spareChunks || (count === 0 && table > stride) || returnsIn(header) > count) {
    const problem = `the header counts ${what}, but the file shows signs of more`;
    warnOrThrow(source, settings, problem, 'they are not read, so data may be missing');
  }
  if (count === 0) return;

  const head = bareHeader(header, laszip);
  const moved = Buffer.alloc(8);
  moved.writeBigInt64LE(BigInt(head.length + 8 + table));
  const length = head.length + 8 + body.length;
  const decoder = new laz.LASZip();
  decoder.open(copyIn(laz, [head, moved, body], length), length);
  yield* decoded(laz, decoder, count, stride);
}

export async function* lazRecords(
  source: Source,
  header: LasHeader,
  settings: Settings,
): AsyncGenerator<Buffer> {
  const { pointFormat, extraBytes, counts, stride } = header;
  const laszip = laszipRecord(header);
  if (!laszip || laszip.length < 34)
    throw source.error('the points are compressed, but there is no LASzip record');
  const layers = LAYERS[pointFormat];
  if ((pointFormat > 3 && !layers) || laszip.readUInt16LE(0) !== (layers ? 3 : 2))
    throw source.error(
      'LAZ with waveforms or without chunks is not supported; expand it to LAS with laszip',
    );
  // An empty file has at most the offset of its table, and the table.
  if (counts[0] === 0 && (await source.peek(16 + stride)).length < 16 + stride) return;
  const laz = await loadDecoder();
  try {
    yield* layers
      ? layeredRecords(laz, source, header, layers + extraBytes, settings)
      : pointwiseRecords(laz, source, header, laszip, settings);
  } catch (error) {
    // The decoder throws bare numbers, and traps.
    if (error instanceof FormatError || (error as NodeJS.ErrnoException)?.syscall) throw error;
    throw source.error('the compressed points are damaged');
  }
}
