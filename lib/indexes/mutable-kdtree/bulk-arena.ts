import { allocate } from '../../core/base/arrays.js';
import { scratch } from '../../core/buffers/scratch.js';
import { pickRows } from '../../core/input/pick-rows.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import { Arena } from './arena.js';
import { fit } from './bounds.js';
import { INBOX, MAX_DEPTH, ROOT } from './layout.js';
import { fillInbox, type Items, pack } from './leaves.js';
import type { Selection } from './selection.js';

/** So many new points for one leaf are built into a subtree, which beats splitting it again and again. */
const CROWD = 3 * LEAF_SIZE;

/** An arena that also adds and removes many points at a time. */
export class BulkArena extends Arena {
  /**
   * A sensor's frame sends most of its points to a few leaves. So all first go to the leaves as they
   * are, and those that find no room are then dealt with leaf by leaf.
   */
  addAll(items: Items, rows: Uint32Array): void {
    if (rows.length < CROWD) return this.addThroughInbox(items, rows);
    const few: number[] = [];
    const deepest: Float64Array[] = [];
    for (const [leaf, waiting] of this.fillLeaves(items, rows)) {
      const corner = waiting.length < CROWD ? undefined : this.burst(leaf, items, waiting);
      if (corner !== undefined) deepest.push(corner);
      else {
        // A rebuild would renumber the other leaves, so that is left to the inbox.
        if (this.tree.lengths[leaf] === LEAF_SIZE) this.split(leaf);
        for (const row of waiting) few.push(row);
      }
    }
    for (const corner of deepest) this.rebalanceAbove(corner);
    this.addThroughInbox(items, Uint32Array.from(few));
  }

  /**
   * Removes many in one pass over the leaves, which needs no table of ids, and tells how many went.
   * `dropped` hears the id of each.
   */
  removeAll(select: Selection, dropped?: (id: number) => void): number {
    const lanes = this.selectLanes(select);
    const { tree, registry } = this;
    const followed = registry.tracksSlots || dropped !== undefined || tree.positions.length > 0;
    const leaves = followed ? tree.allLeaves().filter((leaf) => lanes[leaf] !== 0) : [];
    tree.forEachPoint((id, slot) => {
      if (((lanes[slot >> 5] >>> (slot & 31)) & 1) === 0) return;
      dropped?.(id);
      registry.release(id);
    }, leaves);
    for (const leaf of tree.positions.length > 0 ? leaves : [])
      pack(tree.positions, 2 * leaf * LEAF_SIZE, tree.lengths[leaf], lanes[leaf], 2);
    const removed = this.kernel.dropLanes(this.block.bytes, lanes);
    this.reportSlots(leaves);
    return removed;
  }

  /** For each leaf, the selected points as bits. No snapshot shares a leaf that has any. */
  private selectLanes(select: Selection): Uint32Array {
    const { tree } = this;
    const lanes = allocate(Uint32Array, tree.lengths.length);
    // In the order of memory. What is selected in a free leaf has no effect.
    for (let leaf = 0, end = Math.min(tree.leaves.end, lanes.length); leaf < end; leaf++)
      lanes[leaf] = select(tree, leaf);
    for (const leaf of this.anyShared ? tree.allLeaves() : [])
      if (lanes[leaf] !== 0) lanes[this.own(leaf)] = lanes[leaf];
    return lanes;
  }

  private addThroughInbox(items: Items, rows: Uint32Array): void {
    for (let done = 0; done < rows.length;) {
      // Points that must wait for a split go again with the next ones, in fewer calls.
      if (this.tree.lengths[INBOX] === LEAF_SIZE) this.splitFullLeaves(this.flushInbox());
      this.makeRoom();
      done += fillInbox(this.tree, items, rows, done, this.registry);
    }
  }

  /** Adds the points whose leaves have room, and gives the rows of the others by leaf. */
  private fillLeaves(items: Items, rows: Uint32Array): Map<number, number[]> {
    this.emptyInbox();
    const waiting = new Map<number, number[]>();
    let [lastLeaf, list] = [INBOX, [] as number[]];
    for (let first = 0; first < rows.length; first += LEAF_SIZE) {
      const count = fillInbox(this.tree, items, rows, first, this.registry);
      if (this.flushInbox() === 0) continue;
      for (let i = 0; i < count; i++) {
        const slot = scratch.ids[i];
        if (slot >= LEAF_SIZE) continue;
        const leaf = scratch.ids[LEAF_SIZE + slot];
        if (leaf !== lastLeaf) list = waiting.get((lastLeaf = leaf)) ?? [];
        if (list.push(rows[first + i]) === 1) waiting.set(leaf, list);
      }
      this.tree.truncate(INBOX, 0);
    }
    return waiting;
  }

  /**
   * Replaces a leaf with a subtree that also has those rows, unless that could be too deep. Gives
   * the lowest corner of the subtree, which leads to its deepest leaf.
   */
  private burst(leaf: number, items: Items, rows: number[]): Float64Array | undefined {
    const { dimensions } = this.tree;
    const height = Math.ceil((32 - Math.clz32(rows.length)) / 3);
    if (this.pathAbove(leaf).length + height > MAX_DEPTH) return undefined;
    const more = {
      points: pickRows(items.points, rows, dimensions),
      ids: new Uint32Array(rows).map((row) => items.ids[row]),
      positions: items.positions && pickRows(items.positions, rows, 2),
    };
    this.reserve(0, 1);
    const link = this.tree.leaves.parents[leaf];
    const top = this.tree.attachNode(link);
    this.tree.attachLeaf(top * FANOUT, leaf);
    fit(this.tree, top * FANOUT);
    this.rebuild(top, more);

    const { tree } = this;
    for (let node = top, depth = 0; node !== ROOT && depth < MAX_DEPTH; depth++) {
      fit(tree, tree.nodes.parents[node]);
      node = tree.nodes.parents[node] >> 3;
    }
    const at = tree.boxAt(link);
    return new Float64Array(dimensions).map((_, axis) => tree.boxes[at + axis * 2 * FANOUT]);
  }

  /** Rebuilds what is too high on the path of a point. */
  private rebalanceAbove(point: Float64Array): void {
    for (let round = 0; round < MAX_DEPTH; round++) {
      const scapegoat = this.scapegoatOf(this.tree.leafFor(point), 0);
      if (scapegoat === undefined) return;
      this.rebuild(scapegoat);
    }
  }
}
