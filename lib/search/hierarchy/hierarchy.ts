import type { Backend } from '../../core/backend/backend.js';
import {
  checkCallback,
  checkOptions,
  checkWhole,
  trailingOptions,
} from '../../core/base/checks.js';
import { Block } from '../../core/bytes/block.js';
import type { Header, Precision } from '../../core/bytes/header.js';
import { measure } from '../../core/bytes/sections.js';
import { StoredIndex } from '../../core/stored/stored-index.js';
import { Aabb, type Isometry, type PoseOptions } from '../../geometry/index.js';
import { checkIsometry } from '../../geometry/isometry.js';
import { emptyBox } from './area.js';
import { Binarizer, flattenNodes } from './binarize.js';
import type { BinaryNodes } from './binary-nodes.js';
import { type Counts, EMPTY, leafOf, Nodes, WIDTH, writeCounts } from './layout.js';
import type { FlatNode } from './types.js';
import { everyBox, findHolders } from './validate.js';

/** @internal A zeroed block with its header and counts written. */
export function allocateTree(
  Layout: typeof Nodes,
  header: Header,
  counts: Counts,
  { backend, shared }: { backend: Backend; shared: boolean },
): Block {
  const byteLength = measure((sections) => new Layout(header, counts, sections));
  const block = Block.allocate(header, byteLength, backend, shared);
  writeCounts(block.bytes, counts);
  return block;
}

const POSE_OPTIONS = ['pose'];
/** How many lines `toString` gives at most. */
const MOST_LINES = 1000;

/** What {@link Bvh} and {@link MeshBvh} have in common: a tree of boxes to inspect and export. */
export abstract class Hierarchy extends StoredIndex {
  /** @internal A shared block that no other thread has seen. */
  private unpublished: Block | undefined = undefined;

  /** How coordinates are stored, and queries and answers rounded. */
  get precision(): Precision {
    return this.block.header.precision;
  }

  /** The box around all items; the empty box if there are none. */
  aabb(): Aabb;
  /** The least box around all items at a `pose`. Costs O(n). */
  aabb(options?: PoseOptions): Aabb;
  aabb(options?: PoseOptions): Aabb {
    const { tree } = this;
    const pose = this.poseOf(options);
    const box = new Float64Array(2 * tree.dimensions);
    if (pose === undefined) tree.unite(0, box);
    else this.encloseAt(pose, emptyBox(box));
    return box[0] > box[tree.dimensions] ? Aabb.empty(tree.dimensions) : Aabb.fromArray(box);
  }

  /** Whether each node's box is the least that holds its children. Costs O(n). */
  isTight(): boolean {
    return everyBox(this.tree, (stored, least) => stored.every((bound, at) => bound === least[at]));
  }

  /** The tree as a list that a GPU can search without a stack, with one item in each leaf. */
  flatten(): FlatNode[];
  /** The same, with each node made by a function of yours. */
  flatten<T>(make: (aabb: Aabb, entry: number, exit: number, shape: number) => T): T[];
  flatten(make?: (aabb: Aabb, entry: number, exit: number, shape: number) => unknown): unknown[] {
    checkCallback(make, 'make');
    findHolders(this.tree);
    return flattenNodes(
      this.tree,
      make ?? ((aabb, entry, exit, shape): FlatNode => ({ aabb, entry, exit, shape })),
    );
  }

  /** The tree as a binary one in flat arrays, with up to `leafSize` items a leaf (default 4). */
  toBinaryNodes(options?: { leafSize?: number }): BinaryNodes {
    checkOptions(options, ['leafSize']);
    const leafSize = checkWhole(options?.leafSize ?? 4, 'leafSize', 1, Infinity);
    findHolders(this.tree);
    return new Binarizer(this.tree, leafSize).run();
  }

  /** An outline of the tree for people, with a line for each node and leaf, cut off when long. */
  override toString(): string {
    const { tree } = this;
    const lines = [`${this.block.header.kind}: ${this.size} items, ${this.precision}`];
    const outline = (node: number, indent: string): void => {
      for (let slot = node * WIDTH; slot < (node + 1) * WIDTH; slot++) {
        const child = tree.children[slot];
        if (child === EMPTY || lines.length > MOST_LINES) continue;
        const box: number[] = [];
        tree.readBox(slot, box);
        const name = child < 0 ? this.describeLeaf(leafOf(child)) : `node ${child}`;
        lines.push(lines.length < MOST_LINES ? `${indent}${name} [${box.join(', ')}]` : '  ...');
        if (child >= 0) outline(child, `${indent}  `);
      }
    };
    outline(0, '  ');
    return lines.join('\n');
  }

  override toBytes(): Uint8Array {
    this.unpublished = undefined;
    return super.toBytes();
  }

  /** @internal */
  protected abstract get tree(): Nodes;

  /** @internal */
  protected abstract describeLeaf(leaf: number): string;

  /** @internal Grows `box` around every item at a pose. */
  protected abstract encloseAt(pose: Isometry, box: Float64Array): void;

  /** @internal */
  protected poseOf(options: PoseOptions | undefined): Isometry | undefined {
    return this.checkPose(trailingOptions(options, POSE_OPTIONS)?.pose);
  }

  /** @internal */
  protected checkPose(pose: Isometry | undefined): Isometry | undefined {
    return pose === undefined || this.dimensions === 0
      ? undefined
      : checkIsometry(pose, 'pose', this.dimensions);
  }

  /** @internal Copies the block if an async batch, a worker or the caller may be reading it. */
  protected makeWritable(): void {
    const { block } = this;
    if (block.readers === 0 && (block.ownership === 'private' || block === this.unpublished))
      return;
    this.adopt(this.copyBlock());
  }

  /** @internal Moves to a block that this index has just made. */
  protected adopt(block: Block): void {
    this.block = this.unpublished = block;
  }

  /** An independent copy. */
  abstract override clone(): Hierarchy;
}
