import type { Usage } from '../command.js';
import type { Console } from '../console.js';
import { ANTIMERIDIAN, EARTH, option, PAIRING, QUERIES, SURFACE, UNITS } from '../flags/common.js';
import { type Distance, lengthOf, parseCount, parseDistance } from '../flags/values.js';
import { type NeighborFlags, searchNeighbors } from '../neighbors.js';
import { SEARCHING } from '../search.js';

interface Flags extends NeighborFlags {
  k: number;
  maxDistance?: Distance;
}

export const usage: Usage = {
  synopsis: 'nearest <data>',
  description: 'find the nearest points, lines or polygons to each query',
  example: 'nearest airports.csv --lon -73.98 --lat 40.75 -k 3',
  options: [
    ...QUERIES,
    option('-k <count>', 'how many to find').argParser(parseCount).default(1),
    option('--max-distance <distance>', `leave out what is farther; ${UNITS}`).argParser(
      parseDistance,
    ),
    SURFACE,
    EARTH,
    ANTIMERIDIAN,
    ...PAIRING,
    ...SEARCHING,
  ],
};

export function run([path]: string[], flags: Flags, console: Console): Promise<void> {
  const { k, maxDistance } = flags;
  return searchNeighbors(path, flags, console, (data) => ({
    k,
    maxDistance: maxDistance && lengthOf(maxDistance, '--max-distance', data),
  }));
}
