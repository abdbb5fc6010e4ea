import { selectRank } from '../../../core/base/select.js';
import { LEAF_SIZE } from '../../../search/leaves/layout.js';
import { fit } from '../bounds.js';
import type { Layout } from '../layout.js';
import { deal } from '../leaves.js';

const HALF = LEAF_SIZE / 2;

const keys = new Float64Array(LEAF_SIZE);

/** Twin of native/indexes/mutable-kdtree/halve_leaf.hpp; see `MutableKernel.halveLeaf`. */
export function halveLeaf(tree: Layout, link: number, otherLink: number, axis: number): number {
  const { points } = tree;
  const [leaf, other] = [tree.children[link] >>> 1, tree.children[otherLink] >>> 1];
  const [from, to] = [tree.pointsAt(leaf), tree.pointsAt(other)];
  const keysAt = from + axis * LEAF_SIZE;
  for (let i = 0; i < LEAF_SIZE; i++) keys[i] = points[keysAt + i];
  const pivot = selectRank(keys, LEAF_SIZE, HALF - 1);
  let tiesToKeep = HALF;
  for (let i = 0; i < LEAF_SIZE; i++) tiesToKeep -= +(keys[i] < pivot);
  let moving = 0;
  for (let i = 0; i < LEAF_SIZE; i++) {
    const key = points[keysAt + i];
    moving |= (key === pivot ? +(tiesToKeep-- <= 0) : +(key > pivot)) << i;
  }

  for (let offset = 0; offset < tree.dimensions * LEAF_SIZE; offset += LEAF_SIZE)
    deal(points, from + offset, to + offset, moving);
  deal(tree.ids, tree.idsAt(leaf), tree.idsAt(other), moving);
  tree.truncate(leaf, HALF);
  tree.truncate(other, HALF);
  fit(tree, link);
  fit(tree, otherLink);
  return moving;
}
