import { VpTree } from 'orthant';
import { metricEntry } from '../support/neighbor-variant.js';

/** Enough adds to fill a leaf, and so to rearrange a node. */
function explore(tree) {
  for (let i = 0; i < 33; i++) tree.add(Array(tree.dimensions || 1).fill(i + 1));
}

export default [
  { metric: 'euclidean', precision: 'float32', dimensions: 12, radius: 2.5, explore },
  { metric: { minkowski: 3 }, precision: 'int32', dimensions: 3, radius: 0.5, explore },
].map((variant) => metricEntry('vp-tree', VpTree, variant));
