import * as orthant from 'orthant';
import { describe, expect, it } from 'vitest';
import { expectError } from '../support/expectations.js';

const OPTIONS = { Capt: { radiusRange: [0, 1] } };
const POINTS = ['KdTree', 'MutableKdTree', 'BallTree', 'VpTree', 'Capt', 'VoxelTable'];

/** An array of that length, which takes no memory, and counts how much of it is read. */
function watched(length) {
  const reads = { count: 0 };
  const get = (_, key) =>
    key === 'length'
      ? length
      : typeof key === 'string' && /^\d/.test(key)
        ? (reads.count++, 0)
        : undefined;
  return { array: new Proxy([], { get }), reads };
}

describe('past its limits', () => {
  it.each([...POINTS, 'GeoIndex', 'MutableGeoIndex', 'RTree', 'Bvh', 'MeshBvh'])(
    '%s refuses too many items before it reads them',
    (name) => {
      const { array, reads } = watched(36 * 1e8);
      const create =
        name === 'MeshBvh'
          ? () => new orthant.MeshBvh({ positions: array })
          : () => new orthant[name](array, { dimensions: 2, ...OPTIONS[name] });
      expectError(create, RangeError, 'ERR_TOO_LARGE');
      expect(reads.count).toBeLessThan(10);
    },
  );

  it.each([...POINTS, 'RTree', 'Bvh'])('%s refuses too many dimensions', (name) => {
    expect(() => new orthant[name]([], { dimensions: 4097, ...OPTIONS[name] })).toThrow(RangeError);
  });
});
