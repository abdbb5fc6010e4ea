import { isList } from '../../core/base/arrays.js';
import { checkUnchanged, describe, outOfRange, wrongType } from '../../core/base/errors.js';
import { IdMap } from '../../core/base/id-map.js';
import { NO_ID } from '../../core/base/limits.js';
import type { Block } from '../../core/bytes/block.js';
import { OWN_FIELDS_OFFSET } from '../../core/bytes/header.js';
import { perBlock } from '../../core/bytes/sections.js';
import { snapshotOf } from '../../core/bytes/snapshots.js';
import type { Flat, Rows } from '../../core/input/rows.js';
import { readValues } from '../../core/input/values.js';
import { type ForEachItem, IdRegistry } from '../../core/stored/id-registry.js';
import type { Parts } from '../../core/stored/stored-index.js';
import { CoordinateIndex } from './coordinate-index.js';
import type { ItemsOf } from './exact-integers.js';
import type { NeighborSearches } from './kernel.js';
import type { Space } from './space.js';

/** The option that attaches the caller's data again to a saved index that changes. */
export interface SavedValueOptions<V> {
  /** The `value` of each item, by id. A `Map` suits sparse ids. */
  values?: ArrayLike<V> | ReadonlyMap<number, V>;
}

/** @internal The first own field of the header is the next id; a kind's others start here. */
export const CHANGING_FIELDS_OFFSET = OWN_FIELDS_OFFSET + 8;

/** @internal The `values` option of `fromBytes`, checked against the ids. */
export function valuesById<V>(
  given: ArrayLike<V> | ReadonlyMap<number, V>,
  ids: Uint32Array,
): Record<number, V> {
  if (!isList(given) && describe(given) !== 'Map')
    throw wrongType('values', 'an array or a Map', given);
  const values: Record<number, V> = {};
  for (const id of ids) {
    if (isList(given) && id >= given.length)
      throw outOfRange('values.length', `above every id, such as ${id}`, given.length);
    values[id] = isList(given) ? given[id] : (given.get(id) as V);
  }
  return values;
}

/** @internal How the items in some bytes are listed and read. */
export interface StoredItems {
  readonly forEachItem: ForEachItem;
  itemIn(slot: number): readonly number[];
}

/**
 * An index whose items can be added, moved and removed.
 *
 * A change that fails leaves the index as it was. One that succeeds makes unfinished iterators
 * throw `ERR_INDEX_CHANGED`, while async batches finish on the contents that they started with.
 */
export abstract class ChangingIndex<Item, V, Items = Rows> extends CoordinateIndex<V> {
  /** @internal */
  declare protected values: Record<number, V> | undefined;
  /** @internal */
  protected readonly registry: IdRegistry;
  /** @internal */
  private readonly shared: boolean;
  /** @internal Set if batches look items up by id, so that snapshots must remember changed ones. */
  private currentItem: ((id: number) => readonly number[]) | undefined = undefined;

  /** @internal A new build has the ids below its size, and need not write the next one. */
  protected constructor(parts: Parts, searches: NeighborSearches, space: Space) {
    super(parts, searches, space);
    const { block } = parts;
    if (block.ownership === 'borrowed') this.block = block.copy();
    this.shared = block.ownership === 'shared';
    const next = Math.max(this.block.headerView.getFloat64(OWN_FIELDS_OFFSET, true), this.size);
    this.registry = new IdRegistry(
      next,
      (visit) => this.forEachItem(visit),
      () => this.size,
    );
  }

  /** @internal Checks one item and writes it to the scratch input. Changes nothing. */
  protected abstract readItem(item: Item): void;
  /** @internal Checks many. Changes nothing. */
  protected abstract readItems(items: Items): Flat;
  /**
   * @internal Stores the item in the scratch input. This and the next three find `block` writable
   * and may replace it, tell `registry` where items go, leave the size alone, and throw only before
   * they change anything.
   */
  protected abstract insert(id: number): void;
  /** @internal There is at least one item. */
  protected abstract insertAll(items: Flat, ids: Uint32Array): void;
  /** @internal Replaces an item with the one in the scratch input. */
  protected abstract move(id: number, slot: number): void;
  /** @internal */
  protected abstract erase(slot: number): void;
  /** @internal A block like this one with no items. */
  protected abstract emptyBlock(): Block;
  /** @internal */
  protected abstract forEachItem(visit: (id: number, slot: number) => void): void;

  /** The memory that the index holds, in bytes, with its table of ids. */
  override get byteLength(): number {
    return super.byteLength + this.registry.byteLength;
  }

  override get idLimit(): number {
    return Math.min(this.registry.next, NO_ID);
  }

  /**
   * Adds a copy of the item, and returns its id.
   * @param id - Any uint32 but `NO_ID` that is not in use. Default: one above all ids used so far.
   * @param value - Returned with the item as `value`.
   */
  add(item: Item, id?: number, value?: V): number {
    this.readItem(item);
    const chosen = this.registry.choose(id);
    this.block = this.block.writable();
    this.insert(chosen);
    this.registry.take(chosen, id !== undefined);
    if (value !== undefined) (this.values ??= {})[chosen] = value;
    this.commit(this.size + 1);
    return chosen;
  }

  /** Adds all of the items or none, and returns their ids. `ids` and `values` are as in `add`. */
  addAll(items: Items, ids?: ArrayLike<number>, values?: ArrayLike<V>): Uint32Array {
    const flat = this.readItems(items);
    const kept = readValues(values, flat.count);
    const chosen = this.registry.chooseAll(ids, flat.count);
    if (flat.count === 0) return chosen;
    this.block = this.block.writable();
    this.insertAll(flat, chosen);
    for (let row = 0; row < chosen.length; row++) {
      this.registry.take(chosen[row], ids !== undefined);
      if (kept !== undefined) (this.values ??= {})[chosen[row]] = kept[row];
    }
    this.commit(this.size + flat.count);
    return chosen;
  }

  /** Replaces the item of that id, which must exist. It keeps its value unless another is given. */
  update(id: number, item: Item, value?: V): void {
    this.readItem(item);
    const slot = this.registry.slotOfKnown(id);
    this.block = this.block.writable();
    this.remember(id);
    this.move(id, slot);
    if (value !== undefined) (this.values ??= {})[id] = value;
    this.commit(this.size);
  }

  /** Removes the item of that id, and tells whether there was one. */
  remove(id: number): boolean {
    const slot = this.registry.slotOf(id);
    if (slot < 0) return false;
    this.block = this.block.writable();
    this.remember(id);
    this.erase(slot);
    this.registry.release(id);
    if (this.values !== undefined) Reflect.deleteProperty(this.values, id);
    this.commit(this.size - 1);
    return true;
  }

  /** Whether an item has that id. */
  has(id: number): boolean {
    return this.registry.slotOf(id) >= 0;
  }

  /** Removes every item, and gives their memory back. Default ids start again from 0. */
  clear(): void {
    this.block = this.emptyBlock();
    this.registry.forgetSlots();
    this.registry.next = 0;
    this.values &&= {};
    this.commit(0);
  }

  /** The index as it is now, for `fromBytes`. With `shared`, workers open that without a copy. */
  override toBytes(): Uint8Array {
    if (this.shared && this.block.ownership !== 'shared') this.block = this.block.copy(true);
    return super.toBytes();
  }

  /** @internal */
  protected override copyBlock(): Block {
    return this.block.copy(this.shared);
  }

  /** @internal Ids may be sparse, and `slice` would visit every hole. */
  protected override valuesForClone(): Record<number, V> | undefined {
    return this.values && { ...this.values };
  }

  /** @internal */
  override restore({ values: given }: SavedValueOptions<V>): void {
    if (given !== undefined) this.values = valuesById(given, this.registry.ids(this.size));
  }

  /** @internal Each id in order with what `read` makes of its slot, until the index changes. */
  protected entriesBy<T>(read: (slot: number) => T): IterableIterator<[number, T]> {
    const { revision, registry } = this;
    const ids = registry.ids(this.size);
    const check = (): void => checkUnchanged(revision, this.revision);
    return (function* (): Generator<[number, T]> {
      for (const id of ids) {
        check();
        yield [id, read(registry.slotOf(id))];
      }
      check();
    })();
  }

  /** @internal For searches that need the item of an id, as it is in the bytes that they search. */
  protected itemsById(open: (bytes: Uint8Array) => StoredItems): ItemsOf {
    const itemsIn = perBlock(open);
    const current = (id: number): readonly number[] =>
      itemsIn(this.block.bytes).itemIn(this.registry.slotOf(id));
    const inFormerBlock = perBlock((bytes) => {
      const items = itemsIn(bytes);
      const slots = new IdMap();
      items.forEachItem((id, slot) => slots.set(id, slot));
      return (id: number) => items.itemIn(slots.get(id));
    });
    this.currentItem = current;
    return (bytes) => {
      const snapshot = snapshotOf(bytes);
      const home = snapshot?.owner.home ?? bytes;
      return (id) =>
        snapshot?.owner.formerItem(snapshot, id) ??
        (home === this.block.bytes ? current(id) : inFormerBlock(home)(id));
    };
  }

  /** @internal Whether `remember` has anything to do. */
  protected get remembers(): boolean {
    return this.currentItem !== undefined && this.block.snapshots?.newest !== undefined;
  }

  /** @internal Precedes the change or removal of an item. */
  protected remember(id: number): void {
    if (this.currentItem === undefined) return;
    const formerItems = this.block.snapshots?.newest?.formerItems;
    if (formerItems?.has(id) === false) formerItems.set(id, this.currentItem(id));
  }

  /** @internal */
  protected commit(size: number): void {
    this.block.setSize(size);
    this.block.headerView.setFloat64(OWN_FIELDS_OFFSET, this.registry.next, true);
    this.revision++;
  }
}
