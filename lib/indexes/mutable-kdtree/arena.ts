import { allocate } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { MAX_INDEX_BYTES } from '../../core/base/limits.js';
import { scratch } from '../../core/buffers/scratch.js';
import type { Block } from '../../core/bytes/block.js';
import { OWN_FIELDS_OFFSET } from '../../core/bytes/header.js';
import { after, type MaybePromise, runSteps } from '../../core/scheduling/jobs.js';
import { type BuildSettings, rebuildSettings, runBuild } from '../../core/stored/build.js';
import type { IdRegistry } from '../../core/stored/id-registry.js';
import { LEAF_SIZE } from '../../search/leaves/layout.js';
import type { MetricHeader } from '../../search/metrics/weighted.js';
import { CHANGING_FIELDS_OFFSET } from '../../search/neighbors/changing-index.js';
import type { Layout as KdLayout } from '../kdtree/index.js';
import { mutableFallback } from './fallback/kernels.js';
import type { MutableKernel } from './kernel.js';
import {
  allocateArena,
  byteLengthOf,
  INBOX,
  Layout,
  MAX_DEPTH,
  type Room,
  roomFor,
  ROOT,
} from './layout.js';
import { pack, putPoint } from './leaves.js';
import { buildBalanced, gather, graft, type Items, roomToGraft } from './rebuild.js';
import type { Selection } from './selection.js';
import { lanesOf, splitLeaf } from './split.js';

/**
 * The fewest leaves that may stand under that many levels of nodes. A stricter rule would rebuild
 * sorted input three times as often, for paths that are hardly shorter on average.
 */
function fewestLeaves(height: number): number {
  return height < 5 ? 0 : 4 ** (height - 3);
}

function larger(a: Room, b: Room): Room {
  return { leaves: Math.max(a.leaves, b.leaves), nodes: Math.max(a.nodes, b.nodes) };
}

/** What a new tree of that many points is given. */
export function roomToBuild(points: number, reserved: number): Room {
  const { leaves, nodes } = roomToGraft(points);
  return larger({ leaves: leaves + 1, nodes }, roomFor(reserved));
}

/** A new block with a balanced tree of the items. */
export function buildArena(
  header: MetricHeader,
  items: Items,
  reserved: number,
  settings: BuildSettings,
): MaybePromise<Block> {
  const { backend, shared, async } = settings;
  const plant = (source: KdLayout): MaybePromise<Block> => {
    const room = roomToBuild(header.size, reserved);
    const block = allocateArena(header, room, reserved, backend, shared);
    const tree = Layout.of(block.bytes, header);
    tree.reset();
    return after(runSteps(graft(tree, ROOT, source, items), async), () => block);
  };
  return runBuild(settings, header.size, (threads) =>
    after(buildBalanced(items.points, header, backend, threads, async), plant),
  );
}

/**
 * Keeps a tree balanced, and its block the right size.
 *
 * A path that grows too long for the leaves under it is rebuilt, as in a scapegoat tree (Galperin
 * and Rivest, 1993). Leaves never merge; the whole tree is rebuilt when they average a third full.
 * Each step allocates before it writes, so one that fails leaves a sound tree of the same points.
 */
export class Arena {
  tree: Layout;
  private readonly kernel: MutableKernel;

  /** `moved` hears of each block that replaces this one. */
  constructor(
    public block: Block,
    private readonly registry: IdRegistry,
    private readonly threads: number | undefined,
    private readonly moved: (block: Block) => void,
  ) {
    this.tree = Layout.of(block.bytes, block.header);
    this.kernel = block.backend.kernel(mutableFallback);
  }

  /** What a block that replaces this one is made from. */
  get header(): MetricHeader {
    return { ...this.block.header, axisTable: this.tree.axisTable };
  }

  /** Makes sure that `add` can follow. Points may move. */
  makeRoom(): void {
    if (this.tree.lengths[INBOX] === LEAF_SIZE) this.emptyInbox();
  }

  /** A position follows the coordinates of its point. */
  add(point: Float64Array, id: number): void {
    const { positions, dimensions } = this.tree;
    const slot = putPoint(this.tree, INBOX, point, id);
    this.registry.place(id, slot);
    if (positions.length === 0) return;
    positions[2 * slot] = point[dimensions];
    positions[2 * slot + 1] = point[dimensions + 1];
  }

  /** Adds many, an inbox at a time. */
  addAll({ points, ids, positions }: Items): void {
    for (let row = 0; row < ids.length;) {
      this.makeRoom();
      const { tree, registry } = this;
      const { dimensions, points: inbox } = tree;
      const first = tree.lengths[INBOX];
      const count = Math.min(LEAF_SIZE - first, ids.length - row);
      for (let axis = 0; axis < dimensions; axis++) {
        const [from, to] = [row * dimensions + axis, axis * LEAF_SIZE + first];
        for (let i = 0; i < count; i++) inbox[to + i] = points[from + i * dimensions];
      }
      for (let i = 0, to = tree.idAt(first); i < count; i++)
        registry.place((tree.ids[to + i] = ids[row + i]), first + i);
      if (positions) tree.positions.set(positions.subarray(2 * row, 2 * (row + count)), 2 * first);
      tree.lengths[INBOX] += count;
      row += count;
    }
  }

  /**
   * Removes many in one pass over the leaves, which needs no table of ids, and tells how many went.
   * `dropped` hears the id of each.
   */
  removeAll(select: Selection, dropped?: (id: number) => void): number {
    const { tree, registry } = this;
    const lanes = allocate(Uint32Array, tree.lengths.length);
    // In the order of memory. What is selected in a free leaf has no effect.
    for (let leaf = 0, end = Math.min(tree.leaves.end, lanes.length); leaf < end; leaf++)
      lanes[leaf] = select(tree, leaf);
    const followed = registry.tracksSlots || dropped !== undefined || tree.positions.length > 0;
    const leaves = followed ? tree.allLeaves().filter((leaf) => lanes[leaf] !== 0) : [];
    tree.forEachPoint((id, slot) => {
      if (((lanes[slot >> 5] >>> (slot & 31)) & 1) === 0) return;
      registry.release(id);
      dropped?.(id);
    }, leaves);
    for (const leaf of tree.positions.length > 0 ? leaves : [])
      pack(tree.positions, 2 * leaf * LEAF_SIZE, tree.lengths[leaf], lanes[leaf], 2);
    const removed = this.kernel.dropLanes(this.block.bytes, lanes);
    this.reportSlots(leaves);
    return removed;
  }

  /** Rebuilds the tree if its points have come to fill too little of it, and tells if it did. */
  compact(size: number): boolean {
    const sparse = (this.tree.leaves.end - 8) * LEAF_SIZE > 3 * size;
    if (sparse) this.rebuildAll();
    return sparse;
  }

  /** Rebuilds the whole tree, with any further items, in just the room that it needs. */
  rebuildAll(more?: Items): void {
    const { leaves, nodes, reserved } = this.tree;
    const items = gather(this.tree, this.block.header, this.tree.allLeaves(), more);
    const source = this.balanced(items);
    const room = roomToBuild(items.ids.length, reserved);
    if (room.leaves !== leaves.capacity || room.nodes !== nodes.capacity) this.moveTo(room);
    this.tree.reset();
    this.registry.forgetSlots();
    void runSteps(graft(this.tree, ROOT, source, items), false);
  }

  private emptyInbox(): void {
    for (let round = 0; ; round++) {
      const staying = this.flushInbox();
      if (staying === 0) return;
      // A round splits a leaf, which lets a point in, or rebuilds higher up on some point's path.
      invariant(round < MAX_DEPTH * LEAF_SIZE, 'each child knows its parent');
      this.splitFullLeaves(staying);
    }
  }

  private flushInbox(): number {
    const { tree, registry, block } = this;
    const count = tree.lengths[INBOX];
    const staying = this.kernel.flushInbox(block.bytes);
    if (!registry.tracksSlots && tree.positions.length === 0) return staying;
    for (let from = 0; from < count; from++) {
      const to = scratch.ids[from];
      tree.copyPosition(from, to);
      registry.place(tree.ids[tree.idAt(to)], to);
    }
    return staying;
  }

  /** Splits the full leaves that `flushInbox` met, until one needs a rebuild above it. */
  private splitFullLeaves(count: number): void {
    for (let i = 0; i < count; i++) {
      const leaf = scratch.ids[LEAF_SIZE + i];
      if (this.tree.lengths[leaf] < LEAF_SIZE) continue;
      const scapegoat = this.scapegoatOf(leaf);
      if (scapegoat !== undefined) return this.rebuild(scapegoat);
      this.reserve(1, 1);
      this.reportSlots([leaf, splitLeaf(this.tree, this.block.bytes, this.kernel, leaf)]);
    }
  }

  /** The lowest node that is too high for its leaves, if splitting this one makes the root so. */
  private scapegoatOf(leaf: number): number | undefined {
    const { tree } = this;
    const link = tree.leaves.parents[leaf];
    if (lanesOf(tree, link) > 1) return undefined;
    const path = [link >> 3];
    while (path[path.length - 1] !== ROOT && path.length < MAX_DEPTH)
      path.push(tree.nodes.parents[path[path.length - 1]] >> 3);
    if (tree.leaves.live >= fewestLeaves(path.length + 1)) return undefined;
    return path.find(
      (node, below) =>
        fewestLeaves(below + 2) > 0 && tree.subtree(node).leaves.length < fewestLeaves(below + 2),
    );
  }

  private rebuild(top: number): void {
    const old = this.tree.subtree(top);
    const items = gather(this.tree, this.block.header, old.leaves);
    const source = this.balanced(items);
    const room = roomToGraft(items.ids.length);
    this.reserve(room.leaves - old.leaves.length, room.nodes - old.nodes.length);
    const { tree } = this;
    for (const leaf of old.leaves) tree.leaves.free(leaf);
    for (const node of old.nodes) if (node !== top) tree.nodes.free(node);
    tree.emptyNode(top);
    this.reportSlots(runSteps(graft(tree, top, source, items), false) as number[]);
  }

  private reportSlots(leaves: number[]): void {
    const { tree, registry } = this;
    if (registry.tracksSlots) tree.forEachPoint((id, slot) => registry.place(id, slot), leaves);
  }

  private balanced({ points, ids }: Items): KdLayout {
    const { threads = 1 } = rebuildSettings(this.block, ids.length, this.threads);
    return buildBalanced(points, this.header, this.block.backend, threads, false) as KdLayout;
  }

  /** Makes sure that so many more leaves and nodes can be taken. */
  private reserve(moreLeaves: number, moreNodes: number): void {
    const old = this.tree;
    const leaves = old.leaves.live + moreLeaves;
    const nodes = old.nodes.live + moreNodes;
    if (leaves <= old.leaves.capacity && nodes <= old.nodes.capacity) return;
    const held = { leaves: old.leaves.capacity, nodes: old.nodes.capacity };
    const grown = (factor: number): Room =>
      larger(held, {
        leaves: Math.ceil(factor * leaves) + 2,
        nodes: Math.ceil(factor * nodes) + 2,
      });
    const fits = byteLengthOf(this.block.header, grown(1.5)) <= MAX_INDEX_BYTES;
    this.moveTo(grown(fits ? 1.5 : 1.05));
    this.tree.follow(old);
  }

  /** Changes to an empty block. */
  private moveTo(room: Room): void {
    const { header, backend, bytes } = this.block;
    const block = allocateArena(this.header, room, this.tree.reserved, backend);
    block.bytes.set(bytes.subarray(OWN_FIELDS_OFFSET, CHANGING_FIELDS_OFFSET), OWN_FIELDS_OFFSET);
    this.tree = Layout.of(block.bytes, header);
    this.block = block;
    this.moved(block);
  }
}
