import { allocate } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { MAX_COORDINATE, NO_ID } from '../../core/base/limits.js';
import { cornersAt, EMPTY, leafOf, MAX_DEPTH, Mesh, type Nodes, WIDTH } from './layout.js';

/** For each node and each leaf, the slot that holds it; -1 for the root and for spare nodes. */
export interface Holders {
  readonly ofNodes: Int32Array;
  readonly ofLeaves: Int32Array;
}

/** Throws unless the nodes form a tree over all the leaves. */
export function findHolders(tree: Nodes): Holders {
  const { children, counts } = tree;
  const leaves = tree instanceof Mesh ? counts.leaves : tree.size;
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
    else if (tree instanceof Mesh)
      tree.enclose(leafOf(child) * WIDTH, (leafOf(child) + 1) * WIDTH, least);
    else tree.readBox(slot, least);
    return accept(stored, least);
  });
}

function limitOf(tree: Nodes): number {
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
      if (children[slot] === EMPTY || (tree.isVoid(slot) && !(tree instanceof Mesh)))
        invariant(min === Infinity && max === -Infinity, 'an empty slot has the empty box');
      else invariant(-limit <= min && min <= max && max <= limit, 'boxes are within the limit');
    }
  }
  const holds = (stored: Float64Array, least: Float64Array): boolean => {
    for (let min = 0, max = dimensions; min < dimensions; min++, max++) {
      const ordered =
        least[min] <= least[max] || (least[min] === Infinity && !(tree instanceof Mesh));
      if (!(ordered && stored[min] <= least[min] && least[max] <= stored[max])) return false;
    }
    return true;
  };
  invariant(everyBox(tree, holds), 'each box holds what lies below it');
}

export function validateMesh(mesh: Mesh): void {
  const { size, ids, corners, indices, bounds, counts } = mesh;
  invariant(mesh.dimensions === 3, 'it has three dimensions');
  invariant(
    (indices.length === 0 && size > 0 ? counts.vertices : indices.length) === 3 * size &&
      indices.every((vertex) => vertex < counts.vertices),
    'each triangle has three vertices that exist',
  );
  invariant(size <= ids.length, 'its leaves have room for its triangles');
  const limit = limitOf(mesh);
  const seen = allocate(Uint8Array, size);
  for (let place = 0; place < ids.length; place++) {
    const id = ids[place];
    if (id !== NO_ID) invariant(seen[id]++ === 0, 'each id below the size is stored once');
    for (let i = 0, at = cornersAt(place); i < 9; i++, at += WIDTH) {
      if (id === NO_ID) invariant(Number.isNaN(corners[at]), 'unused places hold NaN');
      else invariant(Math.abs(corners[at]) <= limit, 'coordinates are within the limit');
    }
  }
  invariant(!seen.includes(0), 'each id below the size is stored once');
  validateNodes(mesh);
  const box = new Float64Array(6);
  mesh.unite(0, box);
  invariant(
    bounds.every((bound, i) => bound === box[3 * (i & 1) + (i >> 1)]),
    'its bounds are those of its root',
  );
}
