// Edges of more than 180 degrees that could go either way round the globe.
import { FormatError } from '../core/base/errors.js';
import { jumps, type Path } from '../indexes/features/antimeridian.js';
import type { Geometry } from '../io/geojson-types.js';
import type { Console } from './console.js';
import type { Flags } from './flags.js';

type Geometries = (Geometry | null)[];

/** Even an edge from -360 to 360 has no piece of 180 degrees. */
const PIECES = 8;

const isAmbiguity = (error: unknown): boolean =>
  (error as NodeJS.ErrnoException).code === 'ERR_MISSING_OPTION';

function isAmbiguous(path: Path, edge: number): boolean {
  if (Math.abs(path.xs[edge + 1] - path.xs[edge]) <= 180) return false;
  try {
    jumps(path, edge, undefined, '');
    return false;
  } catch {
    return true;
  }
}

/** A line or a ring, with each ambiguous edge cut into pieces that are not. */
function cutPath(given: number[][], closed: boolean): number[][] {
  const [first, last] = [given[0], given[given.length - 1]];
  const isOpen = closed && given.length > 0 && (first[0] !== last[0] || first[1] !== last[1]);
  const positions = isOpen ? [...given, first] : given;
  const [xs, ys] = [0, 1].map((axis) => positions.map((position) => position[axis]));
  const path = { xs, ys, count: positions.length, closed };
  return positions.flatMap((position, at) =>
    at + 1 < path.count && isAmbiguous(path, at)
      ? Array.from({ length: PIECES }, (_, piece) =>
          [xs, ys].map((axis) => axis[at] + ((axis[at + 1] - axis[at]) * piece) / PIECES),
        )
      : [position],
  );
}

function cut(geometry: Geometry): Geometry {
  const cutRings = (rings: number[][][]): number[][][] => rings.map((ring) => cutPath(ring, true));
  switch (geometry.type) {
    case 'GeometryCollection':
      return { ...geometry, geometries: geometry.geometries.map(cut) };
    case 'LineString':
      return { ...geometry, coordinates: cutPath(geometry.coordinates, false) };
    case 'MultiLineString':
      return { ...geometry, coordinates: geometry.coordinates.map((line) => cutPath(line, false)) };
    case 'Polygon':
      return { ...geometry, coordinates: cutRings(geometry.coordinates) };
    case 'MultiPolygon':
      return { ...geometry, coordinates: geometry.coordinates.map(cutRings) };
    default:
      return geometry;
  }
}

/**
 * Uses the geometries, and if an edge is ambiguous, uses them again with such edges as they are
 * drawn. The index's own `literal` would also undo the plain jumps, such as 179 to -179, beside them.
 */
export function withLongEdges<T>(
  name: string,
  geometries: Geometries,
  flags: Flags,
  console: Console,
  use: (geometries: Geometries) => T,
): T {
  try {
    return use(geometries);
  } catch (error) {
    if (!isAmbiguity(error)) throw error;
    const ends = /from longitude \S+ to [^\s,]+/.exec((error as Error).message)?.[0];
    const problem = `${name}: an edge ${ends ?? 'of over 180 degrees'} could go either way round the globe`;
    const remedy = 'settle it with --antimeridian cross or --antimeridian literal';
    if (flags.strict) throw new FormatError(`${problem}; ${remedy}`);
    console.note(`${problem}, and is taken as drawn, the long way; ${remedy}`);
    return use(geometries.map((geometry) => geometry && cut(geometry)));
  }
}
