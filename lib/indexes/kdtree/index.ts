export type { Bracket } from './cloud/cloud.js';
export type * from './cloud/types.js';
export { kdTreeFallback } from './fallback/kernels.js';
export { KdTree, type KdTreeOptions } from './kd-tree.js';
export type { KdTreeKernel } from './kernel.js';
export { Layout } from './layout.js';
export { validateTree } from './validate.js';
export { StaticPoints } from './static-points.js';
