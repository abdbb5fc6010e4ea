export type { Earth, EarthOptions } from '../../search/globe/earth.js';
/** @internal */
export { AsDrawn } from './antimeridian.js';
export type { FeatureDistanceBatches } from './distance-batches.js';
export type { FeatureDistances } from './distance-queries.js';
export type { FeatureBase } from './feature-base.js';
export { FeatureIndex } from './feature-index.js';
export type { FeatureQueries } from './feature-queries.js';
/** @internal */
export { PREDICATES } from './relate/kernel.js';
export type * from './relation-types.js';
export type * from './types.js';
