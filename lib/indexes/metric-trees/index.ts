export { BallTree } from './ball-tree.js';
export type { MetricTreeOptions } from './build.js';
export { type ItemTreeOptions, VpTree } from './vp-tree.js';
