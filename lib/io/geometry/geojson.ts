// The geometries of GeoJSON (RFC 7946).
import { MAX_COORDINATE } from '../../core/base/limits.js';
import { GeoJsonReader, type GeometryBuilder } from '../../geometry/array/index.js';
import type { Feature, Geometry } from '../geojson-types.js';
import { parseDecimal } from '../text/decimal.js';
import { isObject } from '../text/json.js';

/** How many arrays surround the positions of each type. */
const DEPTHS = new Map<unknown, number>([
  ['Point', 0],
  ['MultiPoint', 1],
  ['LineString', 1],
  ['MultiLineString', 2],
  ['Polygon', 2],
  ['MultiPolygon', 3],
]);

export const isGeometryType = (type: unknown): boolean =>
  DEPTHS.has(type) || type === 'GeometryCollection';

const isCoordinate = (value: unknown): boolean =>
  typeof value === 'number' && Math.abs(value) <= MAX_COORDINATE.float64;

function visitNested(
  coordinates: unknown,
  depth: number,
  visit: (position: number[]) => void,
): boolean {
  if (!Array.isArray(coordinates)) return false;
  if (depth > 0) return coordinates.every((inner) => visitNested(inner, depth - 1, visit));
  // Converters from CSV often leave the numbers as text.
  for (let axis = 0; axis < coordinates.length; axis++) {
    const value: unknown = coordinates[axis];
    if (typeof value === 'string') coordinates[axis] = parseDecimal(value.trim());
    else if (typeof value === 'bigint') coordinates[axis] = Number(value);
  }
  if (!isCoordinate(coordinates[0]) || !isCoordinate(coordinates[1])) return false;
  visit(coordinates as number[]);
  return true;
}

/** Visits every position, and says whether the geometry is well formed. */
export function visitPositions(geometry: unknown, visit: (position: number[]) => void): boolean {
  if (!isObject(geometry)) return false;
  const { type, coordinates, geometries } = geometry;
  if (type === 'GeometryCollection')
    return Array.isArray(geometries) && geometries.every((member) => visitPositions(member, visit));
  const depth = DEPTHS.get(type);
  return depth !== undefined && visitNested(coordinates, depth, visit);
}

/** The position of a feature that is one point. */
export function positionOf({ geometry }: Feature): number[] | undefined {
  if (geometry?.type === 'Point') return geometry.coordinates;
  return geometry?.type === 'MultiPoint' && geometry.coordinates.length === 1
    ? geometry.coordinates[0]
    : undefined;
}

/** Takes out the empty members that WKB and WKT allow, in place. They take nothing from the others. */
export function withoutEmptyMembers<T extends Geometry | null>(geometry: T, ofMultiples = true): T {
  if (geometry?.type === 'GeometryCollection' && Array.isArray(geometry.geometries))
    geometry.geometries = geometry.geometries
      .map((member) => withoutEmptyMembers(member, ofMultiples))
      .filter((member) => member?.type !== 'Point' || member.coordinates?.length !== 0);
  else if (ofMultiples && geometry?.type.startsWith('Multi')) {
    const multiple = geometry as { coordinates: unknown[][] };
    multiple.coordinates = multiple.coordinates.filter(({ length }) => length > 0);
  }
  return geometry;
}

/** Adds GeoJSON that has not been checked. What is not well formed is a row without a geometry. */
export function geoJsonAdder(builder: GeometryBuilder): (geometry: unknown) => void {
  const reader = new GeoJsonReader(builder);
  const pass = (): void => {};
  return (geometry) =>
    reader.read(
      visitPositions(withoutEmptyMembers(geometry as Geometry, false), pass) ? geometry : null,
    );
}
