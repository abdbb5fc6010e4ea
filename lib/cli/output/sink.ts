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

/** An interrupted run leaves no temporary file behind. */
async function toFile(path: string, produce: (write: Write) => Promise<void>): Promise<void> {
  let temporary: string | undefined;
  const interrupted = (signal: NodeJS.Signals): void => {
    if (temporary !== undefined) rmSync(temporary, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, interrupted);
  try {
    await writeAtomically(path, produce, (name) => (temporary = name));
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupted);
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
    : toFile(path, produce);
}

export function print(text: string, console: Console): Promise<void> {
  return toStandardOutput(console)(`${text}\n`);
}
