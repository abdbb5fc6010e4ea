// The JSON of ArcGIS services.
import { isObject, type JsonObject } from '../../text/json.js';
import type { Feature, Geometry } from '../../geojson-types.js';
import { Unreadable } from '../../open-file.js';
import { feature } from '../../feature-batch.js';
import { lineOfParts, polygonOfRings } from '../../geometry/rings.js';
import { alongArcs } from '../../geometry/arcs.js';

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

const isPosition = (value: unknown): value is number[] =>
  Array.isArray(value) && typeof value[0] === 'number' && typeof value[1] === 'number';

/** Parts in which `{ c: [end, between] }` is a circular arc from the position before. */
function straightened(parts: unknown): unknown {
  if (!isList(parts, 2)) return undefined;
  return (parts as unknown[][]).map((part) => {
    const line: unknown[] = [];
    for (const step of part) {
      if (isObject(step) && !Array.isArray(step.c))
        throw new Unreadable(
          'it has elliptic or Bézier curves, which Orthant does not read; ask the service for it with returnTrueCurves=false',
        );
      const [start, end, between] = [line.at(-1), ...(isObject(step) ? (step.c as unknown[]) : [])];
      if (!(isPosition(start) && isPosition(between) && isPosition(end))) line.push(step);
      else {
        const middle = start.map((value, axis) =>
          axis < 2 ? between[axis] : (value + end[axis]) / 2,
        );
        line.push(...alongArcs([start, middle, end]).slice(1));
      }
    }
    return line;
  });
}

function geometryOf(shape: JsonObject, outer: JsonObject): Geometry | null {
  // The third number is a measure unless there are heights.
  const width = (shape.hasM ?? outer.hasM) && !(shape.hasZ ?? outer.hasZ) ? 2 : 3;
  const run = (positions: number[][]): number[][] =>
    positions.map((position) => position.slice(0, width));
  const { x, y, z, points } = shape;
  const paths = shape.paths ?? straightened(shape.curvePaths);
  const rings = shape.rings ?? straightened(shape.curveRings);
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
