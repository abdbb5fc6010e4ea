// The flags that several commands have, each with the type that it is parsed into.
import { Option } from 'commander';
import type { Aggregate } from '../../pipeline/aggregate.js';
import type { SearchSettings } from '../../pipeline/search/indexes.js';
import {
  degreesParser,
  numbersParser,
  parseAggregates,
  parseCount,
  parseDistance,
  parseImageSize,
} from './values.js';

export const option = (flags: string, help: string): Option => new Option(flags, help);
export const required = (flags: string, help: string): Option =>
  option(flags, help).makeOptionMandatory();

export const UNITS = 'such as 500m, 5km or 3mi, or a number in the unit of the data';
export const RADIUS = required('--radius <distance>', UNITS).argParser(parseDistance);

export type SearchSettingFlags = Pick<SearchSettings, 'threads' | 'earth' | 'antimeridian'>;

export const THREADS = option(
  '--threads <count>',
  'how many threads to use (default: all cores)',
).argParser(parseCount);
export const EARTH = option('--earth <shape>', 'what to measure on (default: sphere)').choices([
  'sphere',
  'wgs84',
]);
export const ANTIMERIDIAN = option(
  '--antimeridian <rule>',
  'whether an edge from 170 to -170 crosses it (default: literal, with a warning)',
).choices(['cross', 'literal']);

export const SURFACE = option('--surface', 'use the triangles of a mesh, not only its vertices');

export interface QueryFlags {
  lon?: number;
  lat?: number;
  at?: number[];
  queries?: string;
}

export const QUERIES = [
  option('--lon <degrees>', 'the longitude of one query').argParser(degreesParser(0)),
  option('--lat <degrees>', 'its latitude').argParser(degreesParser(1)),
  option('--at <x,y[,z]>', 'one Cartesian query').argParser(
    numbersParser(2, 3, '1.5,-2 or 1.5,-2,0'),
  ),
  option('--queries <file>', 'a file of points, lines or polygons, or - for standard input'),
];

export interface ImageFlags {
  image?: string;
  size?: [number, number];
}

export const USUAL_SIZE: [number, number] = [800, 600];
export const SIZE = option('--size <WxH>', 'the size of the image (default: 800x600)').argParser(
  parseImageSize,
);
export const view = (usual: string): Option =>
  option(
    '--view <azimuth,elevation>',
    `where the camera is, in degrees (default: ${usual})`,
  ).argParser(numbersParser(2, 2, '35,25'));

/** Of the commands that pair the rows of two files. */
export interface PairingFlags extends ImageFlags {
  excludeSelf?: boolean;
  aggregate?: Aggregate[];
}

export const PAIRING = [
  option(
    '--exclude-self',
    "in a file that is searched with itself, leave out each row's own match",
  ),
  option(
    '--aggregate <list>',
    'one row for each row of the data, with count, sum:COLUMN, mean:, min: or max:',
  ).argParser(parseAggregates),
  option('--image <file>', 'draw the first of --aggregate as a shaded map, in PNG'),
  SIZE,
];
