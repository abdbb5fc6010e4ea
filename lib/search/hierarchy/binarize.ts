import { allocate, type Floats } from '../../core/base/arrays.js';
import { invariant, rangeError } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { Aabb } from '../../geometry/index.js';
import { areaOf, emptyBox, growBox } from './area.js';
import { BinaryNodes } from './binary-nodes.js';
import { asLeaf, EMPTY, leafOf, MAX_DEPTH, type Nodes, WIDTH } from './layout.js';

/** The used slots of one node, or the triangles of one leaf, with their boxes. */
interface Group {
  readonly children: number[];
  readonly boxes: number[];
  /** Whether leaves among the children are single items, and not rows of triangles. */
  readonly ofItems: boolean;
}

/** Cuts each node of a valid tree into pairs, wherever the order of its slots makes that cheapest. */
export class Binarizer {
  private readonly boxes: Floats;
  private readonly words: Uint32Array;
  private readonly primitives: Uint32Array;
  private readonly box: Float64Array;
  private nodeCount = 0;
  private primitiveCount = 0;
  private depth = 0;

  constructor(
    private readonly tree: Nodes,
    private readonly leafSize: number,
  ) {
    const most = Math.max(0, 2 * tree.size - 1);
    this.box = new Float64Array(2 * tree.dimensions);
    this.boxes = allocate<Floats>(
      tree.single ? Float32Array : Float64Array,
      most * this.box.length,
    );
    this.words = allocate(Uint32Array, 4 * most);
    this.primitives = allocate(Uint32Array, tree.size);
  }

  run(): BinaryNodes {
    if (this.tree.size > 0) this.writeWhole(this.nodeCount++, this.groupOf(0));
    const { nodeCount } = this;
    return new BinaryNodes(
      this.boxes.slice(0, nodeCount * this.box.length),
      this.words.slice(0, 4 * nodeCount),
      this.primitives,
    );
  }

  private groupOf(child: number): Group {
    const { tree } = this;
    const group: Group = { children: [], boxes: [], ofItems: child < 0 || tree.leavesAreItems };
    for (let at = leafOf(child) * WIDTH, end = at + WIDTH; at < end; at++) {
      const offset = group.boxes.length;
      if (child >= 0 && tree.children[at] !== EMPTY) {
        group.children.push(tree.children[at]);
        tree.readBox(at, group.boxes, offset);
      } else if (child < 0) {
        const id = tree.readItem?.(at, group.boxes, offset) ?? NO_ID;
        if (id !== NO_ID) group.children.push(asLeaf(id));
      }
    }
    return group;
  }

  private writeWhole(node: number, group: Group): void {
    invariant(group.children.length > 0, 'each box holds what lies below it');
    // The triangles of a leaf are one more level.
    invariant(this.depth++ <= MAX_DEPTH + 1, 'its nodes form a tree');
    this.write(node, group, 0, group.children.length);
    this.depth--;
  }

  private write(node: number, group: Group, begin: number, end: number): void {
    const { words } = this;
    const children = group.children.slice(begin, end);
    const allItems = group.ofItems && children.every((child) => child < 0);
    if (children.length === 1 && !allItems) return this.writeWhole(node, this.groupOf(children[0]));
    this.boxes.set(this.unite(group, begin, end), node * this.box.length);
    if (allItems && children.length <= this.leafSize) {
      words[4 * node] = children.length;
      words[4 * node + 1] = this.primitiveCount;
      for (const child of children) this.primitives[this.primitiveCount++] = leafOf(child);
      return;
    }
    const left = (words[4 * node + 1] = this.nodeCount);
    this.nodeCount += 2;
    invariant(4 * this.nodeCount <= words.length, 'it holds as many items as its size');
    const cut = this.cheapestCut(group, begin, end);
    this.write(left, group, begin, cut);
    this.write(left + 1, group, cut, end);
  }

  private unite(group: Group, begin: number, end: number): Float64Array {
    const box = emptyBox(this.box);
    for (let at = begin; at < end; at++) growBox(box, group.boxes, at * box.length);
    return box;
  }

  private cheapestCut(group: Group, begin: number, end: number): number {
    const costOf = (from: number, to: number): number =>
      areaOf(this.unite(group, from, to), this.tree.dimensions) * (to - from);
    let best = begin + 1;
    let least = Infinity;
    for (let cut = best; cut < end; cut++) {
      const cost = costOf(begin, cut) + costOf(cut, end);
      if (cost < least) [best, least] = [cut, cost];
    }
    return best;
  }
}

/** Each node is several objects on the JavaScript heap, where running out is fatal. */
const MAX_FLAT_VALUES = 2 ** 24;

/** Lists the nodes of a binary tree with one item a leaf, each before its children. */
export function flattenNodes<T>(
  tree: Nodes,
  make: (aabb: Aabb, entry: number, exit: number, shape: number) => T,
): T[] {
  if (2 * tree.size * (tree.dimensions + 2) > MAX_FLAT_VALUES)
    throw rangeError(
      'ERR_TOO_LARGE',
      `${tree.size} items are too many to flatten; use toBinaryNodes`,
    );
  const binary = new Binarizer(tree, 1).run();
  const { words, primitives, length } = binary;
  const sizes = new Uint32Array(length).fill(1);
  for (let node = length - 1; node >= 0; node--) {
    const left = words[4 * node + 1];
    if (!binary.isLeaf(node)) sizes[node] += sizes[left] + sizes[left + 1];
  }
  const flat: T[] = [];
  const pending = length > 0 ? [0] : [];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    const { aabb, primitiveCount, firstIndex } = binary.node(node);
    const exit = flat.length + sizes[node];
    if (primitiveCount > 0) {
      flat.push(make(aabb, NO_ID, exit, primitives[firstIndex]));
    } else {
      flat.push(make(aabb, flat.length + 1, exit, NO_ID));
      pending.push(firstIndex + 1, firstIndex);
    }
  }
  return flat;
}
