import { allocate } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { MAX_INDEX_BYTES } from '../../core/base/limits.js';
import { scratch } from '../../core/buffers/scratch.js';
import type { Block } from '../../core/bytes/block.js';
import { OWN_FIELDS_OFFSET } from '../../core/bytes/header.js';
import { after, type MaybePromise, runSteps } from '../../core/scheduling/jobs.js';
import { type BuildSettings, rebuildSettings, runBuild } from '../../core/stored/build.js';
import type { IdRegistry } from '../../core/stored/id-registry.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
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
import { erasePoint, fillInbox, type Items, putPoint } from './leaves.js';
import { buildBalanced, gather, graft, roomToGraft } from './rebuild.js';
import { ownLeaf, ownNode, shareRecords } from './sharing.js';
import { lanesOf, splitLeaf } from './split.js';

/**
 * The fewest leaves that may stand under that many levels of nodes. A stricter rule would rebuild
 * sorted input three times as often, for paths that are hardly shorter on average.
 */
function fewestLeaves(height: number): number {
  return height < 5 ? 0 : 4 ** (height - 3);
}

/** A move to a new block takes as long as some fifty adds, so a small tree grows by more than its share. */
const SPARE: Room = { leaves: 6, nodes: 2 };

function larger(a: Room, b: Room): Room {
  return { leaves: Math.max(a.leaves, b.leaves), nodes: Math.max(a.nodes, b.nodes) };
}

/** From this size on, a new tree has a little room for what snapshots keep. */
const MANY_POINTS = 4096;

/** What a new tree of that many points is given. */
export function roomToBuild(points: number, reserved: number): Room {
  const { leaves, nodes } = roomToGraft(points);
  const extra = points < MANY_POINTS ? 0 : MAX_DEPTH + Math.ceil(leaves / 64);
  return larger({ leaves: leaves + 1 + extra, nodes: nodes + extra }, roomFor(reserved));
}

export function rowNumbers(count: number): Uint32Array {
  const ids = allocate(Uint32Array, count);
  for (let row = 0; row < count; row++) ids[row] = row;
  return ids;
}

/** A new block with a balanced tree of the items. A few just go to the inbox. */
export function buildArena(
  header: MetricHeader,
  items: Items,
  reserved: number,
  settings: BuildSettings,
): MaybePromise<Block> {
  const { backend, shared, async } = settings;
  const plant = (source?: KdLayout): MaybePromise<Block> => {
    const room = roomToBuild(header.size, reserved);
    const block = allocateArena(header, room, reserved, backend, shared);
    const tree = Layout.of(block.bytes, header);
    tree.reset();
    if (source !== undefined)
      return after(runSteps(graft(tree, ROOT, source, items), async), () => block);
    tree.attachEmptyLeaf(ROOT * FANOUT);
    fillInbox(tree, items, rowNumbers(header.size), 0);
    return block;
  };
  return runBuild(settings, header.size, (threads) =>
    header.size <= LEAF_SIZE
      ? plant()
      : after(buildBalanced(items.points, header, backend, threads, async), plant),
  );
}

function openTree({ bytes, header, snapshots }: Block): Layout {
  const tree = Layout.of(bytes, header);
  if (snapshots !== undefined) shareRecords(tree, snapshots);
  return tree;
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
  protected readonly kernel: MutableKernel;

  /** `moved` hears of each block that replaces this one. */
  constructor(
    public block: Block,
    protected readonly registry: IdRegistry,
    private readonly threads: number | undefined,
    private readonly moved: (block: Block) => void,
  ) {
    this.tree = openTree(block);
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

  /** Removes the point in a slot. */
  erase(slot: number): void {
    const leaf = this.own(slot >> 5);
    erasePoint(this.tree, leaf * LEAF_SIZE + (slot & 31), this.registry);
  }

  /** Rebuilds the tree if its points have come to fill too little of it, and tells if it did. */
  compact(size: number, spare = 1): boolean {
    const { leaves } = this.tree;
    const sparse = (leaves.end - leaves.keptForSnapshots - 8) * LEAF_SIZE > 3 * size;
    if (sparse) this.rebuildAll(undefined, spare);
    return sparse;
  }

  /**
   * Rebuilds the whole tree, with any further items, in just the room that it needs. It stays in a
   * block that has up to `spare` times that.
   */
  rebuildAll(more?: Items, spare = 1): void {
    const { leaves, nodes, reserved } = this.tree;
    const items = gather(this.tree, this.block.header, this.tree.allLeaves(), more);
    const source = this.balanced(items);
    const room = roomToBuild(items.ids.length, reserved);
    const suits = leaves.capacity >= room.leaves && leaves.capacity <= spare * room.leaves;
    const nodesSuit = spare > 1 ? nodes.capacity >= room.nodes : nodes.capacity === room.nodes;
    if (!suits || !nodesSuit || this.block.snapshots?.wereTaken) this.moveTo(room);
    this.tree.reset();
    this.registry.forgetSlots();
    void runSteps(graft(this.tree, ROOT, source, items), false);
  }

  protected get anyShared(): boolean {
    return (this.block.snapshots?.newestEpoch ?? -1) >= 0;
  }

  /** The leaf, or if a snapshot shares it, the copy that takes its place. */
  protected own(leaf: number): number {
    if (leaf === INBOX || !this.tree.leaves.isShared(leaf)) return leaf;
    this.reserve(1, MAX_DEPTH);
    const copy = ownLeaf(this.tree, leaf);
    this.reportSlots([copy]);
    return copy;
  }

  protected emptyInbox(): void {
    for (let round = 0; ; round++) {
      const staying = this.flushInbox();
      if (staying === 0) return;
      // A round splits a leaf, which lets a point in, or rebuilds higher up on some point's path.
      invariant(round < MAX_DEPTH * LEAF_SIZE, 'each child knows its parent');
      this.splitFullLeaves(staying);
    }
  }

  protected flushInbox(): number {
    for (let slot = 0; this.anyShared && slot < this.tree.lengths[INBOX]; slot++)
      this.own(this.tree.leafFor(this.tree.pointIn(slot)));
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
  protected splitFullLeaves(count: number): void {
    for (let i = 0; i < count; i++) {
      const leaf = scratch.ids[LEAF_SIZE + i];
      const scapegoat = this.tree.lengths[leaf] < LEAF_SIZE ? undefined : this.split(leaf);
      if (scapegoat !== undefined) return this.rebuild(scapegoat);
    }
  }

  /** Splits a full leaf, or gives the node that must be rebuilt first. */
  protected split(leaf: number): number | undefined {
    const sinks = lanesOf(this.tree, this.tree.leaves.parents[leaf]) === 1;
    const scapegoat = sinks ? this.scapegoatOf(leaf, 1) : undefined;
    if (scapegoat !== undefined) return scapegoat;
    this.reserve(1, 1);
    this.reportSlots([leaf, splitLeaf(this.tree, this.block.bytes, this.kernel, leaf)]);
    return undefined;
  }

  /** The nodes from a leaf up to the root. */
  protected pathAbove(leaf: number): number[] {
    const { leaves, nodes } = this.tree;
    const path = [leaves.parents[leaf] >> 3];
    while (path[path.length - 1] !== ROOT && path.length < MAX_DEPTH)
      path.push(nodes.parents[path[path.length - 1]] >> 3);
    return path;
  }

  /** The lowest node that is too high for its leaves, if the root is so once this one has `sunk` levels. */
  protected scapegoatOf(leaf: number, sunk: number): number | undefined {
    const { tree } = this;
    const path = this.pathAbove(leaf);
    if (tree.leaves.live >= fewestLeaves(path.length + sunk)) return undefined;
    return path.find((node, below) => {
      const fewest = fewestLeaves(below + 1 + sunk);
      return fewest > 0 && tree.subtree(node).leaves.length < fewest;
    });
  }

  /** With `more`, the bounds above `top` are left for the caller to fit. */
  protected rebuild(top: number, more?: Items): void {
    const old = this.tree.subtree(top);
    const items = gather(this.tree, this.block.header, old.leaves, more);
    const source = this.balanced(items);
    const room = roomToGraft(items.ids.length);
    if (this.anyShared) this.reserve(room.leaves, room.nodes + MAX_DEPTH);
    else this.reserve(room.leaves - old.leaves.length, room.nodes - old.nodes.length);
    const { tree } = this;
    const owned = ownNode(tree, top);
    for (const leaf of old.leaves) tree.leaves.free(leaf);
    for (const node of old.nodes) if (node !== top) tree.nodes.free(node);
    tree.emptyNode(owned);
    this.reportSlots(runSteps(graft(tree, owned, source, items), false) as number[]);
  }

  protected reportSlots(leaves: number[]): void {
    const { tree, registry } = this;
    if (registry.tracksSlots) tree.forEachPoint((id, slot) => registry.place(id, slot), leaves);
  }

  private balanced({ points, ids }: Items): KdLayout {
    const { threads = 1 } = rebuildSettings(this.block, ids.length, this.threads);
    return buildBalanced(points, this.header, this.block.backend, threads, false) as KdLayout;
  }

  /** Makes sure that so many more leaves and nodes can be taken. */
  reserve(moreLeaves: number, moreNodes: number): void {
    const { tree: old, block } = this;
    if (moreLeaves <= old.leaves.spare && moreNodes <= old.nodes.spare) return;
    const leaves = old.leaves.capacity - old.leaves.spare + moreLeaves;
    const nodes = old.nodes.capacity - old.nodes.spare + moreNodes;
    const held = { leaves: old.leaves.capacity, nodes: old.nodes.capacity };
    const grown = (factor: number): Room =>
      larger(held, {
        leaves: Math.ceil(factor * leaves) + SPARE.leaves,
        nodes: Math.ceil(factor * nodes) + SPARE.nodes,
      });
    const fits = byteLengthOf(this.block.header, grown(1.5)) <= MAX_INDEX_BYTES;
    this.moveTo(grown(fits ? 1.5 : 1.05));
    this.tree.follow(old);
    block.tidy(this.block.bytes);
  }

  /** Changes to an empty block. */
  private moveTo(room: Room): void {
    const { backend, bytes } = this.block;
    const block = allocateArena(this.header, room, this.tree.reserved, backend);
    block.bytes.set(bytes.subarray(OWN_FIELDS_OFFSET, CHANGING_FIELDS_OFFSET), OWN_FIELDS_OFFSET);
    this.tree = openTree(block);
    this.block = block;
    this.moved(block);
  }
}
