import type { Coordinates } from '../../core/base/arrays.js';
import { input } from '../../core/buffers/scratch.js';
import type { Block } from '../../core/bytes/block.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import { allocateTree } from './build.js';
import { clearLeaf, noteMoves, putPoint } from './contents.js';
import type { PivotKernel } from './kernel.js';
import { keyTo } from './keys.js';
import { type Layout, layoutOf, spanOf } from './layout.js';

// A new point goes to the end of the last leaf, and the shells above it widen. Whenever that fills
// a child, its parent is built again. So the newest points form at most one small tree on each
// level, as in the logarithmic method of Bentley and Saxe, and the depth never depends on the data.

const GROWTH = 1.5;

/** The same points with room for more, arranged afresh. */
function enlarged(block: Block, dimensions: number, kernel: PivotKernel): Block {
  const old = layoutOf(block.bytes);
  const header = { ...block.header, dimensions, dimensionless: false };
  const larger = allocateTree(header, Math.floor(old.capacity * GROWTH) + 1, block.backend);
  const tree = layoutOf(larger.bytes);
  tree.ids.set(old.ids);
  if (tree.levels > 0) void kernel.arrange(larger.bytes, tree.levels - 1, 0, 1, false);
  return larger;
}

/** Makes the node above a slot, on one level, enclose the point in the scratch input. */
function enclose(tree: Layout, level: number, slot: number): void {
  const { metric, pivots, radii } = tree;
  const child = slot >> (5 + 3 * level);
  const at = tree.nodeAt(level, child >> 3);
  const lane = child & 7;
  const opensChild = slot === child * spanOf(level);
  if (opensChild) tree.lowestIds[at * FANOUT + lane] = slot;
  for (let axis = 0; opensChild && lane === 0 && axis < tree.dimensions; axis++) {
    const first = tree.pivotAt(at, 0) + axis * FANOUT;
    pivots.fill(input[axis], first, first + FANOUT);
  }
  tree.uniform[at] &= ~(1 << lane);
  for (let vantage = 0; vantage < FANOUT; vantage++) {
    const key = keyTo(tree, input, pivots, tree.pivotAt(at, vantage), FANOUT);
    const distance = metric.toDistance(key);
    const inner = tree.shellAt(at, vantage, lane);
    if (opensChild || distance < radii[inner]) radii[inner] = distance;
    if (opensChild || distance > radii[inner + FANOUT]) radii[inner + FANOUT] = distance;
  }
}

/** Adds a checked point, whose id is the present size. Gives the block that now holds the tree. */
export function withPoint(present: Block, point: Coordinates, kernel: PivotKernel): Block {
  const slot = present.header.size;
  const full = slot === layoutOf(present.bytes).capacity * LEAF_SIZE;
  const block =
    full || present.header.dimensionless
      ? enlarged(present, point.length, kernel)
      : present.writable();
  const tree = layoutOf(block.bytes);

  if (slot % LEAF_SIZE === 0) clearLeaf(tree, slot / LEAF_SIZE);
  putPoint(tree, slot, point, 0);
  for (let axis = 0; axis < point.length; axis++) input[axis] = tree.metric.round(point[axis]);
  for (let level = 0; level < tree.levels; level++) enclose(tree, level, slot);
  block.setSize(++tree.size);

  let level = tree.levels - 1;
  while (level >= 0 && tree.size % spanOf(level) !== 0) level--;
  const node = Math.floor(slot / spanOf(level + 1));
  if (level >= 0) void kernel.arrange(block.bytes, level, node, 1, false);
  noteMoves(tree, level >= 0 ? node * spanOf(level + 1) : slot);
  return block;
}
