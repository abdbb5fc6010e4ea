/** A geometry with coordinates, which are positions or nested arrays of them. */
export interface SimpleGeometry<Type extends string, Coordinates> {
  /** The GeoJSON type. */
  type: Type;
  /** Each position is longitude, latitude and perhaps more. */
  coordinates: Coordinates;
}

/** Several geometries as one. */
export interface GeometryCollection {
  /** The GeoJSON type. */
  type: 'GeometryCollection';
  /** The members. */
  geometries: Geometry[];
}

/** A GeoJSON geometry. */
export type Geometry =
  | SimpleGeometry<'Point', number[]>
  | SimpleGeometry<'MultiPoint', number[][]>
  | SimpleGeometry<'LineString', number[][]>
  | SimpleGeometry<'MultiLineString', number[][][]>
  | SimpleGeometry<'Polygon', number[][][]>
  | SimpleGeometry<'MultiPolygon', number[][][][]>
  | GeometryCollection;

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
