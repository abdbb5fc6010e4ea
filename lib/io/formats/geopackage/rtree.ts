// The R-tree of a layer. Our SQLite lacks the rtree module, so its nodes are read from the plain
// table that the module keeps them in (https://sqlite.org/rtree.html, "Shadow Tables").
import { mayMeet } from '../../geometry/may-meet.js';
import type { Box } from '../../options.js';
import { viewOf } from '../../records.js';

const ROOT = 1;
/** A node starts with the depth of the tree and its count of cells. A cell is an id, and then min x, max x, min y and max y. */
const [HEAD_BYTES, CELL_BYTES] = [4, 24];

function boundsAt(view: DataView, cell: number): Box {
  const [west, east, south, north] = [8, 12, 16, 20].map((at) => view.getFloat32(cell + at));
  return [west, south, east, north];
}

/** The keys, in order, of the rows whose boxes meet a box; nothing if the tree cannot be used. */
export function keysIn(box: Box, nodeOf: (id: number) => unknown): Float64Array | undefined {
  const keys: number[] = [];
  const depths = new Map<number, number | undefined>([[ROOT, undefined]]);
  for (const [id, known] of depths) {
    const node = nodeOf(id);
    if (!(ArrayBuffer.isView(node) && node.byteLength >= HEAD_BYTES)) return undefined;
    const view = viewOf(node as Buffer);
    const depth = known ?? view.getUint16(0);
    const end = HEAD_BYTES + CELL_BYTES * view.getUint16(2);
    if (end > view.byteLength) return undefined;
    for (let cell = HEAD_BYTES; cell < end; cell += CELL_BYTES) {
      if (!mayMeet(boundsAt(view, cell), box)) continue;
      const child = Number(view.getBigInt64(cell));
      if (!Number.isSafeInteger(child) || (depth > 0 && depths.has(child))) return undefined;
      if (depth > 0) depths.set(child, depth - 1);
      else keys.push(child);
    }
  }
  return Float64Array.from(keys).sort();
}

/** A batch costs about as much as this many rows, so smaller gaps are read too. */
const WIDEST_GAP = 32;

/** Ranges of keys, from first to last, that hold all of these. */
export function* rangesOf(keys: Float64Array): Generator<[number, number], void> {
  for (let first = 0, last = 0; first < keys.length; first = ++last) {
    while (keys[last + 1] - keys[last] <= WIDEST_GAP) last++;
    yield [keys[first], keys[last]];
  }
}
