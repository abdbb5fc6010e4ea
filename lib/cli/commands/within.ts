import type { Usage } from '../command.js';
import type { Console } from '../console.js';
import { ANTIMERIDIAN, EARTH, PAIRING, QUERIES, RADIUS, SURFACE } from '../flags/common.js';
import { type Distance, lengthOf } from '../flags/values.js';
import { type NeighborFlags, searchNeighbors } from '../neighbors.js';
import { SEARCHING } from '../search.js';

interface Flags extends NeighborFlags {
  radius: Distance;
}

export const usage: Usage = {
  synopsis: 'within <data>',
  description: 'find all points, lines or polygons within a radius of each query',
  example: 'within shops.csv --queries homes.csv --radius 5km -o near.csv',
  options: [...QUERIES, RADIUS, SURFACE, EARTH, ANTIMERIDIAN, ...PAIRING, ...SEARCHING],
};

export function run([path]: string[], flags: Flags, console: Console): Promise<void> {
  return searchNeighbors(path, flags, console, (data) => ({
    maxDistance: lengthOf(flags.radius, '--radius', data),
  }));
}
