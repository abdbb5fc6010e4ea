export type { BinaryNode, BinaryNodes } from '../../search/hierarchy/binary-nodes.js';
export { Bvh, type BvhOpenOptions, type BvhOptions } from './bvh.js';
export type { Hierarchy } from '../../search/hierarchy/hierarchy.js';
export { MeshBvh, type MeshBvhOptions } from '../mesh/mesh-bvh.js';
export type * from '../../search/hierarchy/types.js';
