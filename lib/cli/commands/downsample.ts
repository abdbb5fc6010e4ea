import { selectBackend } from '../../core/backend/backend.js';
import { downsample } from '../../index.js';
import type { Dataset } from '../../pipeline/dataset.js';
import { isotropicPoints } from '../../pipeline/search/indexes.js';
import { globe } from '../../search/globe/globe.js';
import type { Usage } from '../command.js';
import type { Console } from '../console.js';
import { RADIUS, required } from '../flags/common.js';
import { type ReadingFlags, readingOptions } from '../flags/reading.js';
import { type Distance, lengthOf } from '../flags/values.js';
import { destinationOf, OUTPUT, type OutputFlags } from '../output/destination.js';
import { writePoints } from '../output/points.js';
import { loadTiles } from '../tiles.js';

interface Flags extends ReadingFlags, OutputFlags {
  radius: Distance;
}

export const usage: Usage = {
  synopsis: 'downsample <cloud...>',
  description: 'thin a cloud, so that every point is within a radius of a kept one',
  example: 'downsample tile.laz --radius 0.5m -o thin.las',
  options: [
    RADIUS,
    required(
      '-o, --output <file>',
      'a table, a GIS file, or .las, .ply, .pcd or .xyz; - for standard output',
    ),
    ...OUTPUT,
    ...readingOptions(false),
  ],
};

function keptPoints(data: Dataset, radius: number): Uint32Array {
  const { points, dimensions, geographic } = data;
  if (!geographic) return downsample(isotropicPoints(data), { dimensions, radius });
  // No chord of the unit sphere is longer than 2.
  const chord = Math.min(globe.toKernelRadius(radius), 3);
  return downsample(globe.toKernelPoints(points, selectBackend()), {
    dimensions: 3,
    radius: chord,
  });
}

export async function run(paths: string[], flags: Flags, console: Console): Promise<void> {
  const destination = await destinationOf(flags, { shapes: ['data'], inputs: paths }, console);
  const tiles = await loadTiles(paths, flags, console);
  const { whole } = tiles;
  const kept = keptPoints(whole, lengthOf(flags.radius, '--radius', whole));
  await writePoints(tiles, { kept, added: [] }, destination, console);
  console.note(`kept ${kept.length} of ${whole.rowNumbers.length} points`);
}
