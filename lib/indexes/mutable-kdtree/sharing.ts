// How a tree shares its leaves and nodes with snapshots; see lib/core/bytes/snapshots.ts.
import type { SnapshotRules, Snapshots } from '../../core/bytes/snapshots.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import { INBOX, Layout, ROOT, writeEntrances } from './layout.js';

const [LEAVES, NODES] = [0, 1];

export function shareRecords({ leaves, nodes }: Layout, snapshots: Snapshots): void {
  leaves.records = snapshots.recordsOf(LEAVES, leaves.capacity);
  nodes.records = snapshots.recordsOf(NODES, nodes.capacity);
}

function copyOfLeaf(tree: Layout, leaf: number): number {
  const copy = tree.leaves.take();
  tree.points.copyWithin(tree.pointsAt(copy), tree.pointsAt(leaf), tree.pointsAt(leaf + 1));
  const width = 2 * LEAF_SIZE;
  tree.positions.copyWithin(copy * width, leaf * width, (leaf + 1) * width);
  tree.lengths[copy] = tree.lengths[leaf];
  return copy;
}

function copyOfNode(tree: Layout, node: number): number {
  const copy = tree.nodes.take();
  const [from, to] = [node * FANOUT, copy * FANOUT];
  for (const links of [tree.children, tree.lowestIds, tree.splits, tree.splitAxes])
    links.copyWithin(to, from, from + FANOUT);
  tree.boxes.copyWithin(tree.boxAt(to), tree.boxAt(from), tree.boxAt(from + FANOUT));
  return copy;
}

/** The link that takes the place of this one, once no snapshot shares its node or any above. */
function ownLink(tree: Layout, link: number): number {
  return ownNode(tree, link >> 3) * FANOUT + (link & 7);
}

/** The node, or if a snapshot shares it, the copy that takes its place. There must be room for a path. */
export function ownNode(tree: Layout, node: number): number {
  const { children, leaves, nodes } = tree;
  if (node === ROOT || !nodes.isShared(node)) return node;
  const link = ownLink(tree, nodes.parents[node]);
  const copy = copyOfNode(tree, node);
  children[link] = 2 * copy;
  nodes.parents[copy] = link;
  for (let below = copy * FANOUT; below < (copy + 1) * FANOUT; below++) {
    const child = children[below];
    if (child !== 0) (child & 1 ? leaves : nodes).parents[child >>> 1] = below;
  }
  nodes.free(node);
  return copy;
}

/** The same for a leaf of the tree. */
export function ownLeaf(tree: Layout, leaf: number): number {
  if (!tree.leaves.isShared(leaf)) return leaf;
  const link = ownLink(tree, tree.leaves.parents[leaf]);
  const copy = copyOfLeaf(tree, leaf);
  tree.attachLeaf(link, copy);
  tree.leaves.free(leaf);
  return copy;
}

/** The root and the inbox never move, so each snapshot is given copies of them. */
export function snapshotRulesFor(tree: Layout): SnapshotRules {
  const { leaves, nodes } = tree;
  return {
    complete(snapshot) {
      if (leaves.spare === 0 || nodes.spare === 0) return false;
      const [root, inbox] = [copyOfNode(tree, ROOT), copyOfLeaf(tree, INBOX)];
      nodes.records?.retire(root, snapshot);
      leaves.records?.retire(inbox, snapshot);
      writeEntrances(snapshot.bytes, root, inbox);
      return true;
    },
    tidy(bytes) {
      const copy = Layout.of(bytes);
      for (const leaf of leaves.records?.outsideIndex() ?? []) copy.leaves.free(leaf);
      for (const node of nodes.records?.outsideIndex() ?? []) copy.nodes.free(node);
    },
  };
}
