// What only a real process can show.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { runNode } from '../support/expectations.js';
import { scratchFolder } from './harness.js';

const { file, folder } = scratchFolder();
const DATA = file('data.csv', 'x,y\n1,2\n');

/** A search whose standard input stays open. */
function startSearch(...flags) {
  const child = spawn(process.execPath, [
    'dist/cli/main.js',
    'nearest',
    DATA,
    '--queries',
    '-',
    ...flags,
  ]);
  child.stdin.on('error', () => {}).write(`x,y\n${'1,2\n'.repeat(100_000)}`);
  return child;
}

describe('the orthant process', () => {
  it('ends quietly when its reader goes away', async () => {
    const child = startSearch();
    child.stdout.once('data', () => child.stdout.destroy());
    const [errors, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
    expect([status, errors.join('')]).toEqual([0, '']);
  });

  it.skipIf(process.platform === 'win32')('leaves no partial output when interrupted', async () => {
    const child = startSearch('-o', file('out.csv'));
    const exit = once(child, 'exit');
    while (child.exitCode === null && readdirSync(folder).length === 1) await setTimeout(20);
    child.kill('SIGINT');
    expect(await exit).toEqual([null, 'SIGINT']);
    expect(readdirSync(folder)).toEqual(['data.csv']);
  });

  it('sets its exit status', () =>
    expect(runNode(['dist/cli/main.js', 'info', file('absent')])).rejects.toHaveProperty(
      'code',
      1,
    ));

  it('loads no library for the imports, and only commander for a plain search', async () => {
    const hooks = `import { writeSync } from 'node:fs';
      export function resolve(name, context, next) {
        if (/^[@a-z][^:]*$/.test(name)) writeSync(2, name + ' ');
        return next(name, context);
      }`;
    const script = `import { register } from 'node:module';
      import { writeSync } from 'node:fs';
      register('data:text/javascript,' + encodeURIComponent(${JSON.stringify(hooks)}));
      await import('./dist/index.js');
      await import('./dist/io/index.js');
      writeSync(2, 'then ');
      const { run } = await import('./dist/cli/program.js');
      await run(['nearest', ${JSON.stringify(DATA)}, '--at', '0,0'], process);`;
    expect((await runNode(['--input-type=module', '-e', script])).stderr).toMatch(
      /^then (commander )+$/,
    );
  });
});
