export type { GeoJsonObject, Regions } from './geojson.js';
export { PolygonIndex } from './polygon-index.js';
