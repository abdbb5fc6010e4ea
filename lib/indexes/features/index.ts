export type { Earth, EarthOptions } from '../../search/globe/earth.js';
export { FeatureIndex } from './feature-index.js';
export type { FeatureQueries } from './feature-queries.js';
export type * from './types.js';
