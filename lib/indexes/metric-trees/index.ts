export type { MetricTreeOptions } from './pivot-tree.js';
export { BallTree } from './ball-tree.js';
