// Geometry types, by their numbers in WKB.
export const POINT = 1;
export const LINE = 2;
export const POLYGON = 3;
export const MULTI_POINT = 4;
export const MULTI_LINE = 5;
export const MULTI_POLYGON = 6;
export const COLLECTION = 7;

/** The GeoJSON name of each type. */
export const TYPE_NAMES = [
  undefined,
  'Point',
  'LineString',
  'Polygon',
  'MultiPoint',
  'MultiLineString',
  'MultiPolygon',
  'GeometryCollection',
] as const;

// A tag is a type, these flags, and from `DEPTH_SHIFT` up the number of geometries around this one.
const TYPE_MASK = 7;
export const HAS_Z = 8;
export const HAS_M = 16;
/** The measures came as the fourth numbers of GeoJSON positions, and go back there. */
export const M_IN_POSITIONS = 32;
export const DEPTH_SHIFT = 8;

/** The most collections that may lie around a geometry. This also ends a cycle of objects. */
export const MAX_DEPTH = 128;

/**
 * Rows hold geometries, geometries hold paths, and paths hold vertices. Each array of offsets starts
 * at 0 and has one more entry than there are holders. Nothing is changed once it is made.
 */
export interface GeometryData {
  /** A null row has no geometry. A multi-geometry or a collection is followed by its members. */
  readonly rowOffsets: Uint32Array;
  readonly tags: Uint16Array;
  /** A point or a line has one path, a polygon one for each ring, and the other types none. */
  readonly geometryOffsets: Uint32Array;
  readonly pathOffsets: Uint32Array;
  /** The x and y of each vertex in turn. */
  readonly xy: Float64Array;
  /** One for each vertex, which is NaN if it has none. */
  readonly z: Float64Array | undefined;
  readonly m: Float64Array | undefined;
}

export function typeOf(tag: number): number {
  return tag & TYPE_MASK;
}

/** The type that the members of a multi-geometry have, or 0 for a collection. */
export function memberTypeOf(type: number): number {
  return type === COLLECTION ? 0 : type - MULTI_POINT + POINT;
}

export function depthOf(tag: number): number {
  return tag >> DEPTH_SHIFT;
}

/** The geometry after this one and all that it holds. */
export function skipGeometry({ tags }: GeometryData, geometry: number): number {
  const depth = depthOf(tags[geometry]);
  let next = geometry + 1;
  while (next < tags.length && depthOf(tags[next]) > depth) next++;
  return next;
}

/** How many direct members a multi-geometry or a collection has. */
export function memberCount(data: GeometryData, geometry: number): number {
  const end = skipGeometry(data, geometry);
  let count = 0;
  for (let member = geometry + 1; member < end; member = skipGeometry(data, member)) count++;
  return count;
}

/** The first vertex of a row, which is also the end of the row before. */
export function firstVertexOf(data: GeometryData, row: number): number {
  return data.pathOffsets[data.geometryOffsets[data.rowOffsets[row]]];
}
