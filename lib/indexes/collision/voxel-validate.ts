import { invariant } from '../../core/base/errors.js';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import { OCTET, validateRadii } from './fields.js';
import { deriveBoxes, type VoxelLayout } from './voxel-layout.js';
import { scaleFor } from './voxel-size.js';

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
