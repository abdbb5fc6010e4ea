export type { GeoJsonObject, Regions } from '../../geometry/array/index.js';
export {
  checkArrayOf,
  checkCoordinate,
  featuresOf,
  GEOMETRY_TYPES,
  MAX_NESTING,
} from './geojson.js';
export { PolygonIndex } from './polygon-index.js';
