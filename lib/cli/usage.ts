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
} from './flags.js';
import { readingOptions } from './reading-flags.js';

interface Usage {
  synopsis: string;
  description: string;
  example: string;
  options: Option[];
  /** Each command is a module of its own, loaded only when it runs. */
  load: () => Promise<{
    default: (paths: string[], flags: Flags, console: Console) => Promise<void>;
  }>;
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
const EARTH = option('--earth <shape>', 'what to measure on (default: sphere)').choices([
  'sphere',
  'wgs84',
]);
const ANTIMERIDIAN = option(
  '--antimeridian <rule>',
  'whether an edge from 170 to -170 crosses it (default: literal, with a warning)',
).choices(['cross', 'literal']);
const SURFACE = option('--surface', 'use the triangles of a mesh, not only its vertices');
const SIZE = option('--size <WxH>', 'the size of the image (default: 800x600)').argParser(
  parseImageSize,
);
const view = (usual: string): Option =>
  option(
    '--view <azimuth,elevation>',
    `where the camera is, in degrees (default: ${usual})`,
  ).argParser(numbersParser(2, 2, '35,25'));
const CLOUD_OUTPUT = 'a table, or .las, .ply, .pcd or .xyz';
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
    description: 'find the nearest points, lines or polygons to each query',
    example: 'nearest airports.csv --lon -73.98 --lat 40.75 -k 3',
    options: [
      ...POINT_QUERIES,
      option('-k <count>', 'how many to find').argParser(parseCount).default(1),
      option('--max-distance <distance>', `leave out what is farther; ${UNITS}`).argParser(
        parseDistance,
      ),
      SURFACE,
      EARTH,
      ANTIMERIDIAN,
      ...SEARCHING,
    ],
    load: () => import('./commands/nearest.js'),
  },
  {
    synopsis: 'within <data>',
    description: 'find all points, lines or polygons within a radius of each query',
    example: 'within shops.csv --queries homes.csv --radius 5km -o near.csv',
    options: [...POINT_QUERIES, RADIUS, SURFACE, EARTH, ANTIMERIDIAN, ...SEARCHING],
    load: () => import('./commands/within.js'),
  },
  {
    synopsis: 'contains <regions>',
    description: 'find the polygons that contain each query',
    example: 'contains countries.geojson --queries cities.csv',
    options: [...POINT_QUERIES, ANTIMERIDIAN, ...SEARCHING],
    load: () => import('./commands/contains.js'),
  },
  {
    synopsis: 'join <data> <queries>',
    description: 'find the pairs of features of two files that meet, with the columns of both',
    example: 'join counties.shp rivers.gpkg --max-distance 500m -o pairs.csv',
    options: [
      option('--max-distance <distance>', `also those that come this near; ${UNITS}`).argParser(
        parseDistance,
      ),
      EARTH,
      ANTIMERIDIAN,
      ...SEARCHING,
    ],
    load: () => import('./commands/join.js'),
  },
  {
    synopsis: 'cluster <data...>',
    description: 'label each point with its cluster, or -1 for noise (DBSCAN)',
    example: 'cluster tile.laz --where classification=6 --radius 1.5 --min-points 10 -o roofs.las',
    options: [
      RADIUS,
      option(
        '--min-points <count>',
        'how many within the radius make a core point, itself included',
      )
        .argParser(parseCount)
        .default(1),
      EARTH,
      option('-o, --output <file>', CLOUD_OUTPUT),
      option('--image <file>', 'draw the clusters as PNG'),
      SIZE,
      view('from above'),
      ...RESULTS,
      THREADS,
      ...READING,
    ],
    load: () => import('./commands/cluster.js'),
  },
  {
    synopsis: 'collide <cloud>',
    description: 'test whether each sphere touches a point of a cloud, or a mesh',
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
      SURFACE,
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
      SIZE,
      view('35,25'),
      option('--up <axis>', 'default: z for STL, else y').choices(['y', 'z']),
      ...SEARCHING,
    ],
    load: () => import('./commands/raycast.js'),
  },
  {
    synopsis: 'downsample <cloud...>',
    description: 'thin a cloud, so that every point is within a radius of a kept one',
    example: 'downsample tile.laz --radius 0.5 -o thin.las',
    options: [
      RADIUS,
      required('-o, --output <file>', `${CLOUD_OUTPUT}; - for standard output`),
      ...RESULTS,
      ...READING,
    ],
    load: () => import('./commands/downsample.js'),
  },
  {
    synopsis: 'build <data>',
    description: 'save an index, which then serves as the data of any command',
    example: 'build airports.csv -o airports.orthant',
    options: [
      required('-o, --output <file>', 'the index to write'),
      ANTIMERIDIAN,
      THREADS,
      ...READING,
    ],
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
