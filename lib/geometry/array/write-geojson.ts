import type { Geometry } from './geojson-types.js';
import {
  COLLECTION,
  type GeometryData,
  HAS_Z,
  LINE,
  M_IN_POSITIONS,
  POINT,
  POLYGON,
  skipGeometry,
  TYPE_NAMES,
  typeOf,
} from './layout.js';

function positionsOf(
  { pathOffsets, xy, z, m }: GeometryData,
  path: number,
  tag: number,
): number[][] {
  const positions = [];
  for (let vertex = pathOffsets[path]; vertex < pathOffsets[path + 1]; vertex++) {
    const [x, y] = [xy[2 * vertex], xy[2 * vertex + 1]];
    const height = tag & HAS_Z && z ? z[vertex] : NaN;
    const measure = tag & M_IN_POSITIONS && m ? m[vertex] : NaN;
    if (!Number.isNaN(measure)) positions.push([x, y, height, measure]);
    else positions.push(Number.isNaN(height) ? [x, y] : [x, y, height]);
  }
  return positions;
}

function mapMembers<T>(
  data: GeometryData,
  geometry: number,
  convert: (data: GeometryData, member: number) => T,
): T[] {
  const members = [];
  const end = skipGeometry(data, geometry);
  for (let member = geometry + 1; member < end; member = skipGeometry(data, member))
    members.push(convert(data, member));
  return members;
}

function coordinatesOf(data: GeometryData, geometry: number): unknown[] {
  const tag = data.tags[geometry];
  const first = data.geometryOffsets[geometry];
  switch (typeOf(tag)) {
    case POINT:
      return positionsOf(data, first, tag)[0] ?? [];
    case LINE:
      return positionsOf(data, first, tag);
    case POLYGON: {
      const rings = [];
      for (let ring = first; ring < data.geometryOffsets[geometry + 1]; ring++)
        rings.push(positionsOf(data, ring, tag));
      return rings;
    }
    default:
      return mapMembers(data, geometry, coordinatesOf);
  }
}

function geometryOf(data: GeometryData, geometry: number): Geometry {
  const type = typeOf(data.tags[geometry]);
  return type === COLLECTION
    ? { type: 'GeometryCollection', geometries: mapMembers(data, geometry, geometryOf) }
    : ({ type: TYPE_NAMES[type], coordinates: coordinatesOf(data, geometry) } as Geometry);
}

export function geoJsonOf(data: GeometryData, row: number): Geometry | null {
  const geometry = data.rowOffsets[row];
  return geometry === data.rowOffsets[row + 1] ? null : geometryOf(data, geometry);
}
