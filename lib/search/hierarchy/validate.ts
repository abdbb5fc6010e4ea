import { allocate } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import { EMPTY, leafOf, MAX_DEPTH, type Nodes, WIDTH } from './layout.js';

/** For each node and each leaf, the slot that holds it; -1 for the root and for spare nodes. */
export interface Holders {
  readonly ofNodes: Int32Array;
  readonly ofLeaves: Int32Array;
}

/** Throws unless the nodes form a tree over all the leaves. */
export function findHolders(tree: Nodes): Holders {
  const { children, counts } = tree;
  const leaves = tree.leavesAreItems ? tree.size : counts.leaves;
  invariant(leaves <= children.length, 'its nodes have room for its items');
  const ofNodes = allocate(Int32Array, counts.nodes).fill(-1);
  const ofLeaves = allocate(Int32Array, leaves).fill(-1);
  const depths = allocate(Uint8Array, counts.nodes);
  for (let slot = 0; slot < children.length; slot++) {
    const child = children[slot];
    const node = slot >> 3;
    if (child === EMPTY) continue;
    invariant(node === 0 || ofNodes[node] >= 0, 'each node follows its parent, or is empty');
    const holders = child < 0 ? ofLeaves : ofNodes;
    invariant(holders[leafOf(child)] === -1, 'each child exists and has one parent');
    holders[leafOf(child)] = slot;
    if (child < 0) continue;
    depths[child] = depths[node] + 1;
    invariant(child > node, 'each node follows its parent, or is empty');
    invariant(depths[child] < MAX_DEPTH, `it is less than ${MAX_DEPTH} nodes deep`);
  }
  invariant(!ofLeaves.includes(-1), 'each item is in the tree');
  return { ofNodes, ofLeaves };
}

/** Whether `accept(stored, least)` holds for each slot's box and the least box around its child. */
export function everyBox(
  tree: Nodes,
  accept: (stored: Float64Array, least: Float64Array) => boolean,
): boolean {
  const stored = new Float64Array(2 * tree.dimensions);
  const least = new Float64Array(2 * tree.dimensions);
  return tree.children.every((child, slot) => {
    if (child === EMPTY) return true;
    tree.readBox(slot, stored);
    if (child >= 0) tree.unite(child, least);
    else tree.encloseLeaf(slot, least);
    return accept(stored, least);
  });
}

export function limitOf(tree: Nodes): number {
  // A shape's box is rounded outward, which can take it just past the limit.
  return tree.single ? MAX_COORDINATE.float32 * (1 + 2 ** -22) : MAX_COORDINATE.float64;
}

export function validateNodes(tree: Nodes): void {
  const { children, boxes, dimensions } = tree;
  const limit = limitOf(tree);
  findHolders(tree);
  for (let slot = 0; slot < children.length; slot++) {
    for (let axis = 0, at = tree.boxAt(slot); axis < dimensions; axis++, at += 2 * WIDTH) {
      const [min, max] = [boxes[at], boxes[at + WIDTH]];
      if (children[slot] === EMPTY || (tree.isVoid(slot) && tree.leavesAreItems))
        invariant(min === Infinity && max === -Infinity, 'an empty slot has the empty box');
      else invariant(-limit <= min && min <= max && max <= limit, 'boxes are within the limit');
    }
  }
  const holds = (stored: Float64Array, least: Float64Array): boolean => {
    for (let min = 0, max = dimensions; min < dimensions; min++, max++) {
      const ordered = least[min] <= least[max] || (least[min] === Infinity && tree.leavesAreItems);
      if (!(ordered && stored[min] <= least[min] && least[max] <= stored[max])) return false;
    }
    return true;
  };
  invariant(everyBox(tree, holds), 'each box holds what lies below it');
}
