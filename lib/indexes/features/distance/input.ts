import { allocate, type Coordinates } from '../../../core/base/arrays.js';
import { checkCallback, checkFlag, checkOptions } from '../../../core/base/checks.js';
import { typeError } from '../../../core/base/errors.js';
import { MAX_COORDINATE } from '../../../core/base/limits.js';
import type { Rows } from '../../../core/input/rows.js';
import type { Batch } from '../../../core/scheduling/batch.js';
import type { BuildSettings } from '../../../core/stored/build.js';
import {
  firstVertexOf,
  GeometryArray,
  POINT,
  type Regions,
} from '../../../geometry/array/index.js';
import { isPosition } from '../../../search/globe/globe.js';
import { reachOf } from '../../../search/neighbors/queries.js';
import type { FilterOptions } from '../../../search/neighbors/types.js';
import type { Conventions } from '../geojson.js';
import { isGeoJson, readQueries } from '../input.js';
import { blockOfQueries, type QueryBlock } from '../query-blocks.js';
import type { FeatureSearchOptions } from '../types.js';

/** The checked options of one search by distance. */
export interface Search<V> {
  readonly reach: number;
  readonly outline: boolean;
  readonly filter: FilterOptions<V>['filter'];
}

export function readSearch<V>(
  radius: number,
  options: FeatureSearchOptions<V> | undefined,
  known: readonly string[],
): Search<V> {
  checkOptions(options, known);
  return {
    reach: reachOf(radius, options),
    outline: checkFlag(options?.outline, 'outline', false),
    filter: checkCallback(options?.filter, 'filter'),
  };
}

export function refuseOutline(outline: boolean): void {
  if (outline) throw typeError('ERR_UNSUPPORTED', 'outline needs a position as the query');
}

/** The queries of a batch, as a kernel takes them. `areShapes` says how they were given. */
export type Queries = { readonly count: number; readonly areShapes: boolean } & (
  | { readonly positions: Coordinates }
  | { readonly positions?: undefined; readonly block: QueryBlock }
);

function areShapes(queries: Rows | Regions | GeometryArray): queries is Regions | GeometryArray {
  if (queries instanceof GeometryArray || isGeoJson(queries)) return true;
  return Array.isArray(queries) && isGeoJson(queries.find((item) => item !== null));
}

/**
 * Points need no block, which saves most of their time. A row without one is NaN. A point that is out
 * of range gives `undefined`, as any other geometry does, and is left to the reader of shapes.
 */
function positionsIn(shapes: GeometryArray, geographic: boolean): Float64Array | undefined {
  const { data, length } = shapes;
  const { xy } = data;
  if (xy.length > 2 * length) return undefined;
  for (let at = 0; at < xy.length; at += 2) {
    const isUsable = geographic
      ? isPosition(xy[at], xy[at + 1])
      : Math.max(Math.abs(xy[at]), Math.abs(xy[at + 1])) <= MAX_COORDINATE.float64;
    if (!isUsable) return undefined;
  }
  const dense = shapes.positions();
  if (dense !== undefined) return dense;
  const positions = allocate(Float64Array, 2 * length).fill(NaN);
  for (let row = 0; row < length; row++) {
    if (shapes.isEmptyAt(row)) continue;
    if (shapes.typeAt(row) !== POINT) return undefined;
    const at = 2 * firstVertexOf(data, row);
    positions[2 * row] = xy[at];
    positions[2 * row + 1] = xy[at + 1];
  }
  return positions;
}

export function readBatchPositions(
  batch: Batch,
  rows: Rows,
  { geographic }: Conventions,
  { backend }: BuildSettings,
): Queries {
  const positions = batch.input(readQueries(rows, geographic, backend));
  return { count: positions.length / 2, areShapes: false, positions };
}

export function readBatchQueries(
  batch: Batch,
  queries: Rows | Regions | GeometryArray,
  conventions: Conventions,
  settings: BuildSettings,
): Queries {
  if (!areShapes(queries)) return readBatchPositions(batch, queries, conventions, settings);
  const positions =
    queries instanceof GeometryArray ? positionsIn(queries, conventions.geographic) : undefined;
  if (positions !== undefined)
    return { count: positions.length / 2, areShapes: true, positions: batch.input(positions) };
  const block = blockOfQueries(queries, conventions, settings);
  return { count: block.firstParts.length - 1, areShapes: true, block };
}
