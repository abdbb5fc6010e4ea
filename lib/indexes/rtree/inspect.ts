import { checkWhole } from '../../core/base/checks.js';
import { outOfRange } from '../../core/base/errors.js';
import { Aabb } from '../../geometry/index.js';
import { FANOUT, type Layout, LEVEL, LINKS } from './layout.js';

/** A copy of one node of an R-tree, as it was when asked for. */
export interface RTreeNode {
  /** The number to pass to `node`. Any change to the tree may renumber its nodes. */
  readonly index: number;
  /** 0 for a leaf, and one more for each step towards the root. */
  readonly level: number;
  /** The least box around all that is below the node. Empty for the root of an empty tree. */
  readonly aabb: Aabb;
  /** The numbers of the nodes just below. A leaf has none. */
  readonly children: readonly number[];
  /** The items of a leaf. Other nodes have none. */
  readonly ids: readonly number[];
  /** The box of each child or item. */
  readonly boxes: readonly Aabb[];
}

export function readNode(tree: Layout, index: number): RTreeNode {
  checkWhole(index, 'index', 0, tree.used - 1);
  const length = tree.count(index);
  if (!tree.has(index)) throw outOfRange('index', 'the number of a node of the tree', index);
  const level = tree.links[index * LINKS + LEVEL];
  const entries = Array.from({ length }, (_, lane) => tree.entry(index, lane));
  const bounds = new Float64Array(2 * tree.dimensions);
  tree.findBounds(index, bounds);
  return {
    index,
    level,
    aabb: Aabb.fromArray(bounds),
    children: level === 0 ? [] : entries,
    ids: level === 0 ? entries : [],
    boxes: entries.map((_, lane) => Aabb.fromArray(tree.boxOf(index * FANOUT + lane))),
  };
}

/** The tree in Graphviz's DOT language. */
export function toDot(tree: Layout): string {
  const lines = ['digraph RTree {', '  node [shape=box];'];
  for (let index = 0; index < tree.used; index++) {
    if (!tree.has(index)) continue;
    const { aabb, children, ids } = readNode(tree, index);
    const label = [
      `node ${index}`,
      aabb.isEmpty ? 'empty' : `(${aabb.min.join(', ')}) to (${aabb.max.join(', ')})`,
    ];
    if (ids.length > 0) label.push(`ids ${ids.join(' ')}`);
    lines.push(`  n${index} [label="${label.join('\\n')}"];`);
    for (const child of children) lines.push(`  n${index} -> n${child};`);
  }
  return `${lines.join('\n')}\n}\n`;
}
