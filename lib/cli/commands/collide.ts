import { UsageError } from '../../pipeline/usage-error.js';
import type { Usage } from '../command.js';
import type { Console } from '../console.js';
import { option, required, SURFACE } from '../flags/common.js';
import { type Distance, lengthOf, parseDistance } from '../flags/values.js';
import { suggestSurface } from '../input.js';
import { runSearch, type SearchFlags, SEARCHING } from '../search.js';

interface Flags extends SearchFlags {
  spheres: string;
  radius?: Distance;
  radiusColumn?: string;
  pointRadius?: Distance;
  surface?: boolean;
}

export const usage: Usage = {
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
};

export function run([path]: string[], flags: Flags, console: Console): Promise<void> {
  const { spheres, radius, radiusColumn, pointRadius, surface } = flags;
  return runSearch(
    {
      data: path,
      queries: { path: spheres, settings: radius ? {} : { shape: 'spheres', radiusColumn } },
      needs: { fields: false, wantsFaces: surface, partner: { geographic: false } },
      shapes: ['query'],
      keepsUnmatched: true,
      ask(data) {
        if (data.geographic)
          throw new UsageError(
            `${data.name} is longitude and latitude; use \`orthant within\`, or take its coordinates as a plane with --cartesian`,
          );
        if (!surface) suggestSurface(data, console);
        return {
          kind: 'spheres',
          surface,
          radius: radius && lengthOf(radius, '--radius', data),
          pointRadius: pointRadius && lengthOf(pointRadius, '--point-radius', data),
        };
      },
    },
    flags,
    console,
  );
}
