// Runs other programs for the scripts.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

export function hasCommand(command) {
  return spawnSync(command, ['--version'], { stdio: 'ignore' }).status === 0;
}

/** The features of an x86-64 processor, in lower case, as Linux or macOS reports them. */
export function readCpuFlags() {
  const text = existsSync('/proc/cpuinfo')
    ? /^flags.*/m.exec(readFileSync('/proc/cpuinfo', 'utf8'))?.[0]
    : spawnSync('sysctl', ['-n', 'machdep.cpu.leaf7_features'], { encoding: 'utf8' }).stdout;
  return text?.toLowerCase().match(/\w+/g) ?? [];
}

/**
 * Runs a command, and throws if it fails. Its output goes to standard error, since scripts read the
 * standard output of `npm pack`.
 */
export function run(command, args, env = {}, cwd = root) {
  const options = { cwd, stdio: ['ignore', 2, 2], env: { ...process.env, ...env } };
  const { status, error } = spawnSync(command, args, options);
  if (status !== 0) throw error ?? new Error(`${[command, ...args.slice(0, 3)].join(' ')} failed`);
}

/** On Windows npm is a batch file, which only a shell starts; its script needs none. */
export function npm(args, env, cwd) {
  const script = process.env.npm_execpath;
  if (script?.endsWith('npm-cli.js')) run(process.execPath, [script, ...args], env, cwd);
  else if (process.platform === 'win32') run('cmd.exe', ['/d', '/c', 'npm', ...args], env, cwd);
  else run('npm', args, env, cwd);
}

export function runVitest(args, env, node = process.execPath) {
  run(node, ['node_modules/vitest/vitest.mjs', 'run', ...args], env);
}
