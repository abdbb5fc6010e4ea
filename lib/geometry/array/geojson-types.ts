/** Any GeoJSON object: a collection, a feature or a geometry. */
export interface GeoJsonObject {
  /** Such as `Feature` or `Polygon`. */
  readonly type: string;
  /** Of a `FeatureCollection`. */
  readonly features?: readonly GeoJsonObject[];
  /** Of a `Feature`. */
  readonly geometry?: GeoJsonObject | null;
  /** Of a `GeometryCollection`. */
  readonly geometries?: readonly GeoJsonObject[];
  /** Of any other geometry. */
  readonly coordinates?: unknown;
  /** Not read. */
  readonly properties?: unknown;
  /** Not read: features are known by their place. */
  readonly id?: unknown;
  /** Not read. */
  readonly bbox?: unknown;
}

/** A `FeatureCollection`, an array of features or geometries, or one of those alone. */
export type Regions = GeoJsonObject | readonly (GeoJsonObject | null)[];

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
