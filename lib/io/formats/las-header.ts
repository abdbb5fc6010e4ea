import type { Source } from '../source.js';

export interface LasHeader {
  /** The public header block, without the variable-length records. */
  bytes: Buffer;
  pointsAt: number;
  pointFormat: number;
  compressed: boolean;
  stride: number;
  /** Bytes in each record beyond those of its format. */
  extraBytes: number;
  count: number;
  /** The payloads of the variable-length records that are of use, by `user/id`. */
  records: Map<string, Buffer>;
}

export const LASZIP_RECORD = 'laszip encoded/22204';
export const EXTRA_BYTES_RECORD = 'LASF_Spec/4';
export const GEO_KEYS_RECORD = 'LASF_Projection/34735';
export const WKT_RECORD = 'LASF_Projection/2112';
const USEFUL_RECORDS = [LASZIP_RECORD, EXTRA_BYTES_RECORD, GEO_KEYS_RECORD, WKT_RECORD];

const SHORTEST_HEADER = 227;
const RECORD_HEADER_BYTES = 54;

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

export async function readHeader(source: Source): Promise<LasHeader> {
  const start = await source.peek(SHORTEST_HEADER);
  if (start.toString('latin1', 0, 4) !== 'LASF') throw source.error('this is not a LAS file');
  if (start.length < SHORTEST_HEADER) throw source.truncated('a LAS header');
  const [major, minor] = [start[24], start[25]];
  if (major !== 1 || minor > 4)
    throw source.error(`LAS ${major}.${minor} is not supported, only 1.0 to 1.4`);
  const [length, pointsAt] = [start.readUInt16LE(94), start.readUInt32LE(96)];
  if (length < (minor === 4 ? 375 : SHORTEST_HEADER) || pointsAt < length)
    throw source.error('the LAS header is damaged');
  const bytes = await source.read(length, 'a LAS header');
  const pointFormat = bytes[104] & 0x3f;
  const stride = bytes.readUInt16LE(105);
  const extraBytes = stride - POINT_FORMATS[pointFormat]?.length;
  if (!(extraBytes >= 0))
    throw source.error(`there is no LAS point format ${pointFormat} of ${stride} bytes`);
  const count = (minor === 4 && Number(bytes.readBigUInt64LE(247))) || bytes.readUInt32LE(107);

  const what = 'its variable-length records';
  const records = new Map<string, Buffer>();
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
    const key = `${textAt(record, 2, 16)}/${record.readUInt16LE(18)}`;
    if (USEFUL_RECORDS.includes(key)) records.set(key, payload);
  }
  await source.skip(pointsAt - source.position, what);
  return {
    bytes,
    pointsAt,
    pointFormat,
    compressed: bytes[104] > 0x3f,
    stride,
    extraBytes,
    count,
    records,
  };
}
