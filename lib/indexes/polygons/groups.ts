import { COUNT_AND_PARITY, FEATURE, GROUP_HEADER, RING_WORDS } from './layout.js';
import { Words } from './words.js';

/** The groups of the cell that holds everything: one for each polygon, with all its edges. */
export function rootGroups(rings: Uint32Array, vertexCount: number): Uint32Array {
  const words = new Words();
  const items = words.reserve(vertexCount + rings.length / RING_WORDS);
  for (let ring = 0, start = 0, group = 0; ring < rings.length; ring += RING_WORDS) {
    const end = rings[ring];
    if (ring === 0 || rings[ring + 1] !== rings[ring + 1 - RING_WORDS]) {
      group = words.length;
      items[group + FEATURE] = rings[ring + 2];
      words.length += GROUP_HEADER;
    }
    for (let edge = start; edge < end - 1; edge++) items[words.length++] = edge;
    items[group + COUNT_AND_PARITY] += 2 * (end - 1 - start);
    start = end;
  }
  return words.view();
}

/** How many times longer than the root's groups those of all leaves may be. */
export function allowedGrowth(groups: Uint32Array): number {
  return Math.min(MOST_GROWTH, MOST_WORDS / groups.length);
}

/** Splitting copies the edges that it cuts. These bound the copies, whatever the polygons. */
const MOST_GROWTH = 16;
const MOST_WORDS = 2 ** 27;
