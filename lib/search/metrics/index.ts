export {
  angular,
  chebyshev,
  euclidean,
  exactSquaredDistance,
  hamming,
  manhattan,
  minkowski,
} from './built-in.js';
export type { BuiltInProximity, Metric, TreeMetric, WeightedMetric } from './options.js';
export type { MonotonicDistance, Proximity } from './proximity.js';
