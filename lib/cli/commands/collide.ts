import { VoxelTable } from '../../index.js';
import { type Console, UsageError } from '../console.js';
import { type Flags, lengthOf } from '../flags.js';
import { COLLIDES } from '../output/encoder.js';
import { loadForSearch, runSearch, type Search } from '../queries.js';

export default async function collide(path: string, flags: Flags, console: Console): Promise<void> {
  const radius = flags.radius && lengthOf(flags.radius, '--radius', false);
  const pointRadius = flags.pointRadius && lengthOf(flags.pointRadius, '--point-radius', false);
  const data = await loadForSearch(path, flags.spheres, flags, console, {
    fields: false,
    partner: { geographic: false },
  });
  if (data.geographic)
    throw new UsageError(
      `${data.name} is longitude and latitude; use \`orthant within\`, or treat the degrees as a plane with --cartesian`,
    );
  const { dimensions } = data;
  const { threads, radiusColumn } = flags;
  const cloud = new VoxelTable(data.points, { dimensions, pointRadius, threads });
  const search: Search = {
    data,
    path: flags.spheres,
    settings: radius === undefined ? { shape: 'spheres', radiusColumn } : {},
    finds: 'nothing',
    measures: [COLLIDES],
    answer(values, count) {
      if (radius !== undefined)
        return { measures: [cloud.collidesBatch(values, radius, { threads })] };
      const centers = new Float64Array(count * dimensions);
      const radii = new Float64Array(count);
      for (let sphere = 0, at = 0; sphere < count; sphere++) {
        for (let axis = 0; axis < dimensions; axis++)
          centers[sphere * dimensions + axis] = values[at++];
        radii[sphere] = values[at++];
      }
      return { measures: [cloud.collidesBatch(centers, radii, { threads })] };
    },
  };
  await runSearch(search, flags, console);
}
