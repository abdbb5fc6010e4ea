export { Body, Convex, findClosestPair } from './fallback/kernels.js';
export { MeshBvh, type MeshBvhOptions } from './mesh-bvh.js';
export { relatePoses } from './pairs.js';
export type * from './types.js';
