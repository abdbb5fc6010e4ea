// Edges of more than 180 degrees that could go either way round the globe.
import { FeatureIndex, FormatError } from '../index.js';
import type { Geometry } from '../io/geojson-types.js';
import type { Console } from './console.js';
import type { Flags } from './flags.js';

type Geometries = (Geometry | null)[];

/** Even an edge from -360 to 360 has no piece of 180 degrees. */
const PIECES = 8;

const isAmbiguity = (error: unknown): boolean =>
  (error as NodeJS.ErrnoException).code === 'ERR_MISSING_OPTION';

/** Only the index knows its rule, so it is asked. */
function isAmbiguous(positions: number[][], closed: boolean): boolean {
  try {
    new FeatureIndex([
      closed
        ? { type: 'Polygon', coordinates: [positions] }
        : { type: 'LineString', coordinates: positions },
    ]);
    return false;
  } catch (error) {
    return isAmbiguity(error);
  }
}

function withPieces(positions: number[][], edges: number[]): number[][] {
  const isCut = new Set(edges);
  return positions.flatMap((from, at) =>
    isCut.has(at)
      ? Array.from({ length: PIECES }, (_, piece) =>
          [0, 1].map(
            (axis) => from[axis] + ((positions[at + 1][axis] - from[axis]) * piece) / PIECES,
          ),
        )
      : [from],
  );
}

/** A line or a ring, with each ambiguous edge cut into pieces that are not. */
function cutPath(given: number[][], closed: boolean): number[][] {
  const positions = closed ? [...given, ...given.slice(0, 1)] : given;
  const long = [...positions.keys()].filter(
    (at) => at + 1 < positions.length && Math.abs(positions[at + 1][0] - positions[at][0]) > 180,
  );
  if (long.length === 0 || !isAmbiguous(given, closed)) return given;
  // With the other long edges cut, only this one can be refused.
  const ambiguous = long.filter((edge) =>
    isAmbiguous(
      withPieces(
        positions,
        long.filter((other) => other !== edge),
      ),
      closed,
    ),
  );
  return withPieces(positions, ambiguous);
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
