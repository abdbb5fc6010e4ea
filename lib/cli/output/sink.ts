import { rmSync } from 'node:fs';
import { type FileHandle, open, realpath, rename, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Console } from '../console.js';

/** Resolves once the bytes are out of our hands, which is what holds back a fast producer. */
export type Write = (bytes: Uint8Array | string) => Promise<void>;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function toStandardOutput(console: Console): Write {
  const { stdout } = console.streams;
  return (bytes) =>
    new Promise((resolve, reject) => {
      if (stdout.isTTY) console.clearProgress();
      stdout.write(bytes, (error) => (error ? reject(error) : resolve()));
    });
}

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

/** Fills a neighbouring file and renames it, so that `path` is either as it was or complete. */
async function writeAtomically(
  path: string,
  produce: (write: Write) => Promise<void>,
): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  // Renaming over a device or a pipe would replace it.
  if (existing && !existing.isFile()) return fill(await open(path, 'w'), produce, false);
  const target = existing ? await realpath(path) : path;
  const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
  const temporary = join(dirname(target), `.${basename(target).slice(0, 50)}.${unique}.tmp`);
  const discard = (): void => {
    for (const signal of SIGNALS) process.off(signal, interrupted);
    rmSync(temporary, { force: true });
  };
  const interrupted = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, interrupted);
  try {
    const file = await open(temporary, 'wx', existing?.mode).catch((error: Error) => {
      throw Object.assign(error, { path });
    });
    await fill(file, produce, true);
    await rename(temporary, target);
  } finally {
    discard();
  }
}

/** Writes to a file, or to standard output if there is no path or it is `-`. */
export function withSink(
  path: string | undefined,
  console: Console,
  produce: (write: Write) => Promise<void>,
): Promise<void> {
  return path === undefined || path === '-'
    ? produce(toStandardOutput(console))
    : writeAtomically(path, produce);
}

export function print(text: string, console: Console): Promise<void> {
  return toStandardOutput(console)(`${text}\n`);
}
