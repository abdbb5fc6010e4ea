import type { Option } from 'commander';
import type { Console } from './console.js';

/** What `--help` shows of a command. */
export interface Usage {
  synopsis: string;
  description: string;
  example: string;
  options: Option[];
}

/** A file of `commands`. Each has its own type of flags, which its `options` produce. */
export interface CommandModule {
  usage: Usage;
  run: (paths: string[], flags: never, console: Console) => Promise<void>;
}
