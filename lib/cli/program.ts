import { readFileSync } from 'node:fs';
import { getSystemErrorMap, types } from 'node:util';
import { Command, CommanderError } from 'commander';
import { UsageError } from '../pipeline/usage-error.js';
import type { CommandModule } from './command.js';
import { Console, printable, type Streams } from './console.js';

const COMMANDS: Record<string, () => Promise<CommandModule>> = {
  nearest: () => import('./commands/nearest.js'),
  within: () => import('./commands/within.js'),
  contains: () => import('./commands/contains.js'),
  join: () => import('./commands/join.js'),
  cluster: () => import('./commands/cluster.js'),
  collide: () => import('./commands/collide.js'),
  raycast: () => import('./commands/raycast.js'),
  downsample: () => import('./commands/downsample.js'),
  build: () => import('./commands/build.js'),
  info: () => import('./commands/info.js'),
  backend: () => import('./commands/backend.js'),
};

/** Only the command that is named is loaded. Without one, all are, for the help. */
async function defineCommands(program: Command, name: string, console: Console): Promise<void> {
  for (const load of Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]] : Object.values(COMMANDS)) {
    const { usage, run: perform } = await load();
    const command = program
      .command(usage.synopsis)
      .description(usage.description)
      .addHelpText('after', `\nExample:\n  orthant ${usage.example}`);
    for (const option of usage.options) command.addOption(option);
    command.action(async () => {
      await console.enableProgress();
      await perform(command.args, command.opts<never>(), console);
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
  await defineCommands(program, args[0], console);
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
