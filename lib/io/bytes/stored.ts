// Input for formats that are not read from front to back.
import { closeSync, createWriteStream, fstatSync, openSync, readSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { MAX_HELD_BYTES, MAX_SPOOLED_BYTES } from '../limits.js';
import type { Resources, OpenFile } from '../open-file.js';
import type { Source } from './source.js';

type Opened = Pick<OpenFile, 'source' | 'resources'>;

export async function temporaryPath(resources: Resources): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'orthant-'));
  resources.onTemporary?.(folder);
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

/** Reads are synchronous, so that a column can be fetched at the moment when it is asked for. */
export interface RandomAccess {
  size: number;
  /** Unless the bytes are held in memory. */
  path?: string;
  /** A copy of some bytes, which fills its own `ArrayBuffer`. */
  read(start: number, end: number): Uint8Array<ArrayBuffer>;
}

/** `stored` is what `store` gave. */
export function randomAccess(stored: string | Buffer, { source, resources }: Opened): RandomAccess {
  const path = typeof stored === 'string' ? stored : undefined;
  let descriptor = path === undefined ? -1 : openSync(path, 'r');
  if (path !== undefined)
    resources.defer(() => {
      closeSync(descriptor);
      descriptor = -1;
    });
  const size = path === undefined ? stored.length : fstatSync(descriptor).size;
  return {
    size,
    path,
    read(start, end) {
      const isInside = start >= 0 && start <= end && end <= size;
      if (isInside && typeof stored !== 'string')
        return new Uint8Array(stored.subarray(start, end));
      const bytes = new Uint8Array(Buffer.allocUnsafeSlow(isInside ? end - start : 0).buffer);
      if (!isInside || readSync(descriptor, bytes, 0, bytes.length, start) < bytes.length)
        throw source.truncated('all of its parts');
      return bytes;
    },
  };
}
