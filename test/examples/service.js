import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const program = fileURLToPath(new URL('../../examples/places-service.js', import.meta.url));

/** Starts the example on a free port of loopback, and gives its address and a way to stop it. */
export async function startService(workers, ...flags) {
  const args = [program, '--port', '0', '--workers', String(workers), ...flags];
  const child = spawn(process.execPath, args, {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  for await (const line of createInterface(child.stdout))
    return { origin: line.split(' ').at(-1), stop: () => (child.kill(), exited) };
  throw new Error('the service ended before it listened');
}
