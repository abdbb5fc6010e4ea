import { readFileSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { Command, CommanderError, Option } from 'commander';
import { Console, printable, type Streams, UsageError } from './console.js';
import {
  addReadingFlags,
  degreesParser,
  type Flags,
  numbersParser,
  OUTPUT_FORMATS,
  parseCount,
  parseDistance,
  parseImageSize,
} from './flags.js';

/** Each command is a module of its own, loaded only when it runs. */
type Loader = () => Promise<{
  default: (path: string, flags: Flags, console: Console) => Promise<void>;
}>;

function withPointQueries(command: Command): Command {
  return command
    .option('--lon <degrees>', 'the longitude of one query', degreesParser(0))
    .option('--lat <degrees>', 'its latitude', degreesParser(1))
    .option('--at <x,y[,z]>', 'one Cartesian query', numbersParser(2, 3, '1.5,-2 or 1.5,-2,0'))
    .option('--queries <file>', 'a file of queries, or - for standard input');
}

function withThreads(command: Command): Command {
  return command.option(
    '--threads <count>',
    'how many threads to use (default: all cores)',
    parseCount,
  );
}

function withResults(command: Command): Command {
  const format = new Option(
    '--format <format>',
    'default: by the extension of -o, else table on a terminal and csv in a pipe',
  );
  return command
    .addOption(format.choices(OUTPUT_FORMATS))
    .option('--raw', 'leave CSV cells that a spreadsheet would run as formulas as they are');
}

function defineCommands(program: Command, console: Console): void {
  const define = (usage: string, description: string, example: string, load: Loader): Command =>
    program
      .command(usage)
      .description(description)
      .addHelpText('after', `\nExample:\n  orthant ${example}`)
      .action(async function (this: Command) {
        const [{ default: command }] = await Promise.all([load(), console.enableProgress()]);
        await command(this.args[0], this.opts<Flags>(), console);
      });
  const searching = (command: Command): Command =>
    addReadingFlags(
      withThreads(
        withResults(command.option('-o, --output <file>', 'write the results to a file')),
      ),
      true,
    );

  searching(
    withPointQueries(
      define(
        'nearest <data>',
        'find the nearest points to each query',
        'nearest airports.csv --lon -73.98 --lat 40.75 -k 3',
        () => import('./commands/nearest.js'),
      ),
    )
      .option('-k <count>', 'how many to find', parseCount, 1)
      .option(
        '--max-distance <distance>',
        'leave out farther points; on the globe 500m, 5km or 3mi',
        parseDistance,
      ),
  );
  searching(
    withPointQueries(
      define(
        'within <data>',
        'find all points within a radius of each query',
        'within shops.csv --queries homes.csv --radius 5km -o near.csv',
        () => import('./commands/within.js'),
      ),
    ).requiredOption('--radius <distance>', 'on the globe 500m, 5km or 3mi', parseDistance),
  );
  searching(
    withPointQueries(
      define(
        'contains <regions>',
        'find the GeoJSON polygons that contain each query',
        'contains countries.geojson --queries cities.csv',
        () => import('./commands/contains.js'),
      ),
    ),
  );
  searching(
    define(
      'collide <cloud>',
      'test whether each sphere touches a point of a cloud',
      'collide scene.pcd --spheres robot.csv --point-radius 0.005',
      () => import('./commands/collide.js'),
    )
      .requiredOption('--spheres <file>', 'a file with the columns x, y, z and radius')
      .addOption(
        new Option('--radius <distance>', 'one radius for every sphere')
          .argParser(parseDistance)
          .conflicts('radiusColumn'),
      )
      .option('--radius-column <column>', 'the column of the radius')
      .option('--point-radius <distance>', 'the radius of each point of the cloud', parseDistance),
  );
  searching(
    define(
      'raycast <mesh>',
      'find where rays first hit a mesh, or render it',
      'raycast part.stl --image part.png',
      () => import('./commands/raycast.js'),
    )
      .addOption(
        new Option('--rays <file>', 'a file with the columns x, y, z, dx, dy and dz').conflicts([
          'size',
          'view',
          'up',
        ]),
      )
      .addOption(
        new Option('--image <file>', 'write a shaded view as PNG').conflicts([
          'rays',
          'output',
          'format',
          'raw',
        ]),
      )
      .option('--size <WxH>', 'the size of the image (default: 800x600)', parseImageSize)
      .option(
        '--view <azimuth,elevation>',
        'where the camera is, in degrees (default: 35,25)',
        numbersParser(2, 2, '35,25'),
      )
      .addOption(new Option('--up <axis>', 'default: z for STL, else y').choices(['y', 'z'])),
  );
  addReadingFlags(
    withResults(
      define(
        'downsample <cloud>',
        'thin a cloud, so that every point is within a radius of a kept one',
        'downsample tile.laz --radius 0.5 -o thin.ply',
        () => import('./commands/downsample.js'),
      )
        .requiredOption('--radius <distance>', 'on the globe 500m, 5km or 3mi', parseDistance)
        .requiredOption('-o, --output <file>', 'also .ply, .pcd or .xyz; - for standard output'),
    ),
    false,
  );
  addReadingFlags(
    withThreads(
      define(
        'build <data>',
        'save an index, which then serves as the data of any command',
        'build airports.csv -o airports.orthant',
        () => import('./commands/build.js'),
      ).requiredOption('-o, --output <file>', 'the index to write'),
    ),
    false,
  );
  addReadingFlags(
    define(
      'info <file>',
      'count and bound what a file holds',
      'info tile.laz --json',
      () => import('./commands/info.js'),
    ).option('--json', 'print one JSON object'),
    false,
  );
  define(
    'backend',
    'show which kernels are in use',
    'backend',
    () => import('./commands/backend.js'),
  );
}

function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno, path } = error as NodeJS.ErrnoException;
  const reason = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  return reason && path ? `${path}: ${reason}` : error.message;
}

/** Runs one command line, and returns its exit status. */
export async function run(args: string[], streams: Streams): Promise<number> {
  const console = new Console(streams);
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  const program = new Command('orthant')
    .description('Spatial search on CSV, GeoJSON, PLY, PCD, LAS, LAZ, OBJ and STL files')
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
