import { checkWhole, refuseOptions } from '../../core/base/checks.js';
import { NO_ID } from '../../core/base/limits.js';
import { input } from '../../core/buffers/scratch.js';
import { type Block, checkIndexBytes } from '../../core/bytes/block.js';
import type { Header } from '../../core/bytes/header.js';
import type { SnapshotRules } from '../../core/bytes/snapshots.js';
import type { Flat, PointLike } from '../../core/input/rows.js';
import { rebuildSettings } from '../../core/stored/build.js';
import { Parts } from '../../core/stored/stored-index.js';
import { LEAF_SIZE } from '../../search/leaves/layout.js';
import { validateMetric } from '../../search/metrics/options.js';
import { validateAxisTable } from '../../search/metrics/weighted.js';
import { ChangingIndex } from '../../search/neighbors/changing-index.js';
import type { Space } from '../../search/neighbors/space.js';
import { buildArena, roomToBuild, rowNumbers } from './arena.js';
import { BulkArena } from './bulk-arena.js';
import { mutableFallback } from './fallback/kernels.js';
import type { MutableKernel } from './kernel.js';
import { byteLengthOf, Layout } from './layout.js';
import { erasePoint, type Items } from './leaves.js';
import { pointsWithIds, readIds, type Selection } from './selection.js';
import { snapshotRulesFor } from './sharing.js';
import { validateCapacity, validateTree } from './validate.js';

/** The option that sets memory aside. */
export interface CapacityOptions {
  /** Room for this many points is taken at once, and never given back. It is no limit. */
  capacity?: number;
}

/** Checks the `capacity` option, and that an index of that header would not be too large. */
export function readCapacity(capacity: unknown, header: Header): number {
  const reserved = capacity === undefined ? 0 : checkWhole(capacity, 'capacity', 0, NO_ID);
  checkIndexBytes(byteLengthOf(header, roomToBuild(header.size, reserved)));
  return reserved;
}

/** Rebuilding with the new points beats adding them singly once they are this share of the old. */
const WORTH_REBUILDING = 0.25;

/** One pass over the tree beats looking up each id once they are this share of all. */
const WORTH_SWEEPING = 1 / 64;

/** A map that loses a frame will gain the next, so it keeps up to this many times the room that it needs. */
const ROOM_TO_ROLL = 5;

/** The changes that {@link MutableKdTree} and {@link MutableGeoIndex} share. */
export abstract class ChangingPoints<V> extends ChangingIndex<PointLike, V> {
  /** @internal */
  declare protected searches: MutableKernel;

  /** @internal */
  private opened: BulkArena;

  /** @internal */
  protected constructor(parts: Parts, space: Space) {
    super(parts, parts.block.backend.kernel(mutableFallback), space);
    this.opened = this.openArena();
  }

  /** @internal Checked rows as the tree stores them. */
  protected abstract itemsOf(rows: Flat, ids: Uint32Array): Items;

  /** @internal The point in a slot, as `get` and `entries` give it. */
  protected abstract itemIn(slot: number): number[];

  /** The point of that id, as `entries` gives it, or `undefined` if there is none. */
  get(id: number): number[] | undefined {
    const slot = this.registry.slotOf(id);
    return slot < 0 ? undefined : this.itemIn(slot);
  }

  /** Removes the points of these ids, and tells how many went. An id that is absent is passed over. */
  removeAll(ids: ArrayLike<number>, /** @internal */ surplus?: unknown): number {
    refuseOptions(surplus);
    const doomed = readIds(ids);
    if (doomed.length >= WORTH_SWEEPING * this.size)
      return this.removeSelected(pointsWithIds(doomed));
    return doomed.reduce((count, id) => count + +this.remove(id), 0);
  }

  override clear(): void {
    super.clear();
    // The old views would keep the old block alive.
    this.opened = this.openArena();
  }

  validate(): void {
    validateMetric(this.block.header);
    validateAxisTable(this.tree.axisTable, this.block.bytes);
    const { bytes } = this.block.tidied();
    const vouched = this.searches.vouch(bytes) > 0;
    if (!vouched) validateTree(Layout.of(bytes), this.block.header.precision);
    validateCapacity(this.tree);
    this.registry.validate(this.size, vouched);
  }

  /** @internal */
  override blockFor(async: boolean): Block {
    // A tree that has been changed will be again, and a snapshot needs a leaf and a node.
    if (async && this.revision > 0 && this.block.snapshots !== undefined) this.arena.reserve(1, 1);
    return super.blockFor(async);
  }

  /** @internal */
  protected override snapshotRules(): SnapshotRules {
    return snapshotRulesFor(this.tree);
  }

  /** @internal */
  protected get tree(): Layout {
    return this.arena.tree;
  }

  /** @internal */
  protected insert(id: number): void {
    const { arena } = this;
    arena.makeRoom();
    arena.add(input, id);
  }

  /** @internal */
  protected insertAll(rows: Flat, ids: Uint32Array): void {
    const items = this.itemsOf(rows, ids);
    if (ids.length >= LEAF_SIZE + WORTH_REBUILDING * this.size) return this.arena.rebuildAll(items);
    try {
      this.arena.addAll(items, rowNumbers(ids.length));
    } catch (error) {
      this.withdraw(new Set(ids));
      throw error;
    }
  }

  /** @internal */
  protected move(id: number): void {
    const { arena, registry } = this;
    arena.compact(this.size);
    arena.makeRoom();
    arena.erase(registry.slotOf(id));
    arena.add(input, id);
  }

  /** @internal */
  protected erase(slot: number): void {
    const { arena, registry } = this;
    const id = arena.tree.ids[arena.tree.idAt(slot)];
    const current = arena.compact(this.size - 1) ? registry.slotOf(id) : slot;
    arena.erase(current);
  }

  /** @internal Tells how many went. */
  protected removeSelected(selection: Selection): number {
    this.block = this.block.writable();
    const { arena, values } = this;
    const dropped = (id: number): void => {
      this.remember(id);
      if (values !== undefined) Reflect.deleteProperty(values, id);
    };
    const removed = arena.removeAll(selection, values || this.remembers ? dropped : undefined);
    if (removed === 0) return 0;
    this.block.setSize(this.size - removed);
    this.revision++;
    try {
      arena.compact(this.size, removed < this.size / 4 ? ROOM_TO_ROLL : 1);
    } catch (error) {
      // The points are gone, and a tree that there is no memory to shrink is still sound.
      if ((error as { code?: string }).code !== 'ERR_TOO_LARGE') throw error;
    }
    return removed;
  }

  /** @internal */
  protected emptyBlock(changes?: Partial<Header>): Block {
    const { header } = this.arena;
    const items = { points: new Float64Array(0), ids: new Uint32Array(0) };
    const settings = rebuildSettings(this.block, 0);
    return buildArena(
      { ...header, size: 0, ...changes },
      items,
      this.tree.reserved,
      settings,
    ) as Block;
  }

  /** @internal */
  protected forEachItem(visit: (id: number, slot: number) => void): void {
    this.tree.forEachPoint(visit);
  }

  /** @internal */
  private get arena(): BulkArena {
    if (this.opened.block !== this.block) this.opened = this.openArena();
    return this.opened;
  }

  /** @internal */
  private openArena(): BulkArena {
    return new BulkArena(this.block, this.registry, this.threads, (block) => (this.block = block));
  }

  /** @internal Undoes the adds of an `addAll` that ran out of memory, and needs none itself. */
  private withdraw(ids: ReadonlySet<number>): void {
    const { tree, registry } = this;
    const added: number[] = [];
    tree.forEachPoint((id, slot) => ids.has(id) && added.push(slot));
    // Backwards, since erasing moves a leaf's last point.
    for (const slot of added.reverse()) erasePoint(tree, slot, registry);
    for (const id of ids) registry.release(id);
  }
}
