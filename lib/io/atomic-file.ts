import { type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

/** Resolves once the bytes are out of our hands, which is what holds back a fast producer. */
export type Write = (bytes: Uint8Array | string) => Promise<void>;

async function fill(
  file: FileHandle,
  produce: (write: Write) => Promise<void>,
  durable: boolean,
): Promise<void> {
  try {
    await produce((bytes) => file.writeFile(bytes));
    if (durable) await file.sync();
  } finally {
    await file.close();
  }
}

/**
 * Fills a neighbouring file and renames it, so that `path` is either as it was or complete.
 * `onTemporary` is told that file's name before it exists.
 */
export async function writeAtomically(
  path: string,
  produce: (write: Write) => Promise<void>,
  onTemporary?: (temporary: string) => void,
): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  // Renaming over a device or a pipe would replace it.
  if (existing && !existing.isFile()) return fill(await open(path, 'w'), produce, false);
  const target = existing ? await realpath(path) : path;
  const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
  const temporary = join(dirname(target), `.${basename(target).slice(0, 50)}.${unique}.tmp`);
  onTemporary?.(temporary);
  const file = await open(temporary, 'wx', existing?.mode).catch((error: Error) => {
    throw Object.assign(error, { path });
  });
  try {
    await fill(file, produce, true);
    await rename(temporary, target);
  } finally {
    await rm(temporary, { force: true });
  }
}
