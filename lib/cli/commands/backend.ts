import { getBackend } from '../../core/backend/backend.js';
import type { Usage } from '../command.js';
import type { Console } from '../console.js';
import { print } from '../output/sink.js';

export const usage: Usage = {
  synopsis: 'backend',
  description: 'show which kernels are in use',
  example: 'backend',
  options: [],
};

export function run(_paths: string[], _flags: unknown, console: Console): Promise<void> {
  const { name, reason } = getBackend();
  return print(reason === undefined ? name : `${name} (${reason})`, console);
}
