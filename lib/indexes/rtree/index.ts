export type { BoxIndex } from './box-index.js';
export type { RTreeOptions } from './build.js';
export { EmbeddedTree } from './embedded.js';
export type { Bounded } from './input.js';
export type { RTreeNode } from './inspect.js';
export type { Work } from './packing.js';
export { RTree } from './r-tree.js';
export { type SavedShapeOptions, ShapeTree, type ShapeTreeOptions } from './shape-tree.js';
