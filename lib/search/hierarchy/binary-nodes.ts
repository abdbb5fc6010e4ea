import type { Floats } from '../../core/base/arrays.js';
import { checkWhole } from '../../core/base/checks.js';
import { Aabb } from '../../geometry/index.js';

/** One node of a {@link BinaryNodes}. */
export interface BinaryNode {
  /** The box around everything below it. */
  aabb: Aabb;
  /** How many items a leaf has; 0 in any other node. */
  primitiveCount: number;
  /** Where a leaf's items start in `primitives`; otherwise the left child, which the right follows. */
  firstIndex: number;
  /** Two words that are yours to use, and start as 0. */
  spare: [number, number];
}

/** A binary tree in flat arrays. Node 0 is the root, and siblings are adjacent, the left one odd. */
export class BinaryNodes {
  /** For each node, its minima and then its maxima, in the precision of the index. */
  readonly boxes: Float32Array | Float64Array;
  /** Four for each node: its primitive count, its first index, and two spare words. */
  readonly words: Uint32Array;
  /** The ids of the items, in the order in which leaves refer to them. */
  readonly primitives: Uint32Array;

  /** @internal */
  constructor(boxes: Floats, words: Uint32Array, primitives: Uint32Array) {
    this.boxes = boxes;
    this.words = words;
    this.primitives = primitives;
  }

  /** The number of nodes; 0 for an empty index. */
  get length(): number {
    return this.words.length / 4;
  }

  /** One node as a plain object. */
  node(index: number): BinaryNode {
    const at = 4 * this.check(index, 0);
    const { boxes, words } = this;
    const width = boxes.length / this.length;
    return {
      aabb: Aabb.fromArray(boxes.subarray(index * width, (index + 1) * width)),
      primitiveCount: words[at],
      firstIndex: words[at + 1],
      spare: [words[at + 2], words[at + 3]],
    };
  }

  /** Whether a node holds items, and not two children. */
  isLeaf(index: number): boolean {
    return this.words[4 * this.check(index, 0)] > 0;
  }

  /** Whether a node is the first of two siblings. */
  isLeftSibling(index: number): boolean {
    return this.check(index, 0) % 2 === 1;
  }

  /** The other child of a node's parent. The root has none, here and in the next two. */
  sibling(index: number): number {
    return this.check(index, 1) % 2 === 1 ? index + 1 : index - 1;
  }

  /** The first of a node and its sibling. */
  leftSibling(index: number): number {
    return Math.min(index, this.sibling(index));
  }

  /** The second of a node and its sibling. */
  rightSibling(index: number): number {
    return Math.max(index, this.sibling(index));
  }

  private check(index: number, least: number): number {
    return checkWhole(index, 'index', least, this.length - 1);
  }
}
