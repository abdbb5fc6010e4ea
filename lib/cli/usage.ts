// The commands and their flags, as `--help` shows them.
import { Option } from 'commander';
import type { Console } from './console.js';
import {
  degreesParser,
  type Flags,
  numbersParser,
  OUTPUT_FORMATS,
  parseCount,
  parseDistance,
  parseImageSize,
  readingOptions,
} from './flags.js';

interface Usage {
  synopsis: string;
  description: string;
  example: string;
  options: Option[];
  /** Each command is a module of its own, loaded only when it runs. */
  load: () => Promise<{ default: (path: string, flags: Flags, console: Console) => Promise<void> }>;
}

const UNITS = 'on the globe 500m, 5km or 3mi';

const option = (flags: string, help: string): Option => new Option(flags, help);
const required = (flags: string, help: string): Option => option(flags, help).makeOptionMandatory();

const POINT_QUERIES = [
  option('--lon <degrees>', 'the longitude of one query').argParser(degreesParser(0)),
  option('--lat <degrees>', 'its latitude').argParser(degreesParser(1)),
  option('--at <x,y[,z]>', 'one Cartesian query').argParser(
    numbersParser(2, 3, '1.5,-2 or 1.5,-2,0'),
  ),
  option('--queries <file>', 'a file of queries, or - for standard input'),
];
const RADIUS = required('--radius <distance>', UNITS).argParser(parseDistance);
const THREADS = option(
  '--threads <count>',
  'how many threads to use (default: all cores)',
).argParser(parseCount);
const RESULTS = [
  option(
    '--format <format>',
    'default: by the extension of -o, else table on a terminal and csv in a pipe',
  ).choices(OUTPUT_FORMATS),
  option('--raw', 'leave CSV cells that a spreadsheet would run as formulas as they are'),
];
const READING = readingOptions(false);
const SEARCHING = [
  option('-o, --output <file>', 'write the results to a file'),
  ...RESULTS,
  THREADS,
  ...readingOptions(true),
];

export const COMMANDS: Usage[] = [
  {
    synopsis: 'nearest <data>',
    description: 'find the nearest points to each query',
    example: 'nearest airports.csv --lon -73.98 --lat 40.75 -k 3',
    options: [
      ...POINT_QUERIES,
      option('-k <count>', 'how many to find').argParser(parseCount).default(1),
      option('--max-distance <distance>', `leave out farther points; ${UNITS}`).argParser(
        parseDistance,
      ),
      ...SEARCHING,
    ],
    load: () => import('./commands/nearest.js'),
  },
  {
    synopsis: 'within <data>',
    description: 'find all points within a radius of each query',
    example: 'within shops.csv --queries homes.csv --radius 5km -o near.csv',
    options: [...POINT_QUERIES, RADIUS, ...SEARCHING],
    load: () => import('./commands/within.js'),
  },
  {
    synopsis: 'contains <regions>',
    description: 'find the GeoJSON polygons that contain each query',
    example: 'contains countries.geojson --queries cities.csv',
    options: [...POINT_QUERIES, ...SEARCHING],
    load: () => import('./commands/contains.js'),
  },
  {
    synopsis: 'collide <cloud>',
    description: 'test whether each sphere touches a point of a cloud',
    example: 'collide scene.pcd --spheres robot.csv --point-radius 0.005',
    options: [
      required('--spheres <file>', 'a file with the columns x, y, z and radius'),
      option('--radius <distance>', 'one radius for every sphere')
        .argParser(parseDistance)
        .conflicts('radiusColumn'),
      option('--radius-column <column>', 'the column of the radius'),
      option('--point-radius <distance>', 'the radius of each point of the cloud').argParser(
        parseDistance,
      ),
      ...SEARCHING,
    ],
    load: () => import('./commands/collide.js'),
  },
  {
    synopsis: 'raycast <mesh>',
    description: 'find where rays first hit a mesh, or render it',
    example: 'raycast part.stl --image part.png',
    options: [
      option('--rays <file>', 'a file with the columns x, y, z, dx, dy and dz').conflicts([
        'size',
        'view',
        'up',
      ]),
      option('--image <file>', 'write a shaded view as PNG').conflicts([
        'rays',
        'output',
        'format',
        'raw',
      ]),
      option('--size <WxH>', 'the size of the image (default: 800x600)').argParser(parseImageSize),
      option(
        '--view <azimuth,elevation>',
        'where the camera is, in degrees (default: 35,25)',
      ).argParser(numbersParser(2, 2, '35,25')),
      option('--up <axis>', 'default: z for STL, else y').choices(['y', 'z']),
      ...SEARCHING,
    ],
    load: () => import('./commands/raycast.js'),
  },
  {
    synopsis: 'downsample <cloud>',
    description: 'thin a cloud, so that every point is within a radius of a kept one',
    example: 'downsample tile.laz --radius 0.5 -o thin.ply',
    options: [
      RADIUS,
      required('-o, --output <file>', 'also .ply, .pcd or .xyz; - for standard output'),
      ...RESULTS,
      ...READING,
    ],
    load: () => import('./commands/downsample.js'),
  },
  {
    synopsis: 'build <data>',
    description: 'save an index, which then serves as the data of any command',
    example: 'build airports.csv -o airports.orthant',
    options: [required('-o, --output <file>', 'the index to write'), THREADS, ...READING],
    load: () => import('./commands/build.js'),
  },
  {
    synopsis: 'info <file>',
    description: 'count and bound what a file holds',
    example: 'info tile.laz --json',
    options: [option('--json', 'print one JSON object'), ...READING],
    load: () => import('./commands/info.js'),
  },
  {
    synopsis: 'backend',
    description: 'show which kernels are in use',
    example: 'backend',
    options: [],
    load: () => import('./commands/backend.js'),
  },
];
