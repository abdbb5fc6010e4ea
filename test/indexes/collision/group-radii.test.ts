import { Capt, VoxelTable } from 'orthant';
import { expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { makePoints } from '../../support/points.js';

const cases = [Capt, VoxelTable].flatMap((Index) =>
  backends.map((backend) => [Index.name, backend, Index]),
);

it.each(cases)('%s on %s takes the radii of one group for all', async (_, backend, Index) => {
  const cloud = new Index(makePoints(300, 3, 1), { radiusRange: [0, 0.2], backend });
  const centers = makePoints(3 * 77, 3, 2);
  const radii = [0.02, 0.15, 0.07];
  const expected = cloud.collidesGroupsBatch(
    centers,
    centers.map((_, row) => radii[row % 3]),
    3,
  );
  expect(new Set(expected)).toEqual(new Set([0, 1]));
  expect(cloud.collidesGroupsBatch(centers, radii, 3)).toEqual(expected);
  expect(await cloud.collidesGroupsBatchAsync(centers, Float64Array.from(radii), 3)).toEqual(
    expected,
  );
  expect(cloud.collidesGroupsBatch([], radii, 3)).toHaveLength(0);
  expectError(
    () => cloud.collidesGroupsBatch(centers, [1, 1], 3),
    RangeError,
    'ERR_DIMENSION_MISMATCH',
  );
  expectError(
    () => cloud.collidesGroupsBatch(centers, Float32Array.of(1, -1, 1), 3),
    RangeError,
    'ERR_OUT_OF_RANGE',
    /row 1/,
  );
});
