export type { MetricTreeOptions } from '../pivots/pivot-tree.js';
export { BallTree } from './ball-tree.js';
