import type { Floats } from '../../../core/base/arrays.js';
import { LEAF_SIZE } from '../../../search/leaves/layout.js';
import type { Layout } from '../../kdtree/index.js';
import { OCTET } from '../fields.js';

/** Sorts some points of a leaf along their widest axis, stably. */
function sortAlongWidest(tree: Layout, leaf: number, begin: number, end: number): void {
  const first = tree.pointsAt(leaf);
  const columns = Array.from({ length: tree.dimensions }, (_, axis) =>
    tree.points.subarray(first + axis * LEAF_SIZE + begin, first + axis * LEAF_SIZE + end),
  );
  const widths = columns.map((column) => Math.max(...column) - Math.min(...column));
  const keys = columns[widths.indexOf(Math.max(...widths))];
  const order = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
  const ids = tree.ids.subarray(tree.idsAt(leaf) + begin, tree.idsAt(leaf) + end);
  for (const items of [...columns, ids]) items.set(order.map((from) => items[from]));
}

/** Carries the splits of a k-d tree two levels into a leaf, so that each octet is compact. */
export function arrangeOctets(tree: Layout, leaf: number): void {
  const length = tree.leafLength(leaf);
  sortAlongWidest(tree, leaf, 0, length);
  for (let begin = 0; begin < length; begin += LEAF_SIZE / 2)
    sortAlongWidest(tree, leaf, begin, Math.min(length, begin + LEAF_SIZE / 2));
}

/** Whether an octet holds nothing but copies of the point at `earlier`. */
export function onlyRepeats(points: Floats, octet: number, earlier: number, axes: number): boolean {
  for (let at = 0; at < axes * LEAF_SIZE; at += LEAF_SIZE) {
    for (let lane = 0; lane < OCTET; lane++) {
      if (points[octet + at + lane] !== points[earlier + at]) return false;
    }
  }
  return true;
}
