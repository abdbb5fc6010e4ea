import type { Coordinates } from '../../../core/base/arrays.js';
import { NO_ID } from '../../../core/base/limits.js';
import { FANOUT, type Layout, LEVEL, LINKS, LOWEST_ID, packedLevels, PARENT } from '../layout.js';
import { Tiling } from './tiling.js';

/** Bulk loading, twin of native/indexes/rtree/pack.hpp. Without `ids`, each box takes its row number. */
export function* pack(
  tree: Layout,
  size: number,
  boxes: Coordinates,
  ids: Uint32Array | undefined,
): Generator<void, void> {
  const { dimensions, links, entries } = tree;
  const tiling = new Tiling(boxes, dimensions, size);
  yield* tiling.run();
  const bounds = new Float64Array(2 * dimensions);
  let node = 0;
  // The entries of a level are numbered from `next` to `end`: places in the tiling, then nodes.
  let [next, end] = [0, size];
  for (const [level, nodes] of packedLevels(size).entries()) {
    for (const last = node + nodes; node < last; node++) {
      const count = Math.min(FANOUT, end - next);
      for (let lane = 0; lane < count; lane++, next++) {
        let entry = next;
        if (level === 0) {
          const row = tiling.rows[next];
          entry = ids === undefined ? row : ids[row];
          tree.writeBox(node, lane, boxes, 2 * dimensions * row);
        } else {
          tree.findBounds(entry, bounds);
          tree.writeBox(node, lane, bounds);
          links[entry * LINKS + PARENT] = node;
        }
        entries[tree.entriesAt(node) + lane] = entry;
      }
      tree.truncate(node, count);
      links[node * LINKS + LEVEL] = level;
      links[node * LINKS + PARENT] = NO_ID;
      links[node * LINKS + LOWEST_ID] = tree.findLowestId(node, level);
      if (node % 1024 === 0) yield;
    }
    [next, end] = [node - nodes, node];
  }
}
