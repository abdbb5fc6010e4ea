import * as fs from 'node:fs';
import { type FileHandle, open, readlink, realpath, rename, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { CHUNK_BYTES } from '../limits.js';

/** Resolves once the bytes are out of our hands, which is what holds back a fast producer. */
export type Write = (bytes: Uint8Array | string) => Promise<void>;
type Producer = (write: Write) => Promise<void>;

/** As many as Linux follows. */
const MOST_LINKS = 40;
const DESCRIPTOR = /^\/(?:dev|proc\/(\d+)(?:\/task\/\d+)?)\/fd\/(\d+)$/;

/** Where a path leads, whether or not anything is there, but not past an open descriptor. */
async function destinationOf(path: string): Promise<string> {
  for (let links = 0; links < MOST_LINKS; links++) {
    const folder = await realpath(dirname(path)).catch(() => dirname(path));
    path = join(folder, basename(path));
    const link = DESCRIPTOR.test(path) ? undefined : await readlink(path).catch(() => undefined);
    if (link === undefined) break;
    path = isAbsolute(link) ? link : folder + sep + link;
  }
  return path;
}

async function fill(file: FileHandle, produce: Producer): Promise<void> {
  try {
    await produce((bytes) => file.writeFile(bytes));
  } finally {
    await file.close();
  }
}

/** To open the descriptor's file again would erase it, though the shell had opened it to append. */
async function writeToDescriptor(
  path: string,
  descriptor: number,
  produce: Producer,
): Promise<void> {
  const stream = descriptor === 1 ? process.stdout : descriptor === 2 ? process.stderr : undefined;
  if (!stream && !(await stat(path)).isFile()) return fill(await open(path, 'a'), produce);
  return produce(
    (bytes) =>
      new Promise((resolve, reject) => {
        const done = (error?: Error | null): void => (error ? reject(error) : resolve());
        if (stream) stream.write(bytes, done);
        else fs.writeFile(descriptor, bytes, done);
      }),
  );
}

/** Copies a file into another. It is synchronous so that no signal handler can stop it halfway. */
function overwrite(target: number, staged: string): void {
  const source = fs.openSync(staged, 'r');
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const copy = (start: number, end: number): void => {
    for (let at = start; at < end;) {
      const length = fs.readSync(source, chunk, 0, Math.min(chunk.length, end - at), at);
      if (length === 0) return;
      at += fs.writeSync(target, chunk, 0, length, at);
    }
  };
  const [before, after] = [target, source].map((file) => fs.fstatSync(file).size);
  let length = before;
  try {
    // The end goes first: if the disk is full, the old content is still whole.
    copy(before, after);
    copy(0, Math.min(before, after));
    length = after;
  } finally {
    fs.closeSync(source);
    fs.ftruncateSync(target, length);
  }
}

/** Puts the staged file in the place of one that exists, if that changes nothing but the content. */
async function replaces(staged: FileHandle, from: string, to: string): Promise<boolean> {
  try {
    const { nlink, uid, gid, mode } = await stat(to);
    if (nlink > 1 || dirname(from) !== dirname(to)) return false;
    await staged.chown(uid, gid);
    await staged.chmod(mode);
    await rename(from, to);
    return true;
  } catch {
    return false;
  }
}

/**
 * Writes where a shell's `>` would, through links and keeping a file's owner and mode. The bytes
 * go to another file first, so that `path` is either as it was or complete. `onTemporary` is told
 * that file's name before it exists.
 */
export async function writeAtomically(
  path: string,
  produce: Producer,
  onTemporary?: (temporary: string) => void,
): Promise<void> {
  const target = await destinationOf(path);
  const [, owner = process.pid, descriptor] = DESCRIPTOR.exec(target) ?? [];
  if (descriptor && Number(owner) !== process.pid) return fill(await open(path, 'a'), produce);
  if (descriptor) return writeToDescriptor(path, Number(descriptor), produce);
  const stats = await stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT' || path.endsWith('/')) throw error;
  });
  // Renaming over a device or a pipe would replace it.
  if (stats && !stats.isFile()) return fill(await open(path, 'w'), produce);
  // A folder's permission would allow a rename over a file that may not be written.
  if (stats) await (await open(path, fs.constants.O_WRONLY)).close();

  const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
  let temporary = '';
  const stageIn = (folder: string): Promise<FileHandle> => {
    temporary = join(folder, `.${basename(target).slice(0, 50)}.${unique}.tmp`);
    onTemporary?.(temporary);
    return open(temporary, 'wx', stats ? 0o600 : 0o666);
  };
  const staged = await stageIn(dirname(target)).catch((error: Error) => {
    if (stats) return stageIn(tmpdir());
    throw Object.assign(error, { path });
  });
  try {
    await produce((bytes) => staged.writeFile(bytes));
    await staged.sync();
    if (!stats) return await rename(temporary, target);
    if (await replaces(staged, temporary, target)) return;
    const existing = await open(path, fs.constants.O_WRONLY);
    await fill(existing, () => {
      overwrite(existing.fd, temporary);
      return existing.sync();
    });
  } finally {
    await staged.close();
    await rm(temporary, { force: true });
  }
}
