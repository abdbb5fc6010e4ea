// Runs other programs for the scripts.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

export function hasCommand(command) {
  return spawnSync(command, ['--version'], { stdio: 'ignore' }).status === 0;
}

/** Output goes to standard error, since scripts read the standard output of `npm pack`. */
const optionsFor = (env) => ({
  cwd: root,
  stdio: ['ignore', 2, 2],
  env: { ...process.env, ...env },
});
const failureOf = (command, args) =>
  new Error(`${[command, ...args.slice(0, 2)].join(' ')} failed`);

/** Runs a command in the package's folder, and throws if it fails. */
export function run(command, args, env = {}) {
  const { status, error } = spawnSync(command, args, optionsFor(env));
  if (status !== 0) throw error ?? failureOf(command, args);
}

/** Runs commands, each as `[command, ...args]`, one on each core. It starts none after a failure. */
export async function runAll(commands, env = {}) {
  const queue = [...commands];
  const work = async () => {
    while (queue.length > 0) {
      const [command, ...args] = queue.shift();
      const [status] = await once(spawn(command, args, optionsFor(env)), 'exit');
      if (status === 0) continue;
      queue.length = 0;
      throw failureOf(command, args);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
}

/** On Windows npm is a batch file, which only a shell starts; its script needs none. */
export function npm(args) {
  const script = process.env.npm_execpath;
  if (script?.endsWith('npm-cli.js')) run(process.execPath, [script, ...args]);
  else if (process.platform === 'win32') run('cmd.exe', ['/d', '/c', 'npm', ...args]);
  else run('npm', args);
}
