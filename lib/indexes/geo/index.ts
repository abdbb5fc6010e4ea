export { GeoIndex, type GeoIndexOptions } from './geo-index.js';
