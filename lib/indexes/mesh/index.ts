export { MeshBvh, type MeshBvhOptions } from './mesh-bvh.js';
export type * from './types.js';
