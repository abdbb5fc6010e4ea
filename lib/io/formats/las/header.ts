import { FormatError } from '../../../core/base/errors.js';
import type { Source } from '../../bytes/source.js';

/** A variable-length record. */
export interface VariableRecord {
  user: string;
  id: number;
  description: string;
  payload: Buffer;
  /** Whether it follows the points. */
  extended: boolean;
}

export interface LasHeader {
  /** The public header block, without the variable-length records. */
  bytes: Buffer;
  minor: number;
  pointsAt: number;
  /** Where waveforms or extended records start, if there are any. */
  pointsEnd?: number;
  pointFormat: number;
  compressed: boolean;
  stride: number;
  /** Bytes in each record beyond those of its format. */
  extraBytes: number;
  /** Two if they disagree: the legacy count, which the specification prefers, and the 64-bit one. */
  counts: number[];
  /** The extended ones are added once the points have been read. */
  records: VariableRecord[];
}

/** By minor version. */
export const HEADER_BYTES = [227, 227, 227, 235, 375, 393];
export const RECORD_HEADER_BYTES = 54;
export const EXTENDED_HEADER_BYTES = 60;
const SHORTEST_HEADER = HEADER_BYTES[0];
/** Extended records beyond this are waveforms or indexes, and are passed over. */
const MOST_EXTENDED_BYTES = 2 ** 24;

/** For each point format: its length, and where its time, colour and near infrared are. */
export const POINT_FORMATS: {
  length: number;
  time?: number;
  colour?: number;
  infrared?: number;
}[] = [
  { length: 20 },
  { length: 28, time: 20 },
  { length: 26, colour: 20 },
  { length: 34, time: 20, colour: 28 },
  { length: 57, time: 20 },
  { length: 63, time: 20, colour: 28 },
  { length: 30, time: 22 },
  { length: 36, time: 22, colour: 30 },
  { length: 38, time: 22, colour: 30, infrared: 36 },
  { length: 59, time: 22 },
  { length: 67, time: 22, colour: 30, infrared: 36 },
];

export const textAt = (bytes: Buffer, start: number, length: number): string =>
  bytes.toString('utf8', start, start + length).split('\0')[0];

function recordOf(head: Buffer, payload: Buffer): VariableRecord {
  return {
    user: textAt(head, 2, 16),
    id: head.readUInt16LE(18),
    description: textAt(head, head.length - 32, 32),
    payload,
    extended: head.length === EXTENDED_HEADER_BYTES,
  };
}

function countsOf(bytes: Buffer, minor: number): number[] {
  const legacy = bytes.readUInt32LE(107);
  const long = minor >= 4 ? Number(bytes.readBigUInt64LE(247)) : 0;
  return legacy === 0 || long === 0 || legacy === long ? [long || legacy] : [legacy, long];
}

const extendedAt = (bytes: Buffer): number =>
  bytes[25] >= 4 && bytes.readUInt32LE(243) > 0 ? Number(bytes.readBigUInt64LE(235)) : 0;

function endOfPoints(bytes: Buffer, pointsAt: number): number | undefined {
  const hasWaveforms = bytes[25] >= 3 && bytes.length >= HEADER_BYTES[3] && bytes[6] & 2;
  const starts = [extendedAt(bytes), hasWaveforms ? Number(bytes.readBigUInt64LE(227)) : 0];
  const end = Math.min(...starts.filter((start) => start >= pointsAt));
  return end < Infinity ? end : undefined;
}

export async function readHeader(source: Source): Promise<LasHeader> {
  const start = await source.peek(SHORTEST_HEADER);
  if (start.toString('latin1', 0, 4) !== 'LASF') throw source.error('this is not a LAS file');
  if (start.length < SHORTEST_HEADER) throw source.truncated('a LAS header');
  const [major, minor] = [start[24], start[25]];
  if (major !== 1 || minor >= HEADER_BYTES.length)
    throw source.error(`LAS ${major}.${minor} is not supported, only 1.0 to 1.5`);
  const [length, pointsAt] = [start.readUInt16LE(94), start.readUInt32LE(96)];
  if (length < (minor >= 4 ? HEADER_BYTES[4] : SHORTEST_HEADER) || pointsAt < length)
    throw source.error('the LAS header is damaged');
  const bytes = await source.read(length, 'a LAS header');
  const pointFormat = bytes[104] & 0x3f;
  const stride = bytes.readUInt16LE(105);
  const extraBytes = stride - POINT_FORMATS[pointFormat]?.length;
  if (!(extraBytes >= 0))
    throw source.error(`there is no LAS point format ${pointFormat} of ${stride} bytes`);

  const what = 'its variable-length records';
  const records: VariableRecord[] = [];
  source.expect(pointsAt - length, what);
  for (
    let left = bytes.readUInt32LE(100);
    left > 0 && source.position + RECORD_HEADER_BYTES <= pointsAt;
    left--
  ) {
    const record = await source.read(RECORD_HEADER_BYTES, what);
    const payload = await source.read(
      Math.min(record.readUInt16LE(20), pointsAt - source.position),
      what,
    );
    if (payload.length > 0) records.push(recordOf(record, payload));
  }
  await source.skip(pointsAt - source.position, what);
  return {
    bytes,
    minor,
    pointsAt,
    pointsEnd: endOfPoints(bytes, pointsAt),
    pointFormat,
    compressed: bytes[104] > 0x3f,
    stride,
    extraBytes,
    counts: countsOf(bytes, minor),
    records,
  };
}

/** Adds the records that follow the points to the header, and says whether all were there. */
export async function readExtendedRecords(source: Source, header: LasHeader): Promise<boolean> {
  const start = extendedAt(header.bytes);
  if (start === 0) return true;
  if (start < source.position) return false;
  const what = 'its extended records';
  let room = MOST_EXTENDED_BYTES;
  try {
    await source.skip(start - source.position, what);
    for (let left = header.bytes.readUInt32LE(243); left > 0 && room > 0; left--) {
      const head = await source.read(EXTENDED_HEADER_BYTES, what);
      const length = Number(head.readBigUInt64LE(20));
      room -= head.length;
      if (length > room) {
        await source.skip(length, what);
      } else {
        header.records.push(recordOf(head, await source.read(length, what)));
        room -= length;
      }
    }
    return true;
  } catch (error) {
    if (error instanceof FormatError && error.message === source.truncated(what).message)
      return false;
    throw error;
  }
}
