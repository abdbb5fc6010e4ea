import type { Backend } from '../../core/backend/backend.js';
import type { Coordinates } from '../../core/base/arrays.js';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import { input } from '../../core/buffers/scratch.js';
import { type BoxLike, writeBox, writePosition } from '../../core/input/query.js';
import {
  checkCoordinates,
  flattenPositions,
  type PointLike,
  type Rows,
} from '../../core/input/rows.js';
import { badPosition, isPosition, readPositions } from '../../search/globe/globe.js';
import { Region } from '../../search/globe/region.js';
import type { GeoJsonObject } from '../polygons/index.js';
import { type Conventions, conventionsFor } from './geojson.js';
import type { AntimeridianOptions } from './relation-types.js';

export function isGeoJson(value: unknown): value is GeoJsonObject {
  return typeof (value as Partial<GeoJsonObject> | null | undefined)?.type === 'string';
}

/** Checks a position, and writes it to the scratch input. */
export function writeQuery(position: PointLike, geographic: boolean): void {
  writePosition(position, 'position', MAX_COORDINATE.float64);
  if (geographic && !isPosition(input[0], input[1]))
    throw badPosition('position', input[0], input[1]);
}

export function readQueries(positions: Rows, geographic: boolean, backend: Backend): Coordinates {
  if (geographic) return readPositions(positions, 'positions').values;
  const flat = flattenPositions(positions, 'positions');
  checkCoordinates(flat, 'positions', 'float64', backend);
  return flat.values;
}

function planarRectangles(box: BoxLike): number[][] {
  writeBox(box, 'box', 2, 'float64');
  const limit = MAX_COORDINATE.float64;
  const [minX, minY] = [Math.max(input[0], -limit), Math.max(input[1], -limit)];
  const [maxX, maxY] = [Math.min(input[2], limit), Math.min(input[3], limit)];
  return minX <= maxX && minY <= maxY ? [[minX, minY, maxX, maxY]] : [];
}

/** A vertex halfway along keeps every edge from looking like a jump. */
function geometryOfRectangle(
  [west, south, east, north]: number[],
  geographic: boolean,
): GeoJsonObject {
  const xs = geographic && east - west > 180 ? [west, 0, east] : [west, east];
  const bottom = xs.map((x) => [x, south]);
  // Without an area it is a line or a point, which has an interior that a flat polygon lacks.
  if (west === east || south === north)
    return { type: 'LineString', coordinates: [...bottom, [east, north]] };
  return {
    type: 'Polygon',
    coordinates: [[...bottom, ...xs.reverse().map((x) => [x, north]), bottom[0]]],
  };
}

function geometryOfBox(box: BoxLike, geographic: boolean): GeoJsonObject {
  const rectangles = geographic ? new Region(box).rectangles() : planarRectangles(box);
  const geometries = rectangles.map((rectangle) => geometryOfRectangle(rectangle, geographic));
  return { type: 'GeometryCollection', geometries };
}

/**
 * A query's rectangle that nearly spans the map is ambiguous once it is this many degrees tall. That
 * is less than for data, since the view of a map that is zoomed out has this very shape.
 */
const TALL_QUERY = 10;

/** How the shapes of a query are read: as those of the index, unless its options say otherwise. */
export function queryConventions(
  ofIndex: Conventions,
  options: AntimeridianOptions | undefined,
): Conventions {
  const { geographic, antimeridian } = conventionsFor(ofIndex, options?.antimeridian);
  return { geographic, antimeridian, tallBand: TALL_QUERY };
}

export function geometryOf(query: BoxLike | GeoJsonObject, geographic: boolean): GeoJsonObject {
  return isGeoJson(query) ? query : geometryOfBox(query, geographic);
}
