export {
  checkArrayOf,
  checkCoordinate,
  featuresOf,
  type GeoJsonObject,
  GEOMETRY_TYPES,
  MAX_NESTING,
  type Regions,
} from './geojson.js';
export { PolygonIndex } from './polygon-index.js';
