export type { GeoJsonObject, Regions } from '../../geometry/array/index.js';
export { PolygonIndex } from './polygon-index.js';
