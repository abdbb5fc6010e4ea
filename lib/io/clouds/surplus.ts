// What a binary file holds beyond its count. A writer that is interrupted leaves the count too low.
import { counted, warnOrThrow } from '../warnings.js';
import { CHUNK_BYTES } from '../limits.js';
import type { Settings } from '../options.js';
import type { Source } from '../bytes/source.js';

/** Records of one size, as a header describes them. */
export interface CountedRecords {
  count: number;
  stride: number;
  noun: string;
  /** Where something else starts. Default: the end of the file. */
  end?: number;
  /** Whether some whole records beyond the count can only be more of the same. */
  belong: (records: Buffer) => boolean;
}

/** Zeros, line ends, blanks and DOS's end of file. */
const PADDING = [0, 0x0a, 0x0d, 0x20, 0x1a];
const isBlank = (bytes: Buffer): boolean => bytes.every((byte) => PADDING.includes(byte));
const isText = (bytes: Buffer): boolean =>
  bytes.every((byte) => (byte >= 0x20 && byte < 0x7f) || byte === 0x0a || byte === 0x0d);

/** Whether a float may be a coordinate. Other bytes, taken for floats, are mostly huge or tiny. */
export const isMeasured = (value: number): boolean =>
  value === 0 || (Math.abs(value) > 1e-25 && Math.abs(value) < 1e12);

/** Reads up to `end`, and tells of anything there but padding. */
export async function expectEnd(
  source: Source,
  settings: Settings,
  what: string,
  end = Infinity,
): Promise<void> {
  const start = source.position;
  let blank = true;
  for (
    let bytes;
    (bytes = await source.peek(Math.min(CHUNK_BYTES, end - source.position))).length;
  ) {
    blank &&= isBlank(bytes);
    await source.skip(bytes.length, what);
  }
  if (blank) return;
  const problem = `the header counts ${what}, but the file goes on for ${counted(source.position - start, 'byte')}`;
  warnOrThrow(source, settings, problem, 'they are not read, so data may be missing');
}

/** The records that the header counts, and then any that plainly follow. */
export async function* allRecords(
  source: Source,
  settings: Settings,
  { count, stride, noun, end = source.size ?? Infinity, belong }: CountedRecords,
): AsyncGenerator<Buffer, void> {
  const what = counted(count, noun);
  yield* source.records(count, stride, what);
  const step = Math.ceil(CHUNK_BYTES / stride) * stride;
  let more = 0;
  while (end === Infinity || (end - source.position) % stride === 0) {
    const bytes = await source.peek(Math.min(step, end - source.position));
    const whole = bytes.length % stride === 0 && !isBlank(bytes.subarray(-stride));
    if (!whole || isText(bytes) || !belong(bytes)) break;
    more += bytes.length / stride;
    yield await source.read(bytes.length, what);
  }
  if (more > 0) reportMore(source, settings, what, count + more);
  await expectEnd(source, settings, what, end);
}

export function reportMore(source: Source, settings: Settings, what: string, held: number): void {
  warnOrThrow(
    source,
    settings,
    `the header counts ${what}, but the file holds ${held}`,
    'all are read',
  );
}
