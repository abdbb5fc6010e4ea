import { getBackend } from '../../core/backend/backend.js';
import type { Console } from '../console.js';
import type { Flags } from '../flags.js';
import { print } from '../output/sink.js';

export default function backend(_paths: string[], _flags: Flags, console: Console): Promise<void> {
  const { name, reason } = getBackend();
  return print(reason === undefined ? name : `${name} (${reason})`, console);
}
