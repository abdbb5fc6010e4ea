import { selectBackend } from '../../core/backend/backend.js';
import { downsample } from '../../index.js';
import { globe } from '../../search/globe/globe.js';
import type { Console } from '../console.js';
import type { Dataset } from '../dataset-types.js';
import { type Distance, type Flags, lengthOf } from '../flags.js';
import { pointOutput } from '../output/points.js';
import { loadTiles } from '../tiles.js';

function keptPoints({ points, dimensions, geographic }: Dataset, radius: number): Uint32Array {
  if (!geographic) return downsample(points, { dimensions, radius });
  // No chord of the unit sphere is longer than 2.
  const chord = Math.min(globe.toKernelRadius(radius), 3);
  return downsample(globe.toKernelPoints(points, selectBackend()), {
    dimensions: 3,
    radius: chord,
  });
}

export default async function thin(paths: string[], flags: Flags, console: Console): Promise<void> {
  const writePoints = pointOutput(flags, console);
  const data = await loadTiles(paths, flags, console);
  const { whole } = data;
  const kept = keptPoints(whole, lengthOf(flags.radius as Distance, '--radius', whole.geographic));
  await writePoints(data, { kept, added: [] });
  console.note(`kept ${kept.length} of ${whole.rowNumbers.length} points`);
}
