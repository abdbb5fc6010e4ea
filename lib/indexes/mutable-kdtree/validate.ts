import { invariant } from '../../core/base/errors.js';
import type { Precision } from '../../core/bytes/header.js';
import { validateLeaf } from '../../search/leaves/contents.js';
import { FANOUT } from '../../search/leaves/layout.js';
import { extent, measureAxis, measureLowestId } from './bounds.js';
import { INBOX, type Layout, MAX_DEPTH, roomFor, ROOT } from './layout.js';

/** Splits only choose where a point is added, so any values do if they lead to a child. */
function validateSplits({ children, splits, splitAxes, dimensions }: Layout, first: number): void {
  invariant(children[first] !== 0, 'each node has a first child');
  for (let split = 1; split < FANOUT; split++) {
    const lanes = FANOUT >> (31 - Math.clz32(split));
    const left = first + split * lanes - FANOUT;
    invariant(splitAxes[first + split] < dimensions, 'splits are on axes that exist');
    invariant(
      children[left + lanes / 2] === 0 ? splits[first + split] === Infinity : children[left] !== 0,
      'each split has a child on both sides',
    );
  }
}

function validateBounds(tree: Layout, link: number): void {
  const name = 'each node has the tight box and lowest id of its children';
  for (let axis = 0, at = tree.boxAt(link); axis < tree.dimensions; axis++, at += 2 * FANOUT) {
    measureAxis(tree, link, axis);
    invariant(tree.boxes[at] === extent[0] && tree.boxes[at + FANOUT] === extent[1], name);
  }
  invariant(tree.lowestIds[link] === measureLowestId(tree, link), name);
}

export function validateCapacity(tree: Layout): void {
  invariant(roomFor(tree.reserved).leaves <= tree.leaves.capacity, 'it has room for its capacity');
  invariant(tree.root === ROOT && tree.inbox === INBOX, 'its root and its inbox come first');
}

/** Checks the nodes and leaves, but not the ids. */
export function validateTree(tree: Layout, precision: Precision): void {
  const { nodes, leaves } = tree.subtree(ROOT);
  leaves.push(INBOX);
  tree.nodes.validate(nodes);
  tree.leaves.validate(leaves);
  for (const leaf of leaves) validateLeaf(tree, leaf, precision);
  const depths = new Uint8Array(tree.nodes.end);
  for (const node of nodes) {
    invariant(depths[node] < MAX_DEPTH, 'it is balanced');
    validateSplits(tree, node * FANOUT);
    for (let link = node * FANOUT; link < (node + 1) * FANOUT; link++) {
      validateBounds(tree, link);
      const child = tree.children[link];
      if (child === 0) continue;
      const { parents } = child & 1 ? tree.leaves : tree.nodes;
      invariant(parents[child >>> 1] === link, 'each child knows its parent');
      if ((child & 1) === 0) depths[child >>> 1] = depths[node] + 1;
    }
  }
}
