import type { Backend } from '../../core/backend/backend.js';
import { allocateLike, type Coordinates, isList } from '../../core/base/arrays.js';
import { checkDistance, checkWhole } from '../../core/base/checks.js';
import { rangeError, wrongType } from '../../core/base/errors.js';
import type { Header } from '../../core/bytes/header.js';
import { checkCoordinates, flatten, type Rows } from '../../core/input/rows.js';
import type { Radii } from './types.js';

/** Spheres of the right shape and types. Kernels look at the values, so that they are read once. */
export interface Spheres {
  readonly count: number;
  readonly centers: Coordinates;
  /** Empty where all have `radius`, which is otherwise NaN. */
  readonly radii: Coordinates;
  readonly radius: number;
}

type Space = Pick<Header, 'dimensionless' | 'dimensions' | 'precision'>;

const NO_RADII = new Float64Array(0);

function flattenRadii(radii: unknown, count: number, groupSize: number): Coordinates {
  if (!isList(radii)) throw wrongType('radii', 'a number or an array of numbers', radii);
  const perGroup = groupSize > 1 && radii.length === groupSize;
  if (radii.length !== count && !perGroup) {
    throw rangeError(
      'ERR_DIMENSION_MISMATCH',
      `radii must have one item for each of the ${count} spheres, got ${radii.length}` +
        (groupSize > 1 ? `; one for each of the ${groupSize} in a group would also do` : ''),
    );
  }
  if (Array.isArray(radii)) {
    for (let row = 0; row < radii.length; row++) checkRadius(radii[row], row);
  }
  const { values } = flatten(radii, 'radii', 1);
  return values.length === count ? values : repeated(values, count);
}

/** Repeats the array to that length, doubling what is filled at each step. */
function repeated(values: Coordinates, length: number): Coordinates {
  const all = allocateLike(values, length);
  all.set(values.subarray(0, length));
  for (let filled = values.length; filled > 0 && filled < length; filled *= 2)
    all.copyWithin(filled, 0, filled);
  return all;
}

function checkRadius(radius: unknown, row: number): void {
  if (typeof radius !== 'number' || !(radius >= 0)) checkDistance(radius, `radii row ${row}`);
}

export function checkGroupSize(groupSize: unknown): number {
  return checkWhole(groupSize, 'groupSize', 1, 2 ** 32 - 1);
}

export function readSpheres(
  given: Rows,
  radii: Radii,
  header: Space,
  backend: Backend,
  groupSize = 1,
): Spheres {
  const { dimensionless, dimensions, precision } = header;
  const flat = flatten(given, 'centers', dimensionless ? undefined : dimensions);
  const { count } = flat;
  let centers = flat.values;
  if (dimensionless) {
    // Such an index is empty, so only the number of spheres matters.
    checkCoordinates(flat, 'centers', precision, backend);
    centers = new Float64Array(count * dimensions);
  }
  const spheres =
    typeof radii === 'number'
      ? { count, centers, radii: NO_RADII, radius: checkDistance(radii, 'radii') }
      : { count, centers, radii: flattenRadii(radii, count, groupSize), radius: NaN };
  if (count % groupSize === 0) return spheres;
  throw rangeError(
    'ERR_DIMENSION_MISMATCH',
    `there are ${count} spheres, which is not a multiple of the groupSize ${groupSize}`,
  );
}

/** Names the first bad value, if there is one, of spheres that a kernel found suspect. */
export function checkSpheres(spheres: Spheres, header: Space, backend: Backend): void {
  const { count, centers, radii, radius } = spheres;
  const flat = { values: centers, count, width: header.dimensions };
  checkCoordinates(flat, 'centers', header.precision, backend);
  for (let row = 0; Number.isNaN(radius) && row < count; row++) checkRadius(radii[row], row);
}
