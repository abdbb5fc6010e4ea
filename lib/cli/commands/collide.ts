import type { Floats } from '../../core/base/arrays.js';
import { VoxelTable } from '../../index.js';
import type { Search } from '../answers.js';
import { type Console, UsageError } from '../console.js';
import type { Dataset } from '../dataset-types.js';
import { type Flags, lengthOf } from '../flags.js';
import { meshIndex } from '../indexes.js';
import { suggestSurface } from '../neighbors.js';
import { COLLIDES } from '../output/encoder.js';
import { loadForSearch, runSearch } from '../queries.js';

type Test = (centers: Floats, radii: number | Float64Array) => Uint8Array;

function surfaceTest(data: Dataset, thickness: number, flags: Flags, console: Console): Test {
  const mesh = meshIndex(data, flags);
  let warned = false;
  return (centers, radii) => {
    const touches = new Uint8Array(centers.length / 3).map((_, sphere) => {
      const radius = (typeof radii === 'number' ? radii : radii[sphere]) + thickness;
      return Number(mesh.intersectsSphere(centers.subarray(3 * sphere, 3 * sphere + 3), radius));
    });
    if (warned) return touches;
    const inside = mesh.containsPointBatch(centers, { rule: 'winding', threads: flags.threads });
    warned = inside.some((isInside, sphere) => isInside && !touches[sphere]);
    if (warned)
      console.note(
        `some spheres lie wholly inside ${data.name}; they do not touch its surface, so they are given as not colliding`,
      );
    return touches;
  };
}

function testFor(data: Dataset, flags: Flags, console: Console): Test {
  const { points, dimensions } = data;
  const { threads } = flags;
  const pointRadius = flags.pointRadius && lengthOf(flags.pointRadius, '--point-radius', false);
  if (flags.surface) return surfaceTest(data, pointRadius ?? 0, flags, console);
  const cloud = new VoxelTable(points, { dimensions, pointRadius, threads });
  return (centers, radii) => cloud.collidesBatch(centers, radii, { threads });
}

function searchFor({ dimensions }: Dataset, radius: number | undefined, test: Test): Search {
  return {
    finds: 'nothing',
    measures: [COLLIDES],
    answer(values, count) {
      if (radius !== undefined) return { measures: [test(values, radius)] };
      const centers = new Float64Array(count * dimensions);
      const radii = new Float64Array(count);
      for (let sphere = 0, at = 0; sphere < count; sphere++) {
        for (let axis = 0; axis < dimensions; axis++)
          centers[sphere * dimensions + axis] = values[at++];
        radii[sphere] = values[at++];
      }
      return { measures: [test(centers, radii)] };
    },
  };
}

export default async function collide(
  [path]: string[],
  flags: Flags,
  console: Console,
): Promise<void> {
  const { spheres, radiusColumn } = flags;
  const radius = flags.radius && lengthOf(flags.radius, '--radius', false);
  const whole = await loadForSearch(path, spheres, flags, console, {
    fields: false,
    wantsFaces: flags.surface,
    partner: { geographic: false },
  });
  if (whole.geographic)
    throw new UsageError(
      `${whole.name} is longitude and latitude; use \`orthant within\`, or take its coordinates as a plane with --cartesian`,
    );
  suggestSurface(whole, flags, console);
  await runSearch(
    whole,
    { path: spheres, settings: radius === undefined ? { shape: 'spheres', radiusColumn } : {} },
    (data) => searchFor(data, radius, testFor(data, flags, console)),
    flags,
    console,
  );
}
