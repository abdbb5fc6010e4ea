import type { Coordinates, Floats } from '../../../core/base/arrays.js';
import { invariant } from '../../../core/base/errors.js';
import { MAX_COORDINATE } from '../../../core/base/limits.js';
import { validateRadii } from '../fields.js';
import type { VoxelLayout } from '../voxel-layout.js';
import { scaleFor } from '../voxel-size.js';
import { OCTET } from './sphere.js';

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

/** Passes each bound with its place to `put`. A build stores them; validation compares them. */
function deriveBoxes(
  table: VoxelLayout,
  put: (array: Floats, at: number, value: number) => void,
): void {
  const { points, starts, boxes, box, dimensions, stride } = table;
  for (let axis = 0; axis < dimensions; axis++) {
    let least = Infinity;
    let greatest = -Infinity;
    for (let voxel = 0; voxel < starts.length - 1; voxel++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = starts[voxel], end = starts[voxel + 1]; at < end; at++) {
        const value = points[axis * stride + at];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      const at = table.boxAt(voxel) + axis * 2 * OCTET;
      put(boxes, at, low);
      put(boxes, at + OCTET, high);
      least = Math.min(least, low);
      greatest = Math.max(greatest, high);
    }
    put(box, axis, least);
    put(box, dimensions + axis, greatest);
  }
}

export function validateVoxels(table: VoxelLayout): void {
  const { header, fields, origin, slots, starts, points, stride } = table;
  const { size, precision } = header;
  invariant(precision !== 'int32', 'its precision is a floating-point one');
  validateRadii(fields);
  const { scale, voxelSize } = fields;
  invariant(
    voxelSize > 0 && scale === scaleFor(voxelSize, precision) && origin.every(Number.isFinite),
    'its voxels have a place and a size',
  );
  invariant(
    slots.every((brick) => brick <= fields.brickCount),
    'slots name bricks that exist',
  );
  invariant(
    starts[0] === 0 &&
      starts[starts.length - 1] === size &&
      starts.every((start, voxel) => voxel === 0 || start >= starts[voxel - 1]),
    'voxels share out the points',
  );
  for (let column = 0; column < points.length; column += stride) {
    for (let at = column; at < column + size; at++)
      invariant(
        Math.abs(points[at]) <= MAX_COORDINATE[precision],
        'coordinates are within the limit',
      );
    for (let at = column + size; at < column + stride; at++)
      invariant(points[at] === Infinity, 'unused places hold infinite points');
  }
  for (let at = 0, voxel = 0; at < size; at++) {
    while (starts[voxel + 1] <= at) voxel++;
    const place = table.placeOf(points, at, stride);
    invariant(
      (slots[place >>> 3] - 1) * OCTET + (place & 7) === voxel,
      'each point is in its own voxel',
    );
  }
  deriveBoxes(table, (array, at, value) =>
    invariant(array[at] === value, 'each box is the tight box of its points'),
  );
}
