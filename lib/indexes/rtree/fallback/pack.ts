import type { Coordinates } from '../../../core/base/arrays.js';
import type { Layout } from '../layout.js';
import { writeNodes } from '../packing.js';
import { Tiling } from './tiling.js';

/** Bulk loading, twin of native/indexes/rtree/pack.hpp. Without `ids`, each box takes its row number. */
export function* pack(
  tree: Layout,
  size: number,
  boxes: Coordinates,
  ids: Uint32Array | undefined,
): Generator<unknown, void> {
  const tiling = new Tiling(boxes, tree.dimensions, size);
  yield* tiling.run();
  yield* writeNodes(tree, size, boxes, ids, tiling.rows);
}
