export type { Metric } from './axis-metric.js';
