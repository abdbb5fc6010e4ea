import type { Geometry } from '../geometry/array/index.js';

export type { Geometry, GeometryCollection, SimpleGeometry } from '../geometry/array/index.js';

/** A GeoJSON feature. */
export interface Feature {
  /** The GeoJSON type. */
  type: 'Feature';
  /** The feature's own identifier, if the file gives one. */
  id?: string | number;
  /** `null` where it is missing, empty or malformed in the file. */
  geometry: Geometry | null;
  /** The properties, as in the file. */
  properties: Record<string, unknown> | null;
}
