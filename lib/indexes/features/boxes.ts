import {
  FANOUT,
  FIRST_VERTEX,
  HOLDS_NORTH_POLE,
  HOLDS_SOUTH_POLE,
  leavesFor,
  NODE_FLOATS,
  PART_WORDS,
  type Shapes,
  TAG,
  VERTICES,
} from './layout.js';

/** Least x and y, and then greatest x and y. */
export type Box = [number, number, number, number];

/** Boxes are clamped to what an R-tree holds, which keeps their order and never widens a gap. */
export const BOX_LIMIT = Math.fround(1e17);

function outward(value: number, direction: number): number {
  const moved = value + direction * (Math.abs(value) * 2 ** -23 + 1e-37);
  return Math.fround(moved > BOX_LIMIT ? BOX_LIMIT : moved < -BOX_LIMIT ? -BOX_LIMIT : moved);
}

/** A box of float32 around this one. */
export function boxAround(minX: number, minY: number, maxX: number, maxY: number): Box {
  return [outward(minX, -1), outward(minY, -1), outward(maxX, 1), outward(maxY, 1)];
}

/** The box of the vertices from `first` up to `end`. Gaps fail every comparison. */
export function boxOfVertices({ xs, ys }: Shapes, first: number, end: number): Box {
  let minX = Infinity;
  let minY = Infinity;
  let maxX = -Infinity;
  let maxY = -Infinity;
  for (let at = first; at < end; at++) {
    const x = xs[at];
    const y = ys[at];
    if (x < minX) minX = x;
    if (x > maxX) maxX = x;
    if (y < minY) minY = y;
    if (y > maxY) maxY = y;
  }
  return boxAround(minX, minY, maxX, maxY);
}

/** The box of a part in the R-tree, with any pole that it holds. */
export function boxOfPart(shapes: Shapes, part: number): Box {
  const at = part * PART_WORDS;
  const first = shapes.parts[at + FIRST_VERTEX];
  const box = boxOfVertices(shapes, first, first + shapes.parts[at + VERTICES]);
  if (shapes.parts[at + TAG] & HOLDS_NORTH_POLE) box[3] = Math.max(box[3], 90);
  if (shapes.parts[at + TAG] & HOLDS_SOUTH_POLE) box[1] = Math.min(box[1], -90);
  return box;
}

/** Writes the tree of a part's vertices to `nodes`, from `firstNode` on. */
export function writeNodes(
  shapes: Shapes,
  first: number,
  end: number,
  nodes: Float32Array,
  firstNode: number,
): void {
  const leaves = leavesFor(end - first);
  for (let width = leaves, level = firstNode, below = 0; width > 1;) {
    const above = Math.ceil(width / FANOUT);
    for (let slot = 0; slot < above * FANOUT; slot++) {
      const start = first + slot * FANOUT;
      const box =
        slot >= width
          ? NOTHING
          : width === leaves
            ? boxOfVertices(shapes, start, Math.min(end, start + FANOUT + 1))
            : boxOfNode(nodes, below + slot);
      const at = (level + Math.floor(slot / FANOUT)) * NODE_FLOATS + (slot % FANOUT);
      nodes[at] = box[0];
      nodes[at + FANOUT] = box[2];
      nodes[at + 2 * FANOUT] = box[1];
      nodes[at + 3 * FANOUT] = box[3];
    }
    below = level;
    level += width = above;
  }
}

const NOTHING: Box = [Infinity, Infinity, -Infinity, -Infinity];

export function boxOfNode(nodes: Float32Array, node: number): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let at = node * NODE_FLOATS, end = at + FANOUT; at < end; at++) {
    box[0] = Math.min(box[0], nodes[at]);
    box[2] = Math.max(box[2], nodes[at + FANOUT]);
    box[1] = Math.min(box[1], nodes[at + 2 * FANOUT]);
    box[3] = Math.max(box[3], nodes[at + 3 * FANOUT]);
  }
  return box;
}
