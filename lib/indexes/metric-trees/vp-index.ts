export { type ItemTreeOptions, VpTree } from './vp-tree.js';
