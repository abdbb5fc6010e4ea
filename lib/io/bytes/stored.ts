// Input for formats that are not read from front to back.
import { createWriteStream } from 'node:fs';
import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { MAX_HELD_BYTES, MAX_SPOOLED_BYTES } from '../limits.js';
import type { Resources, OpenFile } from '../open-file.js';
import type { Source } from './source.js';

type Opened = Pick<OpenFile, 'source' | 'resources'>;

export async function temporaryPath(resources: Resources): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'orthant-'));
  resources.defer(() => rm(folder, { recursive: true, force: true }));
  return join(folder, 'input');
}

async function* limited(source: Source): AsyncGenerator<Buffer, void> {
  for await (const chunk of source.chunks()) {
    if (Math.max(source.position, source.size ?? 0) > MAX_SPOOLED_BYTES)
      throw source.error(
        `it is larger than the limit of ${MAX_SPOOLED_BYTES / 2 ** 30} GiB for a temporary copy; unpack it to a file`,
      );
    yield chunk;
  }
}

/** Copies the input to a temporary file. */
export async function spool({ source, resources }: Opened): Promise<string> {
  const path = await temporaryPath(resources);
  await pipeline(limited(source), createWriteStream(path));
  return path;
}

/** The path of a file that holds the input, or its bytes if they are few. */
export async function store(file: Opened): Promise<string | Buffer> {
  if (file.source.path) return file.source.path;
  const bytes = await file.source.peek(MAX_HELD_BYTES);
  return bytes.length < MAX_HELD_BYTES ? bytes : spool(file);
}

export interface RandomAccess {
  size: number;
  /** A copy of some bytes, which fills its own `ArrayBuffer`. */
  read(start: number, end: number): Promise<Uint8Array<ArrayBuffer>>;
}

export async function randomAccess(file: Opened): Promise<RandomAccess> {
  const stored = await store(file);
  const handle = typeof stored === 'string' ? await open(stored) : undefined;
  file.resources.defer(() => handle?.close());
  const size = handle ? (await handle.stat()).size : stored.length;
  return {
    size,
    async read(start, end) {
      if (!(start >= 0 && start <= end && end <= size))
        throw file.source.truncated('all of its parts');
      if (typeof stored !== 'string') return new Uint8Array(stored.subarray(start, end));
      const bytes = new Uint8Array(end - start);
      await handle?.read(bytes, 0, bytes.length, start);
      return bytes;
    },
  };
}
