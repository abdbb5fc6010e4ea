import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import { weightOf } from '../../search/metrics/weighted.js';
import type { MutableKernel } from './kernel.js';
import type { Layout } from './layout.js';
import { deal } from './leaves.js';

/** How many lanes a child has to itself. With more than one, it can split within its node. */
export function lanesOf({ children }: Layout, link: number): number {
  let lanes = 1;
  while (lanes < FANOUT && (link & lanes) === 0 && children[link + lanes] === 0) lanes *= 2;
  return lanes;
}

function widestAxis(tree: Layout, link: number): number {
  const { boxes } = tree;
  let widest = 0;
  let greatest = 0;
  for (let axis = 0, at = tree.boxAt(link); axis < tree.dimensions; axis++, at += 2 * FANOUT) {
    const width = (boxes[at + FANOUT] - boxes[at]) * weightOf(tree.axisTable, axis);
    if (width > greatest) {
      widest = axis;
      greatest = width;
    }
  }
  return widest;
}

/** Splits a full leaf at the median of its widest axis, and gives the new one. It may take a node. */
export function splitLeaf(
  tree: Layout,
  bytes: Uint8Array,
  kernel: MutableKernel,
  leaf: number,
): number {
  let link = tree.leaves.parents[leaf];
  let lanes = lanesOf(tree, link);
  const axis = widestAxis(tree, link);
  if (lanes === 1) {
    link = tree.attachNode(link) * FANOUT;
    lanes = FANOUT;
    tree.attachLeaf(link, leaf);
  }
  const other = tree.leaves.take();
  tree.attachLeaf(link + lanes / 2, other);
  const moved = kernel.halveLeaf(bytes, link, link + lanes / 2, axis);
  if (tree.positions.length > 0)
    deal(tree.positions, 2 * leaf * LEAF_SIZE, 2 * other * LEAF_SIZE, moved, 2);
  tree.setSplit(link, lanes, axis, tree.boxes[tree.boxAt(link) + (2 * axis + 1) * FANOUT]);
  return other;
}
