// Transforms lines and polygons. In a plane an edge has one meaning, but between two longitudes it
// could go either way round the Earth, so a path that would be in doubt is written out more fully.
import { GeometryArray, type GeometryData, POLYGON, typeOf } from '../../geometry/array/index.js';
import type { Crs } from './crs.js';
import {
  centred,
  LONG_EDGE_METRES,
  middleLongitude,
  PathTracer,
  type Vertex,
} from './path-tracer.js';
import type { Transformation } from './transformation.js';

const METRES_PER_DEGREE = 111_195;

/** A cheap test, which most paths fail: whether any edge is long, turns far, or ends at a pole. */
function isSuspect(
  { xy, pathOffsets }: GeometryData,
  degrees: Float64Array,
  path: number,
  longEdge: number,
): boolean {
  for (let at = 2 * pathOffsets[path] + 2; at < 2 * pathOffsets[path + 1]; at += 2) {
    if (
      Math.abs(degrees[at] - degrees[at - 2]) > 90 ||
      Math.max(Math.abs(degrees[at + 1]), Math.abs(degrees[at - 1])) > 89.999 ||
      Math.abs(xy[at] - xy[at - 2]) + Math.abs(xy[at + 1] - xy[at - 1]) > longEdge
    )
      return true;
  }
  return false;
}

const nearShell = (hole: Vertex[], middle: number): Vertex[] => centred(hole, middle) ?? hole;

function withPaths(data: GeometryData, paths: Map<number, Vertex[]>): GeometryData {
  const old = data.pathOffsets;
  const pathOffsets = new Uint32Array(old.length);
  for (let path = 0; path + 1 < old.length; path++)
    pathOffsets[path + 1] =
      pathOffsets[path] + (paths.get(path)?.length ?? old[path + 1] - old[path]);
  function column(from: Float64Array, names: (keyof Vertex)[]): Float64Array {
    const width = names.length;
    const to = new Float64Array(width * pathOffsets[old.length - 1]);
    for (let path = 0; path + 1 < old.length; path++) {
      const values =
        paths.get(path)?.flatMap((vertex) => names.map((name) => vertex[name])) ??
        from.subarray(width * old[path], width * old[path + 1]);
      to.set(values, width * pathOffsets[path]);
    }
    return to;
  }
  const { xy, z, m } = data;
  return {
    ...data,
    pathOffsets,
    xy: column(xy, ['longitude', 'latitude']),
    z: z && column(z, ['z']),
    m: m && column(m, ['m']),
  };
}

/**
 * The geometries in another system, with NaN for a vertex that has no place there. A path that
 * crosses the antimeridian gets longitudes that run on past 180, and one that goes more than half
 * way round the Earth, or round a pole, gets more vertices.
 */
export function transformGeometries(
  array: GeometryArray,
  way: Transformation,
  { from, to }: { from: Crs; to: Crs },
): GeometryArray {
  if (!way.moves) return array;
  const { data } = array;
  const degrees = data.xy.slice();
  way.apply(degrees, 2);
  if (to.kind !== 'geographic') return new GeometryArray({ ...data, xy: degrees });

  const longEdge = LONG_EDGE_METRES / (from.metresPerUnit ?? METRES_PER_DEGREE);
  const tracer = new PathTracer(data, degrees, way, longEdge, from.kind === 'geographic');
  const paths = new Map<number, Vertex[]>();
  const { tags, geometryOffsets } = data;
  for (let geometry = 0; geometry < tags.length; geometry++) {
    const isRing = typeOf(tags[geometry]) === POLYGON;
    let middle: number | undefined;
    for (let path = geometryOffsets[geometry]; path < geometryOffsets[geometry + 1]; path++) {
      const traced = isSuspect(data, degrees, path, longEdge) && tracer.trace(path, isRing);
      // Holes follow their shell past 180, so that the polygon is also valid on a flat map.
      if (middle !== undefined) paths.set(path, nearShell(traced || tracer.corners(path), middle));
      else if (traced) paths.set(path, traced);
      if (traced && path === geometryOffsets[geometry]) middle = middleLongitude(traced);
    }
  }
  const moved = { ...data, xy: degrees };
  return new GeometryArray(paths.size > 0 ? withPaths(moved, paths) : moved);
}
