import { BallTree } from 'orthant';
import { metricEntry } from '../support/neighbor-variant.js';

export default [
  { metric: 'euclidean', precision: 'float64', dimensions: 12, radius: 2.5 },
  { metric: 'hamming', precision: 'float32', dimensions: 6, radius: 4 },
].map((variant) => metricEntry('ball-tree', BallTree, variant));
