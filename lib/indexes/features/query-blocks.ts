// The shapes that queries ask about, as blocks like that of an index, so that kernels walk both alike.
import { allocate } from '../../core/base/arrays.js';
import type { Block } from '../../core/bytes/block.js';
import type { BuildSettings } from '../../core/stored/build.js';
import type { GeoJsonObject, GeometryArray, Regions } from '../../geometry/array/index.js';
import { type Conventions, ShapeReader } from './geojson.js';
import { layoutOf } from './layout.js';
import { assemble, blockOfQuery as blockOfShapes } from './store.js';

/** The shapes of a batch. The id of each is its row. */
export interface QueryBlock {
  /** Memory that no caller can reach. */
  readonly bytes: Uint8Array;
  /** Row `i` has the parts from `firstParts[i]` to `firstParts[i + 1]`, and at least one. */
  readonly firstParts: Uint32Array;
}

/** A block of one shape, good until the next query. */
export function blockOfQuery(
  geojson: GeoJsonObject,
  conventions: Conventions,
  settings: BuildSettings,
): Uint8Array {
  return blockOfShapes(
    new ShapeReader(conventions).read(geojson, 'the query'),
    conventions,
    settings,
  );
}

export function blockOfQueries(
  queries: GeometryArray | Regions,
  conventions: Conventions,
  settings: BuildSettings,
): QueryBlock {
  const shapes = new ShapeReader(conventions).readAll(queries);
  const { bytes } = assemble([shapes], conventions, false, { ...settings, async: false }) as Block;
  const layout = layoutOf(bytes);
  const firstParts = allocate(Uint32Array, shapes.featureCount + 1);
  layout.forEachFeature((row, first) => (firstParts[row] = first));
  firstParts[shapes.featureCount] = layout.partCount;
  return { bytes, firstParts };
}
