export { Capt, type CaptOptions } from './capt.js';
export { downsample, type DownsampleOptions } from './downsample.js';
export type * from './types.js';
export { VoxelTable, type VoxelTableOptions } from './voxel-table.js';
