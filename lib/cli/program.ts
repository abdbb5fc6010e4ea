import { readFileSync } from 'node:fs';
import { getSystemErrorMap, types } from 'node:util';
import { Command, CommanderError } from 'commander';
import { Console, printable, type Streams, UsageError } from './console.js';
import type { Flags } from './flags.js';
import { COMMANDS } from './usage.js';

function defineCommands(program: Command, console: Console): void {
  for (const { synopsis, description, example, options, load } of COMMANDS) {
    const command = program
      .command(synopsis)
      .description(description)
      .addHelpText('after', `\nExample:\n  orthant ${example}`);
    for (const option of options) command.addOption(option);
    command.action(async () => {
      const [{ default: perform }] = await Promise.all([load(), console.enableProgress()]);
      await perform(command.args, command.opts<Flags>(), console);
    });
  }
}

function explain(error: unknown): string {
  if (!types.isNativeError(error)) return String(error);
  const { errno, path } = error as NodeJS.ErrnoException;
  const reason = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  return reason && path ? `${path}: ${reason}` : error.message;
}

/** Runs one command line, and returns its exit status. */
export async function run(args: string[], streams: Streams): Promise<number> {
  const console = new Console(streams);
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  const program = new Command('orthant')
    .description('Spatial search on tables, GIS files, point clouds and meshes')
    .version((JSON.parse(manifest) as { version: string }).version)
    .addHelpText(
      'after',
      '\nExample:\n  orthant nearest airports.csv --queries homes.csv\n\nEach command has its own --help.',
    )
    .exitOverride()
    .configureOutput({
      writeOut: (text) => streams.stdout.write(text),
      writeErr: (text) => streams.stderr.write(text),
      outputError: (text, write) => write(`${printable(text.trim())}\n`),
    });
  defineCommands(program, console);
  try {
    await program.parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const code = (error as NodeJS.ErrnoException | undefined)?.code;
    if (code === 'EPIPE') return 0;
    console.note(`error: ${explain(error)}`);
    // The library's own argument errors can come only from flags: readers screen all values.
    return error instanceof UsageError || code === 'ERR_OUT_OF_RANGE' || code === 'ERR_UNSUPPORTED'
      ? 2
      : 1;
  } finally {
    console.clearProgress();
  }
}
