// The shapes that queries ask about, as blocks like that of an index, so that kernels walk both alike.
import type { Block } from '../../core/bytes/block.js';
import type { BuildSettings } from '../../core/stored/build.js';
import type { GeoJsonObject, GeometryArray, Regions } from '../../geometry/array/index.js';
import { type Conventions, readAll, readOne } from './geojson.js';
import { GEOGRAPHIC, HAS_RINGS, NODE_COUNT, PART_COUNT, VERTEX_COUNT } from './layout.js';
import { buildBlock, type Built } from './store/build.js';
import { editable, insert } from './store/changes.js';
import { Draft } from './store/draft.js';
import { emptyBlock, GROWTH_SPARE, hasRoomFor, noCounts, roomFor } from './store/room.js';

/** The shapes of a batch. The id of each is its row. */
export interface QueryBlock {
  /** Memory that no caller can reach. */
  readonly bytes: Uint8Array;
  /** Row `i` has the parts from `firstParts[i]` to `firstParts[i + 1]`, and at least one. */
  readonly firstParts: Uint32Array;
}

/** One small block serves the shapes of all queries, since making one costs more than most searches. */
let forQueries: Block | undefined;

/** A block of one shape, good until the next query. */
export function blockOfQuery(
  geojson: GeoJsonObject,
  conventions: Conventions,
  settings: BuildSettings,
): Uint8Array {
  const rows = readOne(geojson, 'the query');
  const draft = new Draft(rows, conventions, settings.backend, false);
  void draft.survey(1, false);
  draft.measure(0, 1);
  const block = (forQueries ??= emptyBlock(
    roomFor(noCounts(), GROWTH_SPARE),
    conventions,
    settings,
  ));
  const layout = editable(block);
  const { fields } = layout;
  fields[VERTEX_COUNT] = fields[PART_COUNT] = fields[NODE_COUNT] = fields[HAS_RINGS] = 0;
  fields[GEOGRAPHIC] = Number(conventions.geographic);
  layout.tree.reset();
  if (!hasRoomFor(layout, draft.counts))
    return (buildBlock(rows, conventions, settings, false) as Built).block.bytes;
  insert(block, draft, undefined, false);
  return block.bytes;
}

export function blockOfQueries(
  queries: GeometryArray | Regions,
  conventions: Conventions,
  settings: BuildSettings,
): QueryBlock {
  const built = buildBlock(readAll(queries), conventions, { ...settings, async: false }, false);
  const { block, firstParts } = built as Built;
  return { bytes: block.bytes, firstParts: new Uint32Array(firstParts.buffer) };
}
