export type { CaptOptions } from './capt-build.js';
export { Capt } from './capt.js';
export { downsample, type DownsampleOptions } from './downsample.js';
export type * from './types.js';
export type { VoxelTableOptions } from './voxel-build.js';
export { VoxelTable } from './voxel-table.js';
