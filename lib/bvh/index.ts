export type { BinaryNode, BinaryNodes } from './binary-nodes.js';
export { Bvh, type BvhOpenOptions, type BvhOptions } from './bvh.js';
export type { Hierarchy } from './hierarchy.js';
export { MeshBvh, type MeshBvhOptions } from './mesh-bvh.js';
export type * from './types.js';
