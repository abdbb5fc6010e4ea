import type { Backend } from '../../core/backend/backend.js';
import type { Coordinates } from '../../core/base/arrays.js';
import { checkCallback, checkChoice, checkFlag, checkOptions } from '../../core/base/checks.js';
import { typeError } from '../../core/base/errors.js';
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
import { reachOf } from '../../search/neighbors/queries.js';
import type { FilterOptions } from '../../search/neighbors/types.js';
import type { GeoJsonObject } from '../polygons/index.js';
import { type Conventions, ShapeReader } from './geojson.js';
import type { Shapes } from './layout.js';
import type { AntimeridianOptions } from './relation-types.js';
import type { FeatureSearchOptions } from './types.js';

const SEARCH_OPTIONS = ['maxDistance', 'epsilon', 'filter', 'outline'];

/** The checked options of one search by distance. */
export interface Search<V> {
  readonly reach: number;
  readonly outline: boolean;
  readonly filter: FilterOptions<V>['filter'];
}

export function readSearch<V>(
  radius: number,
  options: FeatureSearchOptions<V> | undefined,
): Search<V> {
  checkOptions(options, SEARCH_OPTIONS);
  return {
    reach: reachOf(radius, options),
    outline: checkFlag(options?.outline, 'outline', false),
    filter: checkCallback(options?.filter, 'filter'),
  };
}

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

/** A query box as polygons. A vertex halfway along keeps every edge from looking like a jump. */
function polygonsOf(box: BoxLike, geographic: boolean): GeoJsonObject {
  const rectangles = geographic ? new Region(box).rectangles() : planarRectangles(box);
  const coordinates = rectangles.map(([west, south, east, north]) => {
    const xs = geographic && east - west > 180 ? [west, 0, east] : [west, east];
    return [[...xs.map((x) => [x, south]), ...xs.reverse().map((x) => [x, north])]];
  });
  return { type: 'MultiPolygon', coordinates };
}

/** How the shapes of a query are read: as those of the index, unless its options say otherwise. */
export function queryConventions(
  ofIndex: Conventions,
  options: AntimeridianOptions | undefined,
): Conventions {
  const rule = options?.antimeridian;
  if (rule === undefined) return ofIndex;
  if (!ofIndex.geographic)
    throw typeError('ERR_UNSUPPORTED', 'antimeridian has no meaning with geographic: false');
  return {
    ...ofIndex,
    antimeridian: checkChoice(rule, 'antimeridian', ['cross', 'literal'] as const),
  };
}

export function readShape(query: BoxLike | GeoJsonObject, conventions: Conventions): Shapes {
  const geometry = isGeoJson(query) ? query : polygonsOf(query, conventions.geographic);
  return new ShapeReader(conventions).read(geometry, 'the query');
}
