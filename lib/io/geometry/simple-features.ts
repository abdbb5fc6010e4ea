// The geometry types of ISO 13249, by the numbers that WKB and FlatGeobuf share.
import type { Geometry } from '../geojson-types.js';

export const [POINT, LINE, POLYGON, MULTI_POINT, MULTI_LINE, MULTI_POLYGON, COLLECTION] = [
  1, 2, 3, 4, 5, 6, 7,
];
export const [COMPOUND_CURVE, CURVE_POLYGON, MULTI_CURVE, MULTI_SURFACE] = [9, 10, 11, 12];
export const [POLYHEDRAL_SURFACE, TIN, TRIANGLE] = [15, 16, 17];
export const CIRCULAR_STRING = 8;

function coordinatesOf<T>(members: Geometry[], type: Geometry['type']): T[] {
  return members.flatMap((member) => {
    if (member.type !== type || !('coordinates' in member))
      throw new RangeError(`a ${member.type} stands for a ${type}`);
    return member.coordinates.length > 0 ? [member.coordinates as T] : [];
  });
}

/** A geometry that is made of others. Curves are lines, and surfaces are polygons. */
export function assemble(type: number, members: Geometry[]): Geometry {
  switch (type) {
    case MULTI_POINT:
      return { type: 'MultiPoint', coordinates: coordinatesOf(members, 'Point') };
    case MULTI_LINE:
    case MULTI_CURVE:
      return { type: 'MultiLineString', coordinates: coordinatesOf(members, 'LineString') };
    case COMPOUND_CURVE: {
      const lines = coordinatesOf<number[][]>(members, 'LineString');
      return { type: 'LineString', coordinates: lines.flatMap((line, at) => line.slice(at && 1)) };
    }
    case CURVE_POLYGON:
      return { type: 'Polygon', coordinates: coordinatesOf(members, 'LineString') };
    case MULTI_POLYGON:
    case MULTI_SURFACE:
    case POLYHEDRAL_SURFACE:
    case TIN:
      return { type: 'MultiPolygon', coordinates: coordinatesOf(members, 'Polygon') };
    case COLLECTION:
      return { type: 'GeometryCollection', geometries: members };
    default:
      throw new RangeError(`there is no geometry type ${type}`);
  }
}
