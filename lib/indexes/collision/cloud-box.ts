import type { Floats } from '../../core/base/arrays.js';
import { readHeader } from '../../core/bytes/header.js';
import { CaptLayout } from './capt-layout.js';
import { VoxelLayout } from './voxel-layout.js';

/** The minima and then the maxima of the points in the block of a `Capt` or a `VoxelTable`. */
export function cloudBox(bytes: Uint8Array): Floats {
  return (readHeader(bytes).kind === 'Capt' ? CaptLayout.of(bytes) : VoxelLayout.of(bytes)).box;
}
