import type { Usage } from '../command.js';
import { type Console, printable } from '../console.js';
import { option } from '../flags/common.js';
import { type ReadingFlags, readingOptions } from '../flags/reading.js';
import { Input } from '../input.js';
import { print } from '../output/sink.js';

interface Flags extends ReadingFlags {
  json?: boolean;
}

export const usage: Usage = {
  synopsis: 'info <file>',
  description: 'count and bound what a file holds',
  example: 'info tile.laz --json',
  options: [option('--json', 'print one JSON object'), ...readingOptions(false)],
};

export async function run([path]: string[], flags: Flags, console: Console): Promise<void> {
  const {
    summary,
    saved,
    crs: system,
    frame,
  } = await new Input(path, '', flags, console).describe();
  const { crs = null, ...rest } = summary;
  const vertical = (system ?? frame)?.vertical;
  const facts = {
    ...rest,
    ...(saved && { index: saved.type }),
    crs,
    ...(vertical && { verticalCrs: vertical.name, verticalUnit: vertical.unit }),
  };
  const lines = Object.entries(facts).map(([key, value]) =>
    printable(
      `${key.padEnd(11)} ${Array.isArray(value) ? value.join(', ') : String(value ?? 'none')}`,
    ),
  );
  await print(flags.json ? JSON.stringify(facts) : lines.join('\n'), console);
}
