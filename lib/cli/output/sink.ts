import { rmSync } from 'node:fs';
import { type Write, writeAtomically } from '../../io/bytes/atomic-file.js';
import type { Console } from '../console.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function toStandardOutput(console: Console): Write {
  const { stdout } = console.streams;
  return (bytes) =>
    new Promise((resolve, reject) => {
      if (stdout.isTTY) console.clearProgress();
      stdout.write(bytes, (error) => (error ? reject(error) : resolve()));
    });
}

/** `onTemporary` hears of each temporary file or folder, before it exists. */
type Producer = (write: Write, onTemporary: (path: string) => void) => Promise<void>;

/** The system names no file in the error of a write, only in that of an open. */
function named(error: unknown, path: string): unknown {
  const failure = error as NodeJS.ErrnoException;
  if (failure.errno !== undefined && /write|sync|close|truncate/.test(failure.syscall ?? ''))
    failure.path ??= path;
  return error;
}

/** Writes to a file, or to standard output if there is no path or it is `-`. An interrupted run leaves no temporary file. */
export async function withSink(
  path: string | undefined,
  console: Console,
  produce: Producer,
): Promise<void> {
  const temporaries: string[] = [];
  const interrupted = (signal: NodeJS.Signals): void => {
    for (const temporary of temporaries) rmSync(temporary, { force: true, recursive: true });
    process.kill(process.pid, signal);
  };
  const onTemporary = (name: string): void => {
    if (temporaries.push(name) === 1)
      for (const signal of SIGNALS) process.once(signal, interrupted);
  };
  const isFile = path !== undefined && path !== '-';
  try {
    if (isFile) await writeAtomically(path, (write) => produce(write, onTemporary), onTemporary);
    else await produce(toStandardOutput(console), onTemporary);
  } catch (error) {
    throw named(error, isFile ? path : 'standard output');
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupted);
  }
}

export function print(text: string, console: Console): Promise<void> {
  return withSink(undefined, console, (write) => write(`${text}\n`));
}
