export type { CaptOptions } from './capt-build.js';
export { Capt } from './capt.js';
export { cloudBox } from './cloud-box.js';
export { downsample, type DownsampleOptions } from './downsample.js';
export { type CloudSearch, openCloud } from './fallback/kernels.js';
export { checkGroupSize, checkSpheres, readSpheres, type Spheres } from './spheres.js';
export type * from './types.js';
export type { VoxelTableOptions } from './voxel-build.js';
export { VoxelTable } from './voxel-table.js';
