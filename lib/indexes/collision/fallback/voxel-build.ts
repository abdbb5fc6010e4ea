import type { Coordinates } from '../../../core/base/arrays.js';
import { OCTET } from '../fields.js';
import { deriveBoxes, type VoxelLayout } from '../voxel-layout.js';

const ROWS_A_STEP = 8192;

/** Fills the slots and each point's voxel, and gives the number of bricks. */
export function* assignVoxels(
  table: VoxelLayout,
  rows: Coordinates,
  voxels: Uint32Array,
): Generator<void, number> {
  const { slots, dimensions } = table;
  let bricks = 0;
  const assign = (begin: number, end: number): void => {
    for (let row = begin; row < end; row++) {
      const place = table.placeOf(rows, row * dimensions, 1);
      const brick = (slots[place >>> 3] ||= ++bricks) - 1;
      voxels[row] = brick * OCTET + (place & 7);
    }
  };
  for (let row = 0; row < voxels.length; row += ROWS_A_STEP)
    yield assign(row, Math.min(voxels.length, row + ROWS_A_STEP));
  return bricks;
}

/** Sorts the points by voxel, and bounds them. */
export function* fillVoxels(
  table: VoxelLayout,
  rows: Coordinates,
  voxels: Uint32Array,
): Generator<void, void> {
  const { points, dimensions, stride } = table;
  // Each voxel counts one place late, so that its cursor ends as the start of the next.
  const cursors = table.starts.subarray(1);
  voxels.forEach((voxel) => cursors[voxel]++);
  let total = 0;
  cursors.forEach((count, voxel) => (cursors[voxel] = (total += count) - count));
  points.fill(Infinity);
  const scatter = (begin: number, end: number): void => {
    for (let row = begin; row < end; row++) {
      const to = cursors[voxels[row]]++;
      for (let axis = 0; axis < dimensions; axis++)
        points[axis * stride + to] = rows[row * dimensions + axis];
    }
  };
  for (let row = 0; row < voxels.length; row += ROWS_A_STEP)
    yield scatter(row, Math.min(voxels.length, row + ROWS_A_STEP));
  deriveBoxes(table, (array, at, value) => (array[at] = value));
}
