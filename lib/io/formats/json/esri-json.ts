// The JSON of ArcGIS services.
import { isObject, type JsonObject } from '../../text/json.js';
import type { Feature, Geometry } from '../../geojson-types.js';
import { Unreadable } from '../../open-file.js';
import { feature } from '../../feature-batch.js';
import { lineOfParts, polygonOfRings } from '../../geometry/rings.js';
import { ARCS } from '../../geometry/simple-features.js';

export function isEsriFeature(value: JsonObject): boolean {
  return (
    value.type === undefined &&
    isObject(value.attributes) &&
    !(isObject(value.geometry) && 'type' in value.geometry)
  );
}

export function esriSystem({ spatialReference: reference }: JsonObject): string | undefined {
  if (!isObject(reference)) return undefined;
  const name = reference.latestWkid ?? reference.wkid ?? reference.wkt2 ?? reference.wkt;
  return typeof name === 'number' || typeof name === 'string' ? String(name) : undefined;
}

const isList = (value: unknown, depth: number): boolean =>
  Array.isArray(value) && (depth === 1 || value.every((inner) => isList(inner, depth - 1)));

function geometryOf(shape: JsonObject, outer: JsonObject): Geometry | null {
  if (shape.curvePaths ?? shape.curveRings) throw new Unreadable(ARCS);
  // The third number is a measure unless there are heights.
  const width = (shape.hasM ?? outer.hasM) && !(shape.hasZ ?? outer.hasZ) ? 2 : 3;
  const run = (positions: number[][]): number[][] =>
    positions.map((position) => position.slice(0, width));
  const { x, y, z, points, paths, rings } = shape;
  if (x !== undefined)
    return { type: 'Point', coordinates: (typeof z === 'number' ? [x, y, z] : [x, y]) as number[] };
  if (isList(points, 2)) return { type: 'MultiPoint', coordinates: run(points as number[][]) };
  if (isList(paths, 3)) return lineOfParts((paths as number[][][]).map(run));
  if (!isList(rings, 3)) return null;
  const runs = (rings as number[][][]).map(run);
  return runs.flat(2).some((value) => typeof value === 'bigint') ? null : polygonOfRings(runs);
}

/** `outer` is the set that the feature belongs to. */
export function esriFeature({ geometry, attributes }: JsonObject, outer: JsonObject): Feature {
  return feature(
    isObject(geometry) ? geometryOf(geometry, outer) : null,
    isObject(attributes) ? attributes : null,
  );
}
