export type { BuiltInProximity, Metric, TreeMetric } from './options.js';
export type { MonotonicDistance, Proximity } from './proximity.js';
