export type { BinaryNode, BinaryNodes } from './binary-nodes.js';
export type { Hierarchy } from './hierarchy.js';
export type * from './types.js';
