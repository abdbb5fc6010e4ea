export type { CapacityOptions } from './changing-points.js';
export { MutableGeoIndex, type MutableGeoIndexOptions } from './mutable-geo-index.js';
export { MutableKdTree, type MutableKdTreeOptions } from './mutable-kd-tree.js';
