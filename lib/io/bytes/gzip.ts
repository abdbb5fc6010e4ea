import { pipeline } from 'node:stream';
import { createGunzip, createGzip } from 'node:zlib';
import { CHUNK_BYTES } from '../limits.js';
import type { Resources } from '../open-file.js';
import type { Write } from './atomic-file.js';
import type { Source } from './source.js';

export async function* gunzipped(
  source: Source,
  resources: Resources,
): AsyncGenerator<Buffer, void> {
  // An error in either stage reaches the loop, which is why the callback has nothing to do.
  const stream = pipeline(source.chunks(), createGunzip({ chunkSize: CHUNK_BYTES / 4 }), () => {});
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      resources.expand(source, chunk.length);
      yield chunk;
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') ? source.error(`the gzip data is damaged: ${message}`) : error;
  }
}

/** Compresses what `produce` writes. If that fails, the stream is left without its end, and so shows as cut short. */
export async function gzipped(
  write: Write,
  produce: (write: Write) => Promise<void>,
): Promise<void> {
  const gzip = createGzip({ chunkSize: CHUNK_BYTES / 4 });
  const draining = (async () => {
    for await (const chunk of gzip as AsyncIterable<Buffer>) await write(chunk);
  })();
  let failure: Error | undefined;
  let waiting: ((error: Error) => void) | undefined;
  draining.catch((error: Error) => waiting?.((failure = error)));
  try {
    await produce(
      (bytes) =>
        new Promise((resolve, reject) => {
          waiting = reject;
          if (failure) reject(failure);
          else gzip.write(bytes, (error) => error ?? resolve());
        }),
    );
    gzip.end();
    await draining;
  } finally {
    gzip.destroy();
  }
}
